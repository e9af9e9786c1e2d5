//! `sitemill why`.

use std::io::Write;

use super::flags::Place;
use super::stdout_error;
use crate::base::{Error, Result};
use crate::front::exit::Exit;
use crate::front::harmless::one_line;
use crate::front::log;
use crate::front::summary::labelled;
use crate::input::{Environment, parse_location};
use crate::run::{StoredCrawl, why};

const MOST_REFERRERS: usize = 5;

const EXAMPLES: &str = "Examples:
  sitemill why https://example.com/docs/missing-page
  sitemill why https://example.com/blog/post --out out/site";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A page's URL, or a file's path
    url: String,
    #[command(flatten)]
    place: Place,
}

pub fn run(arguments: &Arguments) -> Result<Exit> {
    let environment = Environment::of_process();
    let url = parse_location("URL", &arguments.url, &environment)?;
    let mut fates = Vec::new();
    for crawl in StoredCrawl::named(&arguments.place.out, &[])? {
        match why(&crawl, &url, &environment) {
            Ok(fate) => fates.push((crawl.name, fate)),
            Err(error) => log::warn(&format!("{} cannot be asked: {error}", crawl.name)),
        }
    }
    if fates.iter().any(|(_, fate)| fate.is_related) {
        fates.retain(|(_, fate)| fate.is_related);
    }
    if fates.is_empty() {
        return Err(Error::Input(format!("no crawl in {} could be read", arguments.place.out.display())));
    }
    let mut texts = Vec::new();
    for (name, mut fate) in fates {
        let more = fate.referrers.len().saturating_sub(MOST_REFERRERS);
        fate.referrers = fate.referrers.iter().take(MOST_REFERRERS).map(|url| format!("from {url}")).collect();
        fate.referrers.extend((more > 0).then(|| format!("and {more} more")));
        fate.referrers.extend(fate.referrers.is_empty().then(|| "from no stored page".to_owned()));
        let remedy = Vec::from_iter(fate.remedy.map(str::to_owned));
        let rows = [("Crawl", vec![name]), ("Result", fate.outcome), ("Links", fate.referrers), ("Try", remedy)];
        texts.push(rows.map(|(label, rows)| labelled(label, rows.iter().map(|row| one_line(row)).collect())).concat());
    }
    write!(std::io::stdout(), "{}", texts.join("\n")).map_err(stdout_error)?;
    Ok(Exit::Finished)
}
