//! Loading and rendering one web page.

use reqwest::StatusCode;
use reqwest::header::{self, HeaderMap, HeaderValue};
use tracing::info;
use url::Url;

use super::Web;
use crate::base::{Failure, IssueType, identity};
use crate::extract::{Obstacle, RawDocument, extract, has_mount_point, is_cut_short, obstacle};
use crate::net::{Reply, header_text};
use crate::source::{Body, Fetched, Rendered};
use crate::state::Version;

impl Web {
    pub(super) async fn load_page(&self, url: &Url, known: Option<&Version>) -> Result<Fetched, Failure> {
        self.robots.check(url).await?;
        match self.request(url, &known.map(conditions).unwrap_or_default()).await? {
            Reply::Body { headers, body, is_unframed } => {
                let is_cut_short = is_unframed && is_cut_short(&body.0);
                Ok(Fetched::Body(Box::new(Body { is_cut_short, ..self.body(headers, body.0) })))
            }
            Reply::Redirect { target, is_permanent: true, .. } => Ok(Fetched::Redirect(target)),
            Reply::Redirect { target, .. } => Ok(Fetched::TemporaryRedirect(target)),
            Reply::NotModified if known.is_some() => Ok(Fetched::Unchanged),
            Reply::NotModified => Err(Failure::of_status(StatusCode::NOT_MODIFIED)),
            Reply::Refused { status: StatusCode::NOT_FOUND, headers, page, .. } if self.is_app_shell(&page).await => {
                Ok(Fetched::Body(Box::new(Body { is_app_route: true, ..self.body(headers, page) })))
            }
            Reply::Refused { status, headers, page, is_blocked } => {
                let failure = self.explain_refusal(status, &headers, page).await;
                if !is_blocked || failure.kind != IssueType::HttpError {
                    return Err(failure);
                }
                let advice = "if that is a rate limit, raise requestDelayMs or lower maxConcurrency";
                let message = format!("HTTP {status}, also for pages that were served earlier in this run; {advice}");
                Err(Failure { message, ..failure })
            }
        }
    }

    fn body(&self, headers: HeaderMap, bytes: Vec<u8>) -> Body {
        let (tag, last_modified) = (header_text(&headers, header::ETAG), header_text(&headers, header::LAST_MODIFIED));
        Body {
            bytes,
            version: Version { tag, last_modified },
            content_type: header_text(&headers, header::CONTENT_TYPE),
            noindex: forbids_indexing(&headers, &self.job.fetch.user_agent),
            headers,
            ..Body::default()
        }
    }

    /// Static hosts serve an app's routes as its start page, with status 404.
    async fn is_app_shell(&self, page: &[u8]) -> bool {
        if !has_mount_point(page) {
            return false;
        }
        self.open_session().await;
        self.session.is_start_body(page)
    }

    pub(super) async fn render_page(&self, url: &Url, body: &Body) -> Result<Rendered, Failure> {
        let browser = self.browser.as_ref().map_err(|reason| {
            self.missing_browser_notice
                .call_once(|| self.control.notice(format!("Some pages need JavaScript, but {reason}")));
            Failure::new(IssueType::NeedsBrowser, format!("it needs JavaScript, but {reason}"))
        })?;
        let rendered = browser.render(url, &body.headers, &body.bytes).await?;
        info!(%url, "rendered in the browser");
        let has_left = identity::key(&rendered.url) != identity::key(url);
        Ok(if has_left {
            Rendered::Redirect(rendered.url)
        } else {
            Rendered::Html { html: rendered.html, failed_request: rendered.failed_request }
        })
    }

    /// The page that comes with an error status may show a bot check or a login, which says more than the status.
    async fn explain_refusal(&self, status: StatusCode, headers: &HeaderMap, bytes: Vec<u8>) -> Failure {
        if !matches!(status.as_u16(), 401 | 403 | 429 | 503) {
            return Failure::of_status(status);
        }
        let (job, content_type) = (self.job.clone(), header_text(headers, header::CONTENT_TYPE));
        let judge = move || {
            let page =
                extract(RawDocument { bytes: &bytes, url: None, content_type: content_type.as_deref() }, &job.extract)?;
            Ok(obstacle(status.as_u16(), &bytes, &page))
        };
        match self.pool.run(judge).await {
            Ok(Some(obstacle @ (Obstacle::BotCheck | Obstacle::LoginWall))) => obstacle.into(),
            _ => Failure::of_status(status),
        }
    }
}

/// The headers that let a server answer "not modified".
fn conditions(known: &Version) -> HeaderMap {
    [(header::IF_NONE_MATCH, &known.tag), (header::IF_MODIFIED_SINCE, &known.last_modified)]
        .into_iter()
        .filter_map(|(name, value)| Some((name, HeaderValue::from_str(value.as_ref()?).ok()?)))
        .collect()
}

/// Whether `X-Robots-Tag` says so, to every crawler or to the one that `user_agent` names.
fn forbids_indexing(headers: &HeaderMap, user_agent: &str) -> bool {
    let our_name = user_agent.split(['/', ' ']).next().unwrap_or_default().to_lowercase();
    headers.get_all("x-robots-tag").iter().filter_map(|value| value.to_str().ok()).any(|value| {
        let mut is_for_us = true;
        value.to_lowercase().split(',').any(|rule| {
            // Some rules have a value after a colon, as in `max-snippet: 20`.
            let addressed = rule.split_once(':').filter(|(name, _)| !name.contains("max-") && !name.contains("_after"));
            let rule = addressed.map_or(rule, |(name, rule)| {
                is_for_us = name.trim() == our_name;
                rule
            });
            is_for_us && matches!(rule.trim(), "noindex" | "none")
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_robots_header_counts_if_it_is_for_all_or_for_us() {
        for (value, forbids) in [
            ("max-snippet: 20, noindex", true),
            ("Sitemill: nofollow, noindex", true),
            ("googlebot: nofollow, noindex", false),
            ("googlebot: noindex, sitemill: none", true),
            ("sitemill: nofollow", false),
        ] {
            let headers = HeaderMap::from_iter([("x-robots-tag".parse().unwrap(), value.parse().unwrap())]);
            assert_eq!(forbids_indexing(&headers, "sitemill/1.0"), forbids, "{value}");
        }
    }
}
