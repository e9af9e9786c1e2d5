//! The user's regexes and globs for URLs.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fancy_regex::{Regex, RegexBuilder};
use globset::{GlobBuilder, GlobMatcher};

use crate::base::{Error, Result};

/// Far more steps than a sane pattern takes on a URL, and about a millisecond for one that explodes.
const BACKTRACK_LIMIT: usize = 100_000;

/// Its clones share what has matched.
#[derive(Clone, Debug, Default)]
pub struct Patterns(Arc<[Pattern]>);

#[derive(Debug)]
struct Pattern {
    source: String,
    matcher: Matcher,
    /// It begins with a slash, so it is about what follows the host.
    is_path: bool,
    has_matched: AtomicBool,
}

#[derive(Debug)]
enum Matcher {
    Regex(Regex),
    Glob(GlobMatcher),
}

impl Patterns {
    /// Compiles two fields, each given as its name and its items.
    pub fn compile(regexes: (&str, Vec<String>), globs: (&str, Vec<String>)) -> Result<Self> {
        let pattern = |source: &str, matcher, is_path| Pattern {
            source: source.to_owned(),
            matcher,
            is_path,
            has_matched: AtomicBool::new(false),
        };
        let regex = |source: &String| {
            let regex = RegexBuilder::new(source).backtrack_limit(BACKTRACK_LIMIT).build().map_err(|error| {
                let fix = format!("put a backslash before a character that is meant literally, or use {}", globs.0);
                Error::field(regexes.0, format!("`{source}` is not a valid regex ({error}); {fix}"))
            })?;
            let is_path = source
                .strip_prefix('^')
                .is_some_and(|rest| rest.trim_start_matches(['(', '?', ':', '\\']).starts_with('/'));
            Ok(pattern(source, Matcher::Regex(regex), is_path))
        };
        let glob = |source: &String| {
            let is_path = source.starts_with('/');
            // Who writes `/blog/*` means all that is below `/blog/`.
            let meant = if is_path && source.ends_with("/*") { format!("{source}*") } else { source.clone() };
            let glob = GlobBuilder::new(&meant).literal_separator(true).case_insensitive(true).build();
            let problem = |error| Error::field(globs.0, format!("{error}; write it like https://example.com/docs/**"));
            Ok(pattern(source, Matcher::Glob(glob.map_err(problem)?.compile_matcher()), is_path))
        };
        regexes.1.iter().map(regex).chain(globs.1.iter().map(glob)).collect::<Result<_>>().map(Self)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The first pattern that matches `url`. An error says which one backtracked past the limit.
    pub fn find(&self, url: &str) -> Result<Option<&str>, String> {
        let mut first = None;
        for pattern in self.0.iter() {
            if first.is_some() && pattern.has_matched.load(Ordering::Relaxed) {
                continue;
            }
            match pattern.matches(url) {
                Ok(true) => {
                    pattern.has_matched.store(true, Ordering::Relaxed);
                    first = first.or(Some(pattern.source.as_str()));
                }
                Err(problem) if first.is_none() => return Err(problem),
                _ => {}
            }
        }
        Ok(first)
    }

    /// The patterns that have matched no URL so far.
    pub fn unmatched(&self) -> impl Iterator<Item = &str> {
        let unmatched = self.0.iter().filter(|pattern| !pattern.has_matched.load(Ordering::Relaxed));
        unmatched.map(|pattern| pattern.source.as_str())
    }
}

impl Pattern {
    fn matches(&self, url: &str) -> Result<bool, String> {
        let matches = |text: &str| match &self.matcher {
            Matcher::Glob(glob) => Ok(glob.is_match(text)),
            Matcher::Regex(regex) => {
                regex.is_match(text).map_err(|_| format!("`{regex}` backtracks too far on it; simplify the pattern"))
            }
        };
        let path = url.split_once("://").and_then(|(_, rest)| Some(&rest[rest.find('/')?..]));
        Ok(matches(url)? || path.filter(|_| self.is_path).map_or(Ok(false), matches)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_that_is_written_as_a_path_is_about_the_path() {
        let url = "https://site.example/blog/2024/post";
        for (regex, glob, matches) in [
            ("^/blog/", "/blog/*", true),
            ("^https://site", "https://site.example/**", true),
            ("^/2024/", "/2024/*", false),
            ("^(?!https://site)", "/*/post", false),
        ] {
            let patterns = Patterns::compile(("", vec![regex.into()]), ("", vec![glob.into()])).unwrap();
            assert_eq!(patterns.find(url), Ok(matches.then_some(regex)));
            assert_eq!(patterns.unmatched().count(), if matches { 0 } else { 2 }, "{glob}");
        }
    }
}
