//! The kinds of thing that can go wrong with one URL, and how much each matters.

use serde::{Deserialize, Serialize};

/// How much an issue matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// Content may be missing, against the input's wish.
    Error,
    /// Worth a look.
    Warning,
    /// A rule or limit did its job.
    Info,
}

/// Declares the types as one table, from which their names, severities and meanings are all read.
macro_rules! issue_types {
    ($($variant:ident, $name:literal, $severity:ident, $meaning:literal;)*) => {
        /// The kinds of issue.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum IssueType {
            $(#[doc = $meaning] #[serde(rename = $name)] $variant,)*
        }

        impl IssueType {
            /// Every type.
            #[cfg(test)]
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in records.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// How much it matters.
            pub fn severity(self) -> Severity {
                match self { $(Self::$variant => Severity::$severity,)* }
            }

            /// What it means, in a few words.
            pub(crate) fn meaning(self) -> &'static str {
                match self { $(Self::$variant => $meaning,)* }
            }
        }
    };
}

issue_types! {
    HttpError, "http_error", Error, "the server answered with an error";
    RateLimited, "rate_limited", Error, "the server kept asking to slow down";
    Timeout, "timeout", Error, "no whole reply came in time";
    NetworkError, "network_error", Error, "the connection, name look-up or certificate failed";
    RedirectLoop, "redirect_loop", Error, "redirects loop or go on too long";
    RobotsUnavailable, "robots_unavailable", Error, "robots.txt failed, so nothing is allowed";
    BotCheck, "bot_check", Error, "a bot check stands in the way";
    LoginWall, "login_wall", Error, "a login stands in the way";
    ConsentWall, "consent_wall", Error, "a consent page stands in the way";
    UpdateHeld, "update_held", Error, "its new version looks like an outage, and was not taken";
    RenderFailed, "render_failed", Error, "the browser could not render it";
    Unreadable, "unreadable", Error, "corrupt, encrypted, scanned or not permitted";
    TooLarge, "too_large", Error, "past a limit of size or depth";
    InternalError, "internal_error", Error, "a fault in sitemill";
    NotFound, "not_found", Warning, "a broken link: 404, 410 or no such file";
    SoftNotFound, "soft_404", Warning, "a not-found page sent as a success";
    PrivateAddress, "private_address", Warning, "leads to a private address or out of the crawled folder";
    PartlyRead, "partly_read", Warning, "a page was made, but part of the document could not be read";
    NeedsBrowser, "needs_browser", Warning, "needs JavaScript, and no browser was used";
    SitemapError, "sitemap_error", Warning, "a sitemap or a list of URLs could not be read whole";
    CrawlTrap, "crawl_trap", Warning, "part of an endless URL space";
    RemovalBlocked, "removal_blocked", Warning, "kept, because too much of the site would have gone";
    NotStored, "not_stored", Warning, "no stored source to work from";
    EmptyPage, "empty_page", Info, "no text";
    UnsupportedContent, "unsupported_content", Info, "not a kind of document that holds text";
    RobotsDisallowed, "robots_disallowed", Info, "robots.txt disallows it";
    Noindex, "noindex", Info, "marked noindex";
    Excluded, "excluded", Info, "the input excludes it";
    RedirectOutOfScope, "redirect_out_of_scope", Info, "redirects out of the scope";
    LowQuality, "low_quality", Info, "under minQualityScore";
    TooShort, "too_short", Info, "under minContentLength";
    PiiInUrl, "pii_in_url", Info, "the URL holds personal data";
    DepthLimit, "depth_limit", Info, "deeper than maxDepth";
    PageLimit, "page_limit", Info, "not visited: maxPages was reached";
    TimeLimit, "time_limit", Info, "not visited: the time ran out";
}

impl IssueType {
    /// Whether the page may still exist despite this issue. If so, its last good version is kept.
    pub(crate) fn hides_page(self) -> bool {
        self.severity() == Severity::Error
            || matches!(self, Self::PrivateAddress | Self::NeedsBrowser | Self::NotStored | Self::TimeLimit)
    }
}
