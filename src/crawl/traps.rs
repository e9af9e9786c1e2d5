//! Endless URL spaces, told by the shape of their URLs or by repeating one page.

use std::collections::HashMap;

use url::{Position, Url};

use crate::fetch::Failure;
use crate::record::IssueType;

/// Sitemaps may list no longer URL, and many servers refuse one.
const LONGEST_URL: usize = 2048;

/// Real paths repeat a name up to three times (`/core/core/core.html`). A relative link that loops adds one a hop.
const MOST_REPEATS: usize = 4;

/// More parameters than this are a combination of filters, or a query that grows with each hop.
const MOST_PARAMETERS: usize = 10;

/// When this many queries of one path in a row have given a page that we have, the query does not matter there.
const MOST_COPIES: u32 = 10;

/// Refuses a URL whose shape gives it away.
pub fn check_shape(url: &Url) -> Result<(), Failure> {
    let reason = if url.as_str().len() > LONGEST_URL {
        format!("it is over {LONGEST_URL} characters long")
    } else if url.scheme() != "file" && most_repeats(url.path().split('/')) > MOST_REPEATS {
        "its path keeps repeating a name".to_owned()
    } else if url.query_pairs().count() > MOST_PARAMETERS {
        format!("its query has over {MOST_PARAMETERS} parameters")
    } else if most_repeats(url.query().unwrap_or_default().split('&').filter_map(|pair| pair.split('=').next()))
        > MOST_REPEATS
    {
        "its query keeps repeating a parameter".to_owned()
    } else {
        return Ok(());
    };
    Err(trap(&reason))
}

fn most_repeats<'a>(names: impl Iterator<Item = &'a str>) -> usize {
    let mut names: Vec<&str> = names.filter(|name| name.chars().any(char::is_alphabetic)).collect();
    names.sort_unstable();
    names.chunk_by(|a, b| a == b).map(<[_]>::len).max().unwrap_or(0)
}

fn trap(reason: &str) -> Failure {
    Failure::new(IssueType::CrawlTrap, format!("{reason}; if it is a real page, make it a start URL"))
}

/// For each path, how many of its queries in a row gave an exact copy.
#[derive(Default)]
pub struct Copies(HashMap<String, u32>);

impl Copies {
    pub fn note(&mut self, url: &Url, is_copy: bool) {
        if url.query().is_some() {
            let count = self.0.entry(url[..Position::AfterPath].to_owned()).or_default();
            *count = if is_copy { *count + 1 } else { 0 };
        }
    }

    pub fn check(&self, url: &Url) -> Result<(), Failure> {
        if url.query().is_some() && self.0.get(&url[..Position::AfterPath]).is_some_and(|&count| count >= MOST_COPIES) {
            return Err(trap(&format!(
                "{MOST_COPIES} queries of its path in a row gave a page that was stored already"
            )));
        }
        Ok(())
    }
}
