//! From an extraction to a page and its chunks. A plain function of the extraction, the job and the site template.

use std::borrow::Cow;

use url::Url;

use crate::base::Failure;
use crate::chunk::{chunk_page, count_tokens};
use crate::curate::duplicates::{Signature, chunk_key};
use crate::curate::template::Template;
use crate::curate::{pii, quality, variants};
use crate::embed::Vector;
use crate::extract::Extracted;
use crate::input::{CurateOptions, Job};
use crate::markdown::{Layout, clip, content_hash, excerpt, word_count};
use crate::record::{ChunkContent, IssueType, PageContent, PiiType, Quality};
use crate::state::{BuiltPage, PageInfo, PagePreview, StoredChunk, blob};

/// `layout` is that of the page's Markdown. `removed_pii` was taken out of the page already.
pub fn content(page: &Extracted, layout: &Layout, options: &CurateOptions, removed_pii: Vec<PiiType>) -> PageContent {
    let outline = layout.outline(&page.heading_ids);
    PageContent {
        canonical_url: page.canonical_url.clone(),
        title: page.title.clone(),
        h1: outline.headings.iter().find(|heading| heading.level == 1).map(|heading| heading.text.clone()),
        excerpt: excerpt(&outline.text),
        content_hash: content_hash(&page.markdown),
        token_count: count_tokens(&page.markdown),
        word_count: word_count(&outline.text),
        quality: quality::assess(page, &outline),
        pii_types: if options.detect_pii && !options.remove_pii { pii::types_in(page) } else { removed_pii },
        truncated: false,
        metadata: page.metadata.clone(),
        markdown: page.markdown.clone(),
        text: outline.text,
        headings: outline.headings,
        code_blocks: outline.code_blocks,
        tables: outline.tables,
    }
}

/// The page as it is stored, or why it is left out.
pub fn build(
    job: &Job,
    template: &Template,
    embed: &dyn Fn(&[&str]) -> Option<Vec<Vector>>,
    (url, key): (&Url, &str),
    mut page: Extracted,
    removed_pii: Vec<PiiType>,
    built_from: u64,
) -> Result<BuiltPage, Failure> {
    if let Cow::Owned(stripped) = template.strip(&page.markdown) {
        page.replace_markdown(stripped);
    }
    let layout = Layout::of(&page.markdown);
    let content = content(&page, &layout, &job.curate, removed_pii);
    check_minimums(&content, &job.curate)?;
    let chunks = job.chunk.as_ref().map_or(Some(Vec::new()), |options| {
        chunk_page(&page, &layout, &job.source_id, key, &content.content_hash, options, embed)
    });
    let mut chunks = chunks.ok_or_else(|| Failure::new(IssueType::NotStored, "the model for its chunks failed"))?;
    let version = variants::version_of(url);
    let page_at = page.page_finder();
    for chunk in &mut chunks {
        chunk.recommended_action = Some(content.quality.recommended_action);
        chunk.metadata.docs_version.clone_from(&version);
        chunk.page_number = page_at(chunk.char_start);
        chunk.anchor = chunk.page_number.map(|number| format!("page={number}")).or(chunk.anchor.take());
    }
    let preview = preview(&page.short_title, &content.quality, &chunks);
    Ok(BuiltPage {
        chunks: chunks
            .into_iter()
            .map(|chunk| StoredChunk { id: chunk.chunk_id, likeness: chunk_key(&chunk), content: blob::pack(&chunk) })
            .collect(),
        signature: if job.curate.deduplicate { Signature::of(&content.text).to_bytes() } else { Vec::new() },
        content: blob::pack(&content),
        info: PageInfo {
            built_from,
            content_hash: content.content_hash,
            tokens: content.token_count,
            language: content.metadata.language,
            content_type: content.metadata.content_type,
            renderer: content.metadata.renderer,
            action: content.quality.recommended_action,
            pii: content.pii_types,
            preview,
        },
    })
}

fn preview(title: &str, quality: &Quality, chunks: &[ChunkContent]) -> PagePreview {
    /// Enough to judge how a page was cut. Every run reads them all, so more would slow a refresh.
    const MOST_PREVIEWS: usize = 20;
    let of_chunk = |chunk: &ChunkContent| {
        let heading = chunk.heading_path.last().map_or("", String::as_str);
        let below_heading = chunk.text.strip_prefix(heading).filter(|rest| rest.starts_with('\n'));
        (one_line(heading), one_line(below_heading.unwrap_or(&chunk.text)))
    };
    PagePreview {
        title: one_line(title),
        score: quality.quality_score,
        factors: quality.quality_factors.clone(),
        warnings: quality.quality_warnings.clone(),
        chunk_tokens: chunks.iter().map(|chunk| chunk.token_count).collect(),
        previews: chunks.iter().take(MOST_PREVIEWS).map(of_chunk).collect(),
    }
}

/// The opening of `text`, with a dot where a line ended, cut between words where it has any.
fn one_line(text: &str) -> String {
    /// About a line of the report.
    const CHARS: usize = 140;
    // Indentation aside, that many characters lie well within this.
    let mut joined = String::with_capacity(2 * CHARS);
    'full: for line in clip(text, 8 * CHARS).lines() {
        for (index, word) in line.split_whitespace().enumerate() {
            joined.extend([
                if joined.is_empty() {
                    ""
                } else if index == 0 {
                    " · "
                } else {
                    " "
                },
                word,
            ]);
            if joined.len() > CHARS && joined.chars().count() > CHARS {
                break 'full;
            }
        }
    }
    let head = clip(&joined, CHARS);
    if head.len() == joined.len() {
        return joined;
    }
    let end = head.rfind(' ').filter(|&space| space > head.len() / 2).unwrap_or(head.len());
    format!("{}…", head[..end].trim_end_matches([' ', '·']))
}

fn check_minimums(content: &PageContent, options: &CurateOptions) -> Result<(), Failure> {
    let (length, score) = (content.text.chars().count(), content.quality.quality_score);
    let (kind, message) = if content.text.trim().is_empty() {
        (IssueType::EmptyPage, "no text was found in it".to_owned())
    } else if length < options.min_length {
        (IssueType::TooShort, format!("it has {length} characters, and minContentLength is {}", options.min_length))
    } else if score < options.min_quality {
        (IssueType::LowQuality, format!("it scores {score:.2}, and minQualityScore is {}", options.min_quality))
    } else {
        return Ok(());
    };
    Err(Failure::new(kind, message))
}
