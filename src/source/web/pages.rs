//! Loading and rendering one web page.

use reqwest::StatusCode;
use reqwest::header::{self, HeaderMap, HeaderValue};
use tracing::info;
use url::Url;

use super::Web;
use crate::base::{Failure, IssueType, identity};
use crate::extract::{Obstacle, RawDocument, extract, obstacle};
use crate::net::{PageDownload, Reply, header_text};
use crate::source::{Body, Fetched, Rendered};
use crate::state::Version;

impl Web {
    pub(super) async fn load_page(&self, url: &Url, known: Option<&Version>) -> Result<Fetched, Failure> {
        self.robots.check(url).await?;
        match self.http.get::<PageDownload>(url, &known.map(conditions).unwrap_or_default()).await? {
            Reply::Body { headers, body } => Ok(Fetched::Body(Box::new(Body {
                bytes: body.0,
                version: Version {
                    tag: header_text(&headers, header::ETAG),
                    last_modified: header_text(&headers, header::LAST_MODIFIED),
                },
                content_type: header_text(&headers, header::CONTENT_TYPE),
                noindex: forbids_indexing(&headers),
                headers,
            }))),
            Reply::Redirect(StatusCode::MOVED_PERMANENTLY | StatusCode::PERMANENT_REDIRECT, target) => {
                Ok(Fetched::Redirect(target))
            }
            Reply::Redirect(_, target) => Ok(Fetched::TemporaryRedirect(target)),
            Reply::NotModified if known.is_some() => Ok(Fetched::Unchanged),
            Reply::NotModified => Err(Failure::of_status(StatusCode::NOT_MODIFIED)),
            Reply::Refused { status, headers, page } => Err(self.explain_refusal(status, &headers, page).await),
        }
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

/// `X-Robots-Tag` with no crawler's name before it.
fn forbids_indexing(headers: &HeaderMap) -> bool {
    let values = headers.get_all("x-robots-tag").iter().filter_map(|value| value.to_str().ok());
    let mut rules = values.flat_map(|value| value.split(',').take_while(|rule| !rule.contains(':')));
    rules.any(|rule| ["noindex", "none"].iter().any(|word| rule.trim().eq_ignore_ascii_case(word)))
}
