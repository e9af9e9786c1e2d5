//! The settings that come from environment variables, which a job's input cannot override.

use std::collections::HashMap;

/// The environment variables that a job may see. The default has none.
#[derive(Clone, Default)]
pub struct Environment {
    variables: HashMap<String, String>,
    hosted: bool,
}

impl Environment {
    /// The variables of this process.
    pub fn of_process() -> Self {
        let text = |(name, value): (std::ffi::OsString, std::ffi::OsString)| {
            Some((name.into_string().ok()?, value.into_string().ok()?))
        };
        std::env::vars_os().filter_map(text).collect()
    }

    /// Marks the input as someone else's than the operator's, as on a platform or behind a queue. Its URLs may then
    /// not be private or local.
    #[must_use]
    pub fn hosted(self) -> Self {
        Self { hosted: true, ..self }
    }

    /// The value of a variable that is set and not empty.
    pub(crate) fn var(&self, name: &str) -> Option<&str> {
        self.variables.get(name).map(String::as_str).filter(|value| !value.is_empty())
    }

    pub(crate) fn is_on(&self, name: &str) -> bool {
        matches!(self.var(name), Some("1" | "true"))
    }

    pub(crate) fn allows_private(&self) -> bool {
        self.is_on("SITEMILL_ALLOW_PRIVATE")
    }

    pub(crate) fn is_hosted(&self) -> bool {
        self.hosted
    }

    /// Whether the input may name private addresses and local files.
    pub(crate) fn trusts_input(&self) -> bool {
        !self.hosted || self.allows_private()
    }
}

impl FromIterator<(String, String)> for Environment {
    fn from_iter<I: IntoIterator<Item = (String, String)>>(variables: I) -> Self {
        Self { variables: variables.into_iter().collect(), hosted: false }
    }
}
