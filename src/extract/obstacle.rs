//! Replies that stand in the way of a page: bot checks, login and consent walls, and soft 404s.
//!
//! Words alone prove little, since real pages discuss them all. So only short pages are suspected, a title has to
//! be the whole phrase, and a second sign is wanted wherever there can be one.

use std::sync::LazyLock;

use regex::bytes::Regex;

use super::Extracted;
use crate::base::{Failure, IssueType, bytes_pattern};
use crate::markdown::to_text;

/// Past this much Markdown a page has content, even if most of it is link targets.
const MAX_MARKDOWN_BYTES: usize = 6000;

/// The wordiest block pages explain themselves in some 200 words.
const MAX_TEXT_BYTES: usize = 1500;

/// A few sentences: too little for an article on the subject.
const MAX_NOTICE_BYTES: usize = 500;

/// What came in place of a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// A challenge or block page for automated visitors.
    BotCheck,
    /// A demand to sign in.
    LoginWall,
    /// A demand to accept cookies or terms.
    ConsentWall,
    /// A "not found" page sent with a status of success.
    SoftNotFound,
}

struct Patterns {
    challenge_markup: Regex,
    captcha_widget: Regex,
    challenge_title: Regex,
    challenge_words: Regex,
    password_field: Regex,
    login_title: Regex,
    login_words: Regex,
    consent_title: Regex,
    consent_button: Regex,
    missing_title: Regex,
    missing_words: Regex,
    explanation: Regex,
}

