//! The user's regexes and globs for URLs.

use fancy_regex::{Regex, RegexBuilder};
use globset::{GlobBuilder, GlobMatcher};

use crate::base::{Error, Result};

/// Far more steps than a sane pattern takes on a URL, and about a millisecond for one that explodes.
const BACKTRACK_LIMIT: usize = 100_000;

#[derive(Clone, Debug, Default)]
pub struct Patterns {
    regexes: Vec<Regex>,
    globs: Vec<GlobMatcher>,
}

impl Patterns {
    /// Compiles two fields, each given as its name and its items.
    pub fn compile(regexes: (&str, Vec<String>), globs: (&str, Vec<String>)) -> Result<Self> {
        let regex = |source: &String| {
            RegexBuilder::new(source).backtrack_limit(BACKTRACK_LIMIT).build().map_err(|error| {
                let fix = format!("put a backslash before a character that is meant literally, or use {}", globs.0);
                Error::field(regexes.0, format!("`{source}` is not a valid regex ({error}); {fix}"))
            })
        };
        let glob = |source: &String| {
            let glob = GlobBuilder::new(source).literal_separator(true).case_insensitive(true).build();
            let problem = |error| Error::field(globs.0, format!("{error}; write it like https://example.com/docs/**"));
            glob.map(|glob| glob.compile_matcher()).map_err(problem)
        };
        Ok(Self {
            regexes: regexes.1.iter().map(regex).collect::<Result<_>>()?,
            globs: globs.1.iter().map(glob).collect::<Result<_>>()?,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.regexes.is_empty() && self.globs.is_empty()
    }

    /// The first pattern that matches `url`. An error says which one backtracked past the limit.
    pub fn find(&self, url: &str) -> Result<Option<&str>, String> {
        for regex in &self.regexes {
            if regex.is_match(url).map_err(|_| format!("`{regex}` backtracks too far on it; simplify the pattern"))? {
                return Ok(Some(regex.as_str()));
            }
        }
        Ok(self.globs.iter().find(|glob| glob.is_match(url)).map(|glob| glob.glob().glob()))
    }
}
