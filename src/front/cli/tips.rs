//! Tips for the words of other crawlers' command lines, and for a missing command.

use clap::builder::StyledStr;
use clap::error::{ContextKind, ContextValue, Error};

/// What other tools call a command or flag, and what it is here.
const EQUIVALENTS: [(&[&str], &str); 9] = [
    (&["scrape", "fetch", "get", "read"], "`sitemill extract URL` prints one page"),
    (&["--limit", "--max-results", "--max-crawl-pages", "--pages"], "use --max-pages"),
    (&["--depth", "--level", "--max-discovery-depth", "--max-crawl-depth"], "use --max-depth"),
    (&["--include-paths", "--allow"], "use --include or --include-glob"),
    (&["--exclude-paths", "--deny"], "use --exclude or --exclude-glob"),
    (&["--delay", "--wait"], "use --request-delay-ms"),
    (&["--allow-subdomains", "--subdomains"], "use --include-subdomains"),
    (&["--insecure", "-k", "--no-check-certificate"], "use --ignore-https-errors"),
    (&["--js", "--render", "--browser"], "use --crawler-type browser"),
];

/// Puts our own tip, if there is one, in the place of clap's guess by spelling.
pub fn with_tip(mut error: Error) -> Error {
    let given = error.get(ContextKind::InvalidSubcommand).or(error.get(ContextKind::InvalidArg));
    let Some(word) = given.map(ToString::to_string) else { return error };
    let is_place = error.get(ContextKind::InvalidSubcommand).is_some() && word.contains(['.', '/']);
    let known = EQUIVALENTS.iter().find(|(words, _)| words.contains(&word.as_str())).map(|(_, tip)| (*tip).to_owned());
    let Some(tip) = known.or(is_place.then(|| format!("to crawl it, run `sitemill crawl {word}`"))) else {
        return error;
    };
    error.remove(ContextKind::SuggestedArg);
    error.remove(ContextKind::SuggestedSubcommand);
    error.remove(ContextKind::Usage);
    error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![StyledStr::from(tip)]));
    error
}
