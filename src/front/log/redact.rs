//! Takes secrets and personal data out of the URLs in a log line. A crawl meets URLs that its user never saw, such as
//! signed links and those of a page's scripts, and logs are kept longer and shown more widely than records.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use crate::base::pattern;
use crate::curate::pii;

static URL: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i-u:\b[a-z][a-z0-9+]*://)\S+"));
static LOGIN: LazyLock<Regex> = LazyLock::new(|| pattern(r"://[^/?#]*@"));
static SECRET_PARAMETER: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"([?&;#](?i-u:[\w.-]*(?:key|token|secret|sig|pass|pwd|auth|credential|session|sid|jwt|code|ticket)[\w.-]*)=)[^&;#]+",
    )
});

pub fn redact(text: &str) -> String {
    let redact_url = |url: &Captures<'_>| {
        pii::redact_url(&SECRET_PARAMETER.replace_all(&LOGIN.replace(&url[0], "://"), "${1}[hidden]"))
    };
    URL.replace_all(text, redact_url).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_loses_its_login_and_its_secret_parameters_and_keeps_the_rest() {
        let text = "it redirects to https://me:pw@h.example/a?page=2&X-Amz-Signature=abc&api_key=def, which is gone";
        assert_eq!(
            redact(text),
            "it redirects to https://h.example/a?page=2&X-Amz-Signature=[hidden]&api_key=[hidden] which is gone"
        );
        assert!(!redact("https://h.example/?to=ann.lee@mail.com").contains("ann.lee"));
    }
}
