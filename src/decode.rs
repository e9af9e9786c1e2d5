//! Bytes to text, for every file and reply that is read.

use std::borrow::Cow;
use std::sync::LazyLock;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252, X_USER_DEFINED};
use regex::bytes::Regex;

/// The standard asks for a declaration in the first 1,024 bytes, but browsers honour a later one, so pages have them.
const DECLARATION_WINDOW: usize = 16 * 1024;

/// Detection is slow, and this much text leaves it no doubt.
const DETECTION_WINDOW: usize = 64 * 1024;

/// Matches comments too, so that a declaration inside one is passed over.
static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(?is-u)<!--.*?-->|(?:<meta\s[^>]*?charset|\A\s*<\?xml\s[^>]*?encoding)\s*=\s*["']?\s*([\w:.-]+)"#)
        .expect("the pattern is valid")
});

/// Decodes a text file by its byte order mark, else by the `charset` of `content_type`, else by detection.
pub fn decode<'a>(bytes: &'a [u8], content_type: Option<&str>) -> Cow<'a, str> {
    decode_as(bytes, content_type.and_then(header_encoding))
}

/// As [`decode`], with a `meta` element or XML declaration heeded before detection.
pub fn decode_html<'a>(bytes: &'a [u8], content_type: Option<&str>) -> Cow<'a, str> {
    decode_as(bytes, content_type.and_then(header_encoding).or_else(|| markup_encoding(bytes)))
}

fn decode_as<'a>(bytes: &'a [u8], declared: Option<&'static Encoding>) -> Cow<'a, str> {
    if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        return encoding.decode_without_bom_handling(&bytes[mark..]).0;
    }
    match declared.or_else(|| unmarked_utf16(bytes)) {
        // Servers and templates name these two by default, whatever the file holds, so the bytes get a say.
        Some(encoding) if encoding != UTF_8 && encoding != WINDOWS_1252 => encoding,
        _ if let Ok(text) = str::from_utf8(bytes) => return Cow::Borrowed(text),
        _ if is_damaged_utf8(bytes) => return Cow::Owned(mend_utf8(bytes)),
        Some(encoding) if encoding == WINDOWS_1252 => encoding,
        _ => detect(bytes),
    }
    .decode_without_bom_handling(bytes)
    .0
}

fn header_encoding(content_type: &str) -> Option<&'static Encoding> {
    let mut parameters = content_type.split(';').filter_map(|parameter| parameter.split_once('='));
    let (_, label) = parameters.find(|(name, _)| name.trim().eq_ignore_ascii_case("charset"))?;
    Encoding::for_label_no_replacement(label.trim().trim_matches(['"', '\'']).as_bytes())
}

fn markup_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declared = DECLARATION
        .captures_iter(&bytes[..bytes.len().min(DECLARATION_WINDOW)])
        .find_map(|found| Encoding::for_label_no_replacement(found.get(1)?.as_bytes()))?;
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    Some(if declared == X_USER_DEFINED { WINDOWS_1252 } else { declared.output_encoding() })
}

/// In UTF-16, spaces, digits and Latin letters put a zero in every second byte; other text has no zeros at all.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = bytes[..bytes.len().min(1024)].as_chunks::<2>().0;
    let is_ascii_text = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let little = units.iter().filter(|[low, high]| *high == 0 && is_ascii_text(*low)).count();
    let big = units.iter().filter(|[high, low]| *high == 0 && is_ascii_text(*low)).count();
    let (most, least, encoding) = if little >= big { (little, big, UTF_16LE) } else { (big, little, UTF_16BE) };
    (most >= 2 && most * 12 >= units.len() && least * 4 < most && !units.contains(&[0, 0])).then_some(encoding)
}

/// UTF-8 that was cut short or had a few foreign bytes pasted in. Legacy text forms valid sequences only by chance.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let (mut sound, mut broken) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().bytes().filter(|&byte| byte >= 0xC0).count();
        broken += usize::from(!chunk.invalid().is_empty());
    }
    sound >= 3 * broken
}

/// A lone stray byte is a letter pasted in from Windows. Anything else is a character that was cut.
fn mend_utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    let mut chunks = bytes.utf8_chunks().peekable();
    while let Some(chunk) = chunks.next() {
        let encoding = if chunk.invalid().len() == 1 && chunks.peek().is_some() { WINDOWS_1252 } else { UTF_8 };
        text.extend([chunk.valid(), &encoding.decode_without_bom_handling(chunk.invalid()).0]);
    }
    text
}

fn detect(bytes: &[u8]) -> &'static Encoding {
    let end = bytes.len().min(Encoding::ascii_valid_up_to(bytes) + DETECTION_WINDOW);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..end], end == bytes.len());
    detector.guess(None, Utf8Detection::Deny)
}

#[cfg(test)]
mod tests {
    use encoding_rs::{GBK, KOI8_R, SHIFT_JIS, WINDOWS_1251};

    use super::*;

    const RUSSIAN: &str = "Это руководство описывает установку и настройку сервера.";

    #[test]
    fn the_mark_beats_the_header_and_the_header_beats_the_markup() {
        assert_eq!(decode("\u{feff}café".as_bytes(), Some("text/plain; charset=gbk")), "café");
        let page = format!("<meta charset=gbk>{RUSSIAN}");
        assert_eq!(decode_html(&KOI8_R.encode(&page).0, Some("text/html; Charset=\"KOI8-R\"")), page);
    }

    #[test]
    fn markup_declares_its_encoding() {
        for (encoding, page) in [
            (GBK, "<!-- <meta charset=koi8-r> --><META CHARSET='gb2312'>中"),
            (SHIFT_JIS, "<meta http-equiv=Content-Type content=\"text/html; charset=Shift_JIS\">日"),
            (KOI8_R, "<?xml version=\"1.0\" encoding=\"koi8-r\"?>я"),
            (UTF_8, "<meta charset=utf-16>é"),
        ] {
            assert_eq!(decode_html(&encoding.encode(page).0, Some("text/html")), page);
        }
    }

    #[test]
    fn undeclared_text_is_detected() {
        for text in ["name,city\nZoë,Köln\n", RUSSIAN] {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            assert_eq!(decode(&little, None), text);
            assert_eq!(decode(&big, None), text);
        }
        assert_eq!(decode(&WINDOWS_1251.encode(RUSSIAN).0, None), RUSSIAN);
    }

    #[test]
    fn a_default_label_gives_way_to_the_bytes() {
        assert_eq!(decode("café".as_bytes(), Some("text/plain; charset=ISO-8859-1")), "café");
        assert_eq!(decode(b"caf\xE9", Some("text/plain; charset=ISO-8859-1")), "café");
        assert_eq!(decode(&WINDOWS_1251.encode(RUSSIAN).0, Some("text/plain; charset=utf-8")), RUSSIAN);
    }

    #[test]
    fn one_bad_byte_does_not_spoil_utf8() {
        assert_eq!(decode(&["déjà vu à".as_bytes(), b"\xC3"].concat(), None), "déjà vu à\u{fffd}");
        assert_eq!(decode(&["déjà vu à".as_bytes(), b" Zo\xEB."].concat(), None), "déjà vu à Zoë.");
    }
}
