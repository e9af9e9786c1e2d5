//! Warns about fields that are set but have no effect, given the job's other fields.

use super::fields::{FIELDS, Field, Stage};
use super::values::{Values, default_of};

/// A warning for each such field of a crawl. A default is passed over, since a platform fills those in.
pub fn warnings(values: &Values) -> impl Iterator<Item = String> {
    let is_set = |field: &&Field| values.effective(field.name) != default_of(field.kind);
    FIELDS
        .iter()
        .filter(is_set)
        .filter_map(|field| Some(format!("{} has no effect {}", field.name, cause(field, values)?)))
}

fn cause(field: &Field, values: &Values) -> Option<&'static str> {
    let lacks = |name| values.given(name).is_none();
    Some(match (field.stage, field.name) {
        // These two get no warning here: a chained run is always given the first, and the Qdrant options check the
        // second.
        (_, "payload" | "qdrantCollectionName") => return None,
        (Stage::Dataset, _) => "on a crawl; it is for the sync of a dataset",
        (Stage::Index, name) if !name.starts_with("embeddings") && lacks("qdrantUrl") => "without qdrantUrl",
        (Stage::Extract | Stage::Chunk, _) | (_, "outputFormats" | "maxDepth")
            if values.choice("output") == "sitemapOnly" =>
        {
            "with sitemapOnly, which fetches no page"
        }
        (Stage::Chunk, name) if name != "chunkingEnabled" && !values.switch("chunkingEnabled") => {
            "while chunkingEnabled is false"
        }
        (_, "ocrLanguages") if !values.switch("ocr") => "while ocr is false",
        (_, "chunkSize") if !lacks("chunkTargetChars") || !lacks("chunkMaxChars") => "beside a size in characters",
        (_, "waitForSelector" | "clickElementsCssSelector" | "dynamicContentWaitSecs")
            if values.choice("crawlerType") == "static" =>
        {
            "while crawlerType is static"
        }
        _ => return None,
    })
}