static PATTERNS: LazyLock<Patterns> = LazyLock::new(|| {
    let anywhere = |source: &str| bytes_pattern(&format!("(?i-u){source}"));
    let whole = |source: &str| anywhere(&format!(r"\A\W*(?:{source})\W*\z"));
    Patterns {
        challenge_markup: anywhere(concat!(
            "_cf_chl_opt|cf-browser-verification|cf-error-details|captcha-delivery\\.com|px-captcha|anubis_challenge",
            "|Incapsula incident|AwsWafIntegration|/\\.well-known/(?:sgcaptcha|ddos-guard)|/errors/validateCaptcha",
            "|sec-if-cpt-container|errors(?:\\.|&#46;)edgesuite|sucuri_cloudproxy_js|/_fs-ch-",
        )),
        captcha_widget: anywhere(r#"class=["'][^"'<>]*(?:g-recaptcha|h-captcha|cf-turnstile)"#),
        challenge_title: whole(concat!(
            "just a moment|one moment, please|attention required|pardon our interruption|(?:human|bot) verification",
            "|are you (?:a )?(?:robot|human)|robot (?:check|or human)|(?:vercel )?security check(?:point)?|captcha",
            "|checking your browser.*|access to this page has been denied|making sure you.{1,3}re not a bot",
            "|verify(?:ing)? (?:that )?you are (?:a )?human|client challenge|ddos-guard",
        )),
        challenge_words: anywhere(concat!(
            "(?:verify|verifying|confirm|prove|make sure) (?:that )?you(?: are|.{1,3}re) (?:not )?(?:a )?(?:human|robot|bot)",
            "|checking (?:your browser|if the site connection)|enable javascript and cookies to continue",
            "|unusual (?:traffic|activity) from your|you have been blocked|think you (?:were|are) a bot",
            "|complete the (?:security check|captcha)|your request is being verified",
        )),
        password_field: anywhere(r#"<input\s[^<>]*type\s*=\s*["']?password"#),
        login_title: whole(concat!(
            "(?:please |member |user |account |customer )?(?:log|sign)[ -]?(?:in|on)(?: to .{1,40}| required)?",
            "|authentication required|password (?:required|protected)|protected: .*|welcome back|anmelden|anmeldung",
            "|connexion|se connecter|iniciar sesi..n|accedi|entrar|inloggen|вход|Вход|登录|ログイン|로그인",
        )),
        login_words: anywhere(concat!(
            "(?:log|sign) ?in to (?:continue|(?:view|see|read|access) this)|(?:content|page|post) is password.protected",
            "|(?:must|need to) (?:be )?(?:log|sign)(?:ged|ed)? ?in to (?:continue|(?:view|see|read|access) this)",
        )),
        consent_title: whole(concat!(
            "before you continue.*|we (?:value|respect|care about) your privacy|your privacy(?: choices| matters)?",
            "|(?:cookie|privacy) (?:consent|wall|gate)|consent(?: required)?|bevor sie (?:fortfahren|zu .*)|avant de continuer",
        )),
        consent_button: anywhere(
            r#"(?:<button[^<>]*>|<input\s[^<>]*value=["'])\s*(?:i |alle )?(?:accept|agree|allow|akzept|zustimm)"#,
        ),
        missing_title: whole(concat!(
            r"(?:(?:oops|whoops|sorry|uh.oh)\W*)?(?:(?:http )?(?:error )?404(?: error| page)?\W*)?",
            r"(?:404|(?:(?:the |this |that )?(?:page|file|document|article|content) )?(?:was |is )?not found",
            r"|(?:the |this |that )?page (?:(?:could|can?) ?n.{1,3}t be found|does ?n.{1,3}t exist)|nothing found",
            r"|seite nicht gefunden|page (?:introuvable|non trouv..e)|p.{1,2}gina n(?:o|..o|on) (?:encontrada|trovata)",
            r"|pagina niet gevonden|Страница не найдена|页面不存在|页面未找到|ページが見つかりません)(?:\W*(?:error )?404)?",
        )),
        missing_words: anywhere(concat!(
            r"\A.{0,60}\s*.{0,30}(?:page (?:that )?you(?: are|.{1,3}re| were)? (?:looking for|requested) ",
            r"(?:(?:could|can?|does|was) ?n.{1,3}t (?:be found|exist|found)|no longer exists)",
            r"|we (?:could|can) ?n?.{1,3}t find (?:the|that|this) page)",
        )),
        explanation: anywhere(r"status code|response code|\b(?:means|indicates|returns|returned|raised|thrown)\b"),
    }
});

/// What a reply is, if it is not the page that was asked for. `page` was extracted from `html`.
pub fn obstacle(status: u16, html: &[u8], page: &Extracted) -> Option<Obstacle> {
    if status == 401 {
        return Some(Obstacle::LoginWall);
    }
    if page.markdown.len() > MAX_MARKDOWN_BYTES || page.markdown.contains("```") {
        return None;
    }
    let text = to_text(&page.markdown);
    let reply = Reply { refused: status >= 400, html, title: &page.title, text: text.trim() };
    if reply.text.len() > MAX_TEXT_BYTES {
        None
    } else if reply.is_bot_check() {
        Some(Obstacle::BotCheck)
    } else if reply.is_login_wall() {
        Some(Obstacle::LoginWall)
    } else if reply.is_titled(&PATTERNS.consent_title) && PATTERNS.consent_button.is_match(html) {
        Some(Obstacle::ConsentWall)
    } else {
        reply.is_soft_not_found().then_some(Obstacle::SoftNotFound)
    }
}

struct Reply<'a> {
    refused: bool,
    html: &'a [u8],
    title: &'a str,
    text: &'a str,
}

impl Reply<'_> {
    fn is_bot_check(&self) -> bool {
        let titled = self.is_titled(&PATTERNS.challenge_title);
        let worded = self.says(&PATTERNS.challenge_words);
        let machinery = PATTERNS.challenge_markup.is_match(self.html) && !self.says(&PATTERNS.challenge_markup);
        if self.refused {
            return titled || worded || machinery || PATTERNS.captcha_widget.is_match(self.html);
        }
        let bare = self.text.is_empty() || self.text == self.title;
        machinery && (titled || worded || bare)
            || self.is_notice() && titled && (bare || worded && !self.says(&PATTERNS.explanation))
            || self.is_notice() && (titled || worded) && PATTERNS.captcha_widget.is_match(self.html)
    }

    fn is_login_wall(&self) -> bool {
        let titled = self.is_titled(&PATTERNS.login_title);
        let worded = self.says(&PATTERNS.login_words);
        (titled || worded) && (self.refused || PATTERNS.password_field.is_match(self.html))
            || titled && worded && self.is_notice()
    }

    fn is_soft_not_found(&self) -> bool {
        !self.refused
            && !self.says(&PATTERNS.explanation)
            && (self.is_titled(&PATTERNS.missing_title) || self.is_notice() && self.says(&PATTERNS.missing_words))
    }

    fn is_notice(&self) -> bool {
        self.text.len() <= MAX_NOTICE_BYTES
    }

    fn says(&self, pattern: &Regex) -> bool {
        pattern.is_match(self.text.as_bytes())
    }

    /// Whether the first line, or the title with or without a site's name, is `phrase` and no more.
    fn is_titled(&self, phrase: &Regex) -> bool {
        let parts = self.title.split(['|', '·', '•', '–', '—']).flat_map(|part| part.split(" - "));
        parts.chain([self.title]).chain(self.text.lines().next()).any(|name| phrase.is_match(name.as_bytes()))
    }
}

