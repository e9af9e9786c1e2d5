//! Which pages a search looks in.

use crate::base::{Error, Result};

const SHORT_TYPES: [(&str, &str); 10] = [
    ("html", "text/html"),
    ("pdf", "application/pdf"),
    ("docx", "application/vnd.openxmlformats-officedocument.wordprocessingml.document"),
    ("pptx", "application/vnd.openxmlformats-officedocument.presentationml.presentation"),
    ("xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    ("csv", "text/csv"),
    ("md", "text/markdown"),
    ("markdown", "text/markdown"),
    ("txt", "text/plain"),
    ("text", "text/plain"),
];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Filter {
    /// Of the URL, of the URL without its scheme, or of its path.
    url_prefix: Option<String>,
    language: Option<String>,
    pub(super) content_type: Option<String>,
    only_documents: bool,
}

impl Filter {
    /// `content_type` is a media type, or a short name such as `pdf`.
    pub fn new(url_prefix: Option<&str>, language: Option<&str>, content_type: Option<&str>) -> Result<Self> {
        let given = |text: Option<&str>| text.map(|text| text.trim().to_owned()).filter(|text| !text.is_empty());
        let content_type = match given(content_type).map(|name| name.trim_start_matches('.').to_lowercase()) {
            None => None,
            Some(name) if name.contains('/') => Some(name),
            Some(name) => {
                let known = SHORT_TYPES.map(|(short, _)| short).join(", ");
                let unknown =
                    || Error::Input(format!("{name:?} is no file type; give a media type, or one of {known}"));
                let (_, media_type) = SHORT_TYPES.iter().find(|(short, _)| *short == name).ok_or_else(unknown)?;
                Some((*media_type).to_owned())
            }
        };
        let url_prefix = given(url_prefix).map(|prefix| unescaped(&prefix));
        Ok(Self {
            url_prefix,
            language: given(language).map(|tag| plain_tag(&tag)),
            content_type,
            only_documents: false,
        })
    }

    /// Leaves web pages out.
    pub fn only_documents(self) -> Self {
        Self { only_documents: true, ..self }
    }

    pub(super) fn is_open(&self) -> bool {
        *self == Self::default()
    }

    pub(super) fn admits(&self, url: &str, language: Option<&str>, content_type: &str) -> bool {
        let has_prefix = |prefix: &String| {
            let url = unescaped(url);
            let bare = url.split_once("://").map_or(&*url, |(_, bare)| bare);
            [&*url, bare, &bare[bare.find('/').unwrap_or_default()..]].iter().any(|form| form.starts_with(prefix))
        };
        let has_language = |wanted: &String| language.is_some_and(|tag| plain_tag(tag).starts_with(wanted));
        self.url_prefix.as_ref().is_none_or(has_prefix)
            && self.language.as_ref().is_none_or(has_language)
            && self.content_type.as_ref().is_none_or(|wanted| wanted == content_type)
            && (!self.only_documents || is_document(content_type))
    }
}

pub(super) fn is_document(content_type: &str) -> bool {
    content_type != "text/html"
}

/// With a closing dash, so that `en` is a prefix of `en-US` and not of `enm`.
fn plain_tag(tag: &str) -> String {
    tag.to_lowercase().replace('_', "-") + "-"
}

fn unescaped(url: &str) -> String {
    percent_encoding::percent_decode_str(url).decode_utf8_lossy().into_owned()
}
