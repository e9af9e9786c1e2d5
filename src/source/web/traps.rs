//! Endless URL spaces, told by the shape of their URLs.

use std::sync::LazyLock;

use regex::Regex;
use url::{Position, Url};

use crate::base::{Failure, pattern};
use crate::source::Family;

/// Sitemaps may list no longer URL, and many servers refuse one.
const LONGEST_URL: usize = 2048;

/// Real paths repeat a name up to three times (`/core/core/core.html`). A relative link that loops adds one a hop.
const MOST_REPEATS: usize = 4;

/// More parameters than this are a combination of filters, or a query that grows with each hop.
const MOST_PARAMETERS: usize = 10;

/// A month or a day at the end of a path, as calendars and archives have.
static DATE: LazyLock<Regex> = LazyLock::new(|| pattern(r"/(?:19|2\d)\d\d[/-]\d\d?(?:[/-]\d\d?)?/?\z"));

/// The URLs that differ from `url` only in the values of its query, or in the date that ends its path.
pub fn family(url: &Url) -> Option<Family> {
    let page = &url[..Position::AfterPath];
    let Some(query) = url.query() else {
        let name = format!("{}/DATE", &page[..DATE.find(page)?.start()]);
        return Some(Family { kind: name.clone(), name, rank: 1 });
    };
    let mut names: Vec<&str> = query.split('&').map(|pair| pair.split_once('=').map_or("", |(name, _)| name)).collect();
    names.sort_unstable();
    let (rank, names) = (names.len().min(MOST_PARAMETERS) as u8, format!("?{}=", names.join("=&")));
    Some(Family { name: format!("{page}{names}"), kind: format!("{}{names}", &url[..Position::BeforePath]), rank })
}

/// Refuses a URL whose length, repeated segments or number of parameters suggest a crawl trap.
pub fn check_shape(url: &Url) -> Result<(), Failure> {
    let reason = if url.as_str().len() > LONGEST_URL {
        format!("it is over {LONGEST_URL} characters long")
    } else if most_repeats(url.path().split('/')) > MOST_REPEATS {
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
    Err(Failure::of_trap(&reason))
}

fn most_repeats<'a>(names: impl Iterator<Item = &'a str>) -> usize {
    let mut names: Vec<&str> = names.filter(|name| name.chars().any(char::is_alphabetic)).collect();
    names.sort_unstable();
    names.chunk_by(|a, b| a == b).map(<[_]>::len).max().unwrap_or(0)
}