impl From<Obstacle> for Failure {
    fn from(obstacle: Obstacle) -> Self {
        match obstacle {
            Obstacle::BotCheck => Self::new(
                IssueType::BotCheck,
                "a bot check answered instead; ask the site's owner to let the crawler in",
            ),
            Obstacle::LoginWall => {
                Self::new(IssueType::LoginWall, "a login page answered instead; give a login in cookies or headers")
            }
            Obstacle::ConsentWall => Self::new(
                IssueType::ConsentWall,
                "a consent page answered instead; answer it in a browser, and give the cookie that it sets in cookies",
            ),
            Obstacle::SoftNotFound => {
                Self::new(IssueType::SoftNotFound, "a not-found page answered, with a status of success")
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Obstacle::*;
    use super::*;
    use crate::extract::tests::html_page;

    fn judge(status: u16, title: &str, body: &str) -> Option<Obstacle> {
        obstacle(status, body.as_bytes(), &html_page(title, body))
    }

    #[test]
    fn obstacles_are_named() {
        for (status, title, body, kind) in [
            (403, "Just a moment...", "", BotCheck),
            (200, "Just a moment...", "<p>Checking your browser before accessing acme.test.", BotCheck),
            (200, "Acme", "<p>Please verify you are a human.<div class='g-recaptcha'></div>", BotCheck),
            (401, "Acme", "", LoginWall),
            (200, "Sign in · Acme", "<form><input name=u><input type=password></form>", LoginWall),
            (403, "Acme", "<p>You must be logged in to view this page.", LoginWall),
            (200, "404 - Page Not Found | Acme", "<p>Try the search box.", SoftNotFound),
            (200, "Acme", "<h1>Oops! That page can’t be found.</h1>", SoftNotFound),
            (200, "Acme", "<p>Sorry, the page you are looking for doesn't exist.", SoftNotFound),
        ] {
            assert_eq!(judge(status, title, body), Some(kind), "{title} {body}");
        }
    }

    #[test]
    fn pages_about_obstacles_are_pages() {
        let article = format!("<p>{}", "Sites ask you to verify you are human, or to sign in to continue. ".repeat(30));
        for (status, title, body) in [
            (200, "CAPTCHA", article.as_str()),
            (200, "Sign in", "<h1>Sign in</h1><p>Open the app and choose your account."),
            (200, "Contact", "<h1>Contact</h1><p>Write to us.<div class='g-recaptcha'></div>"),
            (200, "Hours", "<form><input type=password></form><h1>Hours</h1><p>Nine to five."),
            (200, "404 Not Found", "<h1>404 Not Found</h1><p>This status code is for a missing resource."),
            (200, "Custom 404 pages", "<h1>Custom 404 pages</h1><p>Put a file named 404.html in the root."),
            (503, "Service Unavailable", "<p>Back soon."),
        ] {
            assert_eq!(judge(status, title, body), None, "{title}");
        }
    }
}
