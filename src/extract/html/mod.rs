//! HTML to Markdown and metadata.

use url::Url;

use super::{ExtractError, ExtractOptions, Extracted};

pub fn extract(html: &str, _url: Option<&Url>, _options: &ExtractOptions) -> Result<Extracted, ExtractError> {
    let markdown = htmd::convert(html).map_err(|error| ExtractError::Unreadable(error.to_string()))?;
    Ok(Extracted { markdown, ..Extracted::default() })
}
