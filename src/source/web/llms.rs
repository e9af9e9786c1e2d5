//! llms.txt: a Markdown list of a site's pages.

use url::Url;

use super::robots::Robots;
use super::url_list::List;
use crate::base::Failure;
use crate::base::decode::decode;
use crate::base::pool::Pool;
use crate::extract::{ExtractOptions, RawDocument, extract};
use crate::net::{Http, Prefix};
use crate::source::folders::is_llms_file;

/// Room for tens of thousands of links.
type LlmsBody = Prefix<{ 4 * 1024 * 1024 }>;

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
        let source = RawDocument { bytes: &body, url: Some(&location), content_type: None };
        let file = extract(source, &ExtractOptions::default())?;
        Ok(match file.links {
            _ if file.metadata.content_type == "text/html" => Vec::new(),
            links if links.is_empty() => List::parse(&decode(&body, None)).urls.into_iter().map(Into::into).collect(),
            links => links.into_iter().map(|link| link.url).collect(),
        })
    };
    pool.run(read).await
}
