//! What `docs/trust.md` promises. Where a guard keeps a request from being made, a second run without the guard makes
//! it, which shows that the test can fail.

mod addresses;
#[cfg(unix)]
mod browser;
#[cfg(unix)]
mod paths;
mod secrets;

use std::collections::BTreeSet;

use crate::support::Site;

/// The paths that `site` has been asked for.
fn reached(site: &Site) -> BTreeSet<String> {
    site.requests().into_iter().map(|request| request.path).collect()
}

fn set_of(paths: impl IntoIterator<Item = impl ToString>) -> BTreeSet<String> {
    paths.into_iter().map(|path| path.to_string()).collect()
}
