//! llms.txt: a Markdown list of a site's pages.

use url::Url;

use super::Robots;
use super::url_list::List;
use crate::decode::decode;
use crate::extract::{ExtractOptions, Source, extract};
use crate::fetch::{Failure, Http, Prefix};
use crate::identity::last_segment;
use crate::pool::Pool;

/// Room for tens of thousands of links.
type LlmsBody = Prefix<{ 4 * 1024 * 1024 }>;

/// Whether `url` is llms.txt or a sibling such as llms-full.txt. They repeat the site, so they are not pages.
pub fn is_llms_file(url: &Url) -> bool {
    let name = last_segment(url);
    name == "llms.txt" || name.starts_with("llms-") && name.ends_with(".txt")
}

/// The URLs that the file at `url` links to, or if it has no links, spells out.
pub async fn links(http: &Http, robots: &Robots, pool: &Pool, url: &Url) -> Result<Vec<String>, Failure> {
    robots.check(url).await?;
    let (location, body) = http.follow::<LlmsBody>(url).await?;
    let body = body.map_err(Failure::of_status)?.0;
    // Many sites answer every path with their home page, by a redirect or in place.
    if !is_llms_file(&location) {
        return Ok(Vec::new());
    }
    let read = move || {
        let source = Source { bytes: &body, url: Some(&location), content_type: None };
        let file = extract(source, &ExtractOptions::default())?;
        Ok(match file.links {
            _ if file.metadata.content_type == "text/html" => Vec::new(),
            links if links.is_empty() => List::parse(&decode(&body, None)).urls.into_iter().map(Into::into).collect(),
            links => links.into_iter().map(|link| link.url).collect(),
        })
    };
    pool.run(read).await
}
