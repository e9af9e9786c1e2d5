//! The text of robots.txt, read by RFC 9309.

use std::time::Duration;

use url::{Position, Url};

use crate::base::decode::decode;
use crate::base::identity::normalize_escapes;

/// What one robots.txt means for one crawler. The default allows everything.
#[derive(Debug, Default)]
pub struct Rules {
    group: Group,
    pub sitemaps: Vec<String>,
}

#[derive(Debug, Default)]
struct Group {
    /// Each pattern, and whether it allows.
    patterns: Vec<(String, bool)>,
    delay: Option<Duration>,
}

impl Rules {
    /// Merges the groups that name `user_agent`'s product token, or if none does, those for `*`.
    pub fn parse(bytes: &[u8], user_agent: &str) -> Self {
        // Even half a byte order mark must not spoil the first line.
        let mark = bytes.iter().zip([0xef, 0xbb, 0xbf]).take_while(|(byte, mark)| *byte == mark).count();
        let text = decode(&bytes[mark..], None);
        let token = product_token(user_agent);
        let (mut ours, mut anyones, mut sitemaps) = (None::<Group>, Group::default(), Vec::new());
        let (mut for_us, mut for_anyone, mut agents_are_open) = (false, false, false);
        for (key, value) in text.split(['\n', '\r']).filter_map(key_and_value) {
            let group = if for_us { ours.as_mut() } else { for_anyone.then_some(&mut anyones) };
            match key.as_str() {
                "useragent" => {
                    if !std::mem::replace(&mut agents_are_open, true) {
                        (for_us, for_anyone) = (false, false);
                    }
                    for_anyone |= value.split_whitespace().next() == Some("*");
                    if !token.is_empty() && product_token(value).eq_ignore_ascii_case(token) {
                        for_us = true;
                        ours.get_or_insert_default();
                    }
                }
                "allow" | "disallow" | "dissallow" | "disalow" => {
                    agents_are_open = false;
                    if let Some(group) = group.filter(|_| !value.is_empty()) {
                        group.patterns.push((normalize_escapes(value), key == "allow"));
                    }
                }
                // The RFC lets no other line end a group, but a delay is surely meant for the agents above it alone.
                "crawldelay" => {
                    let delay = value.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
                    group.into_iter().for_each(|group| group.delay = group.delay.or(delay));
                }
                "sitemap" if !value.is_empty() => sitemaps.push(value.to_owned()),
                _ => {}
            }
        }
        Self { group: ours.unwrap_or(anyones), sitemaps }
    }

    /// How many `Allow` and `Disallow` lines apply to the crawler.
    pub fn count(&self) -> usize {
        self.group.patterns.len()
    }

    pub fn delay(&self) -> Option<Duration> {
        self.group.delay
    }

    /// The pattern that disallows `url`, if one does. The longest match decides, and `Allow` wins a tie.
    pub fn forbidding(&self, url: &Url) -> Option<&str> {
        let path = normalize_escapes(&url[Position::BeforePath..Position::AfterQuery]);
        let matching = self.group.patterns.iter().filter(|(pattern, _)| matches(pattern, &path));
        let (pattern, allows) = matching.max_by_key(|(pattern, allows)| (pattern.len(), *allows))?;
        (!allows && path != "/robots.txt").then_some(pattern)
    }
}

/// A line's key, in lower case and without hyphens or spaces, and its value. A forgotten colon is forgiven.
fn key_and_value(line: &str) -> Option<(String, &str)> {
    let line = line.split('#').next()?.trim();
    let (key, value) = line.split_once(':').or_else(|| line.split_once([' ', '\t']))?;
    Some((key.replace(['-', ' ', '\t'], "").to_lowercase(), value.trim()))
}

fn product_token(agent: &str) -> &str {
    agent
        .split(|letter: char| !letter.is_ascii_alphabetic() && letter != '-' && letter != '_')
        .next()
        .unwrap_or_default()
}

fn matches(pattern: &str, path: &str) -> bool {
    let (pattern, is_anchored) = pattern.strip_suffix('$').map_or((pattern, false), |pattern| (pattern, true));
    let mut pieces = pattern.split('*');
    let Some(mut rest) = pieces.next().and_then(|first| path.strip_prefix(first)) else { return false };
    let Some(last) = pieces.next_back() else { return !is_anchored || rest.is_empty() };
    for piece in pieces {
        let Some((_, after)) = rest.split_once(piece) else { return false };
        rest = after;
    }
    if is_anchored { rest.ends_with(last) } else { rest.contains(last) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn allows(text: &str, path: &str) -> bool {
        Rules::parse(text.as_bytes(), "sitemill/1")
            .forbidding(&format!("http://site.example{path}").parse().unwrap())
            .is_none()
    }

    #[test]
    fn the_longest_match_decides() {
        let text = "User-agent: *\nDisallow: /a\nAllow: /a/b\nDisallow: /*.pdf$\nAllow: /tie\nDisallow: /tie";
        assert!(!allows(text, "/a/c") && allows(text, "/a/b/c") && allows(text, "/tie"));
        assert!(!allows(text, "/x/y.pdf") && allows(text, "/x/y.pdf?z"));
    }

    #[test]
    fn our_groups_merge_and_replace_the_general_one() {
        let text = "User-agent: *\nDisallow: /\n\nUser-agent: SiteMill/2\nUser-agent: x\nDisallow: /a\r\
            User-agent: sitemill\nDisallow: /b # why";
        assert!(allows(text, "/c") && !allows(text, "/a") && !allows(text, "/b"));
    }

    #[test]
    fn an_empty_rule_or_one_outside_a_group_does_nothing() {
        assert!(!allows("User-agent: *\nDisallow:\nDisallow: /", "/a"));
        assert!(allows("Disallow: /\nUser-agent: *\nDisallow: /b", "/a"));
    }

    #[test]
    fn only_a_leading_byte_order_mark_is_passed_over() {
        let url = "http://site.example/a".parse().unwrap();
        assert!(Rules::parse(b"\xef\xbbUser-agent: *\nDisallow: /a", "sitemill").forbidding(&url).is_some());
        assert!(allows("User-agent: *\n\u{feff}Disallow: /a", "/a"));
    }

    #[test]
    fn escapes_are_compared_by_meaning() {
        let text = "User-agent: *\nDisallow: /%7Ea\nDisallow: /é\nDisallow: /x%2fy";
        assert!(!allows(text, "/~a") && !allows(text, "/%c3%a9") && !allows(text, "/x%2Fy") && allows(text, "/x/y"));
    }

    #[test]
    fn only_a_sound_delay_of_our_own_group_counts() {
        let delay = |text: &str| Rules::parse(text.as_bytes(), "sitemill").delay();
        assert_eq!(delay("Crawl-delay: 9\nUser-agent: *\nDisallow: /a"), None);
        assert_eq!(delay("User-agent: other\nCrawl-delay: 9\nUser-agent: *\nDisallow: /a"), None);
        let text = "User-agent: *\nCrawl-delay: soon\nCrawl-delay: -1\nCrawl-delay: 0.5";
        assert_eq!(delay(text), Some(Duration::from_millis(500)));
    }
}
