//! Following redirects, with one limit for every caller.

use url::Url;

use super::{Failure, IssueType};

const MAX_REDIRECTS: usize = 10;

/// The URLs that redirected to the present one, first to last.
#[derive(Clone, Debug, Default)]
pub struct RedirectChain(Vec<Url>);

impl RedirectChain {
    /// Notes that `url` redirects too. Fails if the chain is then too long to follow.
    pub fn push(&mut self, url: Url) -> Result<(), Failure> {
        if self.0.len() == MAX_REDIRECTS {
            return Err(Failure::new(IssueType::RedirectLoop, format!("more than {MAX_REDIRECTS} redirects")));
        }
        self.0.push(url);
        Ok(())
    }

    pub fn urls(&self) -> &[Url] {
        &self.0
    }
}

/// What one request in a chain gave.
pub enum Hop<T> {
    Redirect(Url),
    End(T),
}

/// Makes `request` for `url` and for each redirect's target. Returns the last URL and what it gave.
pub async fn follow<T, F>(mut url: Url, mut request: impl FnMut(Url) -> F) -> Result<(Url, T), Failure>
where
    F: Future<Output = Result<Hop<T>, Failure>>,
{
    let mut chain = RedirectChain::default();
    loop {
        match request(url.clone()).await? {
            Hop::Redirect(target) => chain.push(std::mem::replace(&mut url, target))?,
            Hop::End(result) => return Ok((url, result)),
        }
    }
}
