//! One sitemap file as a stream of entries: XML, an index, RSS, Atom or plain text, gzipped or not. The bytes decide.

use std::io::{self, BufRead, Read};
use std::ops::ControlFlow;

use flate2::read::MultiGzDecoder;
use quick_xml::events::{BytesRef, BytesStart, Event};

use crate::base::decode::{decode_stream, peek};
use crate::net::SpooledBody;

/// A page or a further sitemap, as the file spells it.
#[derive(Debug, Default, PartialEq)]
pub struct Entry {
    pub is_sitemap: bool,
    pub location: String,
    pub lastmod: String,
    pub changefreq: String,
    pub priority: String,
}

#[derive(Debug, thiserror::Error)]
pub enum SitemapError {
    #[error("it is not a sitemap, a feed or a list of URLs")]
    NotASitemap,
    #[error("it is cut off or malformed ({0}); the URLs before that point were kept")]
    Broken(String),
}

impl From<io::Error> for SitemapError {
    fn from(error: io::Error) -> Self {
        Self::Broken(error.to_string())
    }
}

type Sink<'a> = &'a mut dyn FnMut(Entry) -> ControlFlow<()>;

pub fn parse(file: impl Read, sink: Sink<'_>) -> Result<(), SitemapError> {
    let (head, file) = peek(file)?;
    let plain: Box<dyn Read> =
        if head.starts_with(&[0x1f, 0x8b]) { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) };
    let mut limited = plain.take(SpooledBody::LIMIT as u64 + 1);
    let mut text = decode_stream(&mut limited)?;
    // Templates that are joined leave a byte order mark each.
    let first = String::from_utf8_lossy(text.fill_buf()?).chars().find(|c| !c.is_whitespace() && *c != '\u{feff}');
    let is_markup = first == Some('<');
    let result = if is_markup { parse_xml(text, sink) } else { parse_lines(text, sink) };
    if limited.limit() == 0 {
        return Err(SitemapError::Broken(format!("it unpacks to over {} MB", SpooledBody::LIMIT >> 20)));
    }
    result
}

fn parse_lines(text: impl BufRead, sink: Sink<'_>) -> Result<(), SitemapError> {
    let mut result = Err(SitemapError::NotASitemap);
    for line in text.split(b'\n') {
        for location in String::from_utf8_lossy(&line?).split('\r').map(str::trim) {
            let scheme = location.split_once("://").map(|(scheme, _)| scheme.to_lowercase());
            if matches!(scheme.as_deref(), Some("http" | "https")) {
                result = Ok(());
                if sink(Entry { location: location.to_owned(), ..Entry::default() }).is_break() {
                    return result;
                }
            }
        }
    }
    result
}

/// An open `url`, `sitemap`, `item` or `entry` element.
struct Item {
    entry: Entry,
    depth: usize,
    /// Only children with the item's own prefix are its fields: `image:loc` is not its location.
    prefix: Option<String>,
    open_field: Option<String>,
    text: String,
}

impl Item {
    fn open(&mut self, child: &BytesStart<'_>) {
        self.text.clear();
        self.open_field = (prefix(child) == self.prefix).then(|| name(child));
        let attribute = |name| {
            let raw = child.try_get_attribute(name).ok()??.value;
            Some(quick_xml::escape::unescape(&raw).map_or_else(|_| raw.to_string(), Into::into))
        };
        let is_atom_link =
            self.open_field.as_deref() == Some("link") && attribute("rel").is_none_or(|rel| rel == "alternate");
        if let Some(href) = attribute("href").filter(|_| is_atom_link) {
            self.text = href;
        }
    }

    fn close(&mut self) {
        let field = match self.open_field.take().as_deref() {
            Some("loc" | "link") => &mut self.entry.location,
            Some("lastmod" | "updated" | "pubdate") => &mut self.entry.lastmod,
            Some("changefreq") => &mut self.entry.changefreq,
            Some("priority") => &mut self.entry.priority,
            _ => return,
        };
        if field.is_empty() {
            self.text.trim().clone_into(field);
        }
    }

    fn write(&mut self, text: &str) {
        if self.open_field.is_some() {
            self.text.push_str(text);
        }
    }
}

fn parse_xml(text: impl BufRead, sink: Sink<'_>) -> Result<(), SitemapError> {
    let mut reader = quick_xml::Reader::from_reader(text);
    let config = reader.config_mut();
    (config.expand_empty_elements, config.allow_dangling_amp, config.check_end_names) = (true, true, false);
    let (mut buffer, mut depth, mut is_sitemap, mut item) = (Vec::new(), 0, false, None::<Item>);
    loop {
        buffer.clear();
        match (reader.read_event_into(&mut buffer), &mut item) {
            (Ok(Event::Start(element)), open) => {
                depth += 1;
                match (open, name(&element).as_str()) {
                    (Some(item), _) if depth == item.depth + 1 => item.open(&element),
                    (Some(_), _) => {}
                    (None, "urlset" | "sitemapindex" | "rss" | "feed" | "rdf") => is_sitemap = true,
                    _ if !is_sitemap => return Err(SitemapError::NotASitemap),
                    (open, name @ ("url" | "sitemap" | "item" | "entry")) => {
                        let entry = Entry { is_sitemap: name == "sitemap", ..Entry::default() };
                        *open = Some(Item {
                            entry,
                            depth,
                            prefix: prefix(&element),
                            open_field: None,
                            text: String::new(),
                        });
                    }
                    _ => {}
                }
            }
            (Ok(Event::End(_)), open) => {
                open.iter_mut().filter(|item| depth == item.depth + 1).for_each(Item::close);
                let closed = open.take_if(|item| depth == item.depth).filter(|item| !item.entry.location.is_empty());
                if closed.is_some_and(|item| sink(item.entry).is_break()) {
                    return Ok(());
                }
                depth = depth.saturating_sub(1);
            }
            (Ok(Event::Text(text)), Some(item)) => item.write(&text),
            (Ok(Event::CData(text)), Some(item)) => item.write(&text),
            (Ok(Event::GeneralRef(reference)), Some(item)) => item.write(&expand(&reference)),
            (Ok(Event::Eof) | Err(_), _) if !is_sitemap => return Err(SitemapError::NotASitemap),
            // Servers append comments, scripts and debug output to whole documents.
            (Ok(Event::Eof) | Err(_), _) if depth == 0 => return Ok(()),
            (Ok(Event::Eof), _) => return Err(SitemapError::Broken("it ends inside an element".to_owned())),
            (Err(error), _) => {
                return Err(SitemapError::Broken(format!("{error}, at byte {}", reader.error_position())));
            }
            _ => {}
        }
    }
}

/// Entities that the file defines itself are never expanded, so they cannot multiply or read files.
fn expand(reference: &BytesRef<'_>) -> String {
    let written = format!("&{};", &**reference);
    quick_xml::escape::unescape(&written).map_or_else(|_| written.clone(), Into::into)
}

fn name(element: &BytesStart<'_>) -> String {
    element.local_name().into_inner().to_ascii_lowercase()
}

fn prefix(element: &BytesStart<'_>) -> Option<String> {
    element.name().prefix().map(|prefix| prefix.into_inner().to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> (Vec<String>, Result<(), SitemapError>) {
        let mut locations = Vec::new();
        let result = parse(bytes, &mut |entry| {
            locations.push(entry.location);
            ControlFlow::Continue(())
        });
        (locations, result)
    }

    #[test]
    fn feeds_give_their_items_alone() {
        let rss = "<rss><channel><link>http://s/</link><image><url>http://s/i.png</url></image>\
            <item><link><![CDATA[http://s/a]]></link></item></channel></rss>";
        assert_eq!(read(rss.as_bytes()).0, ["http://s/a"]);
        let atom = "<feed><link href='http://s/'/><entry><link rel='edit' href='http://s/e'/>\
            <link href='http://s/a?x=1&amp;y=2'/></entry></feed>";
        assert_eq!(read(atom.as_bytes()).0, ["http://s/a?x=1&y=2"]);
    }

    #[test]
    fn ampersands_survive_escaped_or_not() {
        let xml = "<urlset><url><loc>http://s/?a=1&amp;b=2&#38;c=3&d=4</loc></url></urlset>";
        assert_eq!(read(xml.as_bytes()).0, ["http://s/?a=1&b=2&c=3&d=4"]);
    }

    #[test]
    fn own_entities_are_not_expanded() {
        let xml = "<!DOCTYPE urlset [<!ENTITY a 'xxxx'>]><urlset><url><loc>http://s/&a;</loc></url></urlset>";
        assert_eq!(read(xml.as_bytes()).0, ["http://s/&a;"]);
    }

    #[test]
    fn a_cut_off_file_keeps_its_first_urls_and_says_so() {
        let (locations, result) = read(b"<urlset><url><loc>http://s/a</loc></url><url><loc>http://s/b");
        assert_eq!(locations, ["http://s/a"]);
        assert!(matches!(result, Err(SitemapError::Broken(_))));
    }

    #[test]
    fn other_encodings_are_read() {
        let utf16: Vec<u8> = "\u{feff}http://s/é\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(read(&utf16).0, ["http://s/é"]);
        let latin = b"<?xml version='1.0' encoding='ISO-8859-1'?><urlset><url><loc>http://s/\xe9</loc></url></urlset>";
        assert_eq!(read(latin).0, ["http://s/é"]);
        let mislabelled =
            b"<?xml version='1.0' encoding='UTF-8'?><urlset><url><loc>http://s/caf\xe9</loc></url></urlset>";
        assert_eq!(read(mislabelled).0, ["http://s/café"]);
        assert_eq!(read(b"https://site.example/caf\xe9\n").0, ["https://site.example/café"]);
    }

    #[test]
    fn a_web_page_is_no_sitemap() {
        for page in ["<!doctype html><html><a href='http://s/'>x</a>", "Not found", ""] {
            assert!(matches!(read(page.as_bytes()).1, Err(SitemapError::NotASitemap)), "{page}");
        }
    }
}
