//! Bytes to text, for every file and reply that is read.

mod stream;

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::LazyLock;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1251, WINDOWS_1252, X_USER_DEFINED};
use regex::bytes::Regex;

use super::bytes_pattern;

pub use stream::{decode_stream, peek};

/// The standard asks for a declaration in the first 1,024 bytes, but browsers honour a later one, so pages have them.
const DECLARATION_WINDOW: usize = 16 * 1024;

/// Detection is slow, and this much text leaves it no doubt.
const DETECTION_WINDOW: usize = 64 * 1024;

/// Matches comments too, so that a declaration inside one is passed over.
static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
    bytes_pattern(r#"(?is-u)<!--.*?-->|(?:<meta\s[^>]*?charset|\A\s*<\?xml\s[^>]*?encoding)\s*=\s*["']?\s*([\w:.-]+)"#)
});

/// Decodes a text file by its byte order mark, else by the `charset` of `content_type`, else by detection.
pub fn decode<'a>(bytes: &'a [u8], content_type: Option<&str>) -> Cow<'a, str> {
    decode_as(bytes, content_type.and_then(header_encoding))
}

/// As [`decode`], with a `meta` element or XML declaration heeded before detection.
pub fn decode_html<'a>(bytes: &'a [u8], content_type: Option<&str>) -> Cow<'a, str> {
    decode_as(bytes, content_type.and_then(header_encoding).or_else(|| markup_encoding(bytes)))
}

/// What to tell the owner of a file whose encoding [`decode`] has to guess.
pub fn guess_warning(bytes: &[u8]) -> Option<String> {
    let (label, bytes) = Label::of(bytes, None);
    if matches!(label, Label::Sure(encoding) if encoding != UTF_8) {
        return None;
    }
    let sound = &bytes[..str::from_utf8(bytes).err()?.valid_up_to()];
    let breaks = |end: u8| memchr::memchr_iter(end, sound).count();
    let line = breaks(b'\n').max(breaks(b'\r')) + 1;
    let guess = Some(label.encoding_of_other_than_utf8(bytes)).filter(|guess| *guess != UTF_8).unwrap_or(WINDOWS_1252);
    Some(format!(
        "line {line} is not UTF-8, and was read as {}; if letters look wrong, save the file as UTF-8",
        guess.name()
    ))
}

fn decode_as<'a>(bytes: &'a [u8], declared: Option<&'static Encoding>) -> Cow<'a, str> {
    let (label, bytes) = Label::of(bytes, declared);
    label.decode(bytes)
}

/// What is known of a file's encoding from its start.
#[derive(Clone, Copy)]
enum Label {
    Sure(&'static Encoding),
    /// Servers and templates name UTF-8 or Windows-1252 by default, whatever the file holds, so the bytes get a say.
    Default(&'static Encoding),
}

impl Label {
    /// Returns what is known of the encoding, and the bytes that follow any byte order mark.
    fn of<'a>(bytes: &'a [u8], declared: Option<&'static Encoding>) -> (Self, &'a [u8]) {
        if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
            return (Self::Sure(encoding), &bytes[mark..]);
        }
        let sure = declared.filter(|&encoding| encoding != UTF_8 && encoding != WINDOWS_1252);
        (sure.or_else(|| unmarked_utf16(bytes)).map_or(Self::Default(declared.unwrap_or(UTF_8)), Self::Sure), bytes)
    }

    fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        let encoding = match self {
            Self::Sure(encoding) if encoding != UTF_8 => encoding,
            _ if let Ok(text) = str::from_utf8(bytes) => return Cow::Borrowed(text),
            _ => self.encoding_of_other_than_utf8(bytes),
        };
        if encoding == UTF_8 { Cow::Owned(mend_utf8(bytes)) } else { encoding.decode_without_bom_handling(bytes).0 }
    }

    /// Handles bytes that are not valid UTF-8. They may be in a legacy encoding, or be damaged UTF-8.
    fn encoding_of_other_than_utf8(self, bytes: &[u8]) -> &'static Encoding {
        match self {
            Self::Sure(encoding) => encoding,
            _ if is_damaged_utf8(bytes) => UTF_8,
            Self::Default(encoding) if encoding != UTF_8 => encoding,
            Self::Default(_) => detect(bytes),
        }
    }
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

/// UTF-8 that was cut short or had a few foreign bytes pasted in. Legacy text forms valid sequences only by chance,
/// and mostly within runs of high bytes, so a broken byte in such a run weighs more than one that stands alone.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let (mut sound, mut broken) = (0, 0);
    for run in high_runs(bytes) {
        for chunk in run.utf8_chunks() {
            sound += chunk.valid().chars().count();
            broken += usize::from(!chunk.invalid().is_empty()) * if run.len() == 1 { 1 } else { 3 };
        }
    }
    sound >= broken
}

/// Stray bytes are letters pasted in from Windows, unless they look like a character of this text that was cut.
fn mend_utf8(bytes: &[u8]) -> String {
    let mut is_used = [false; 256];
    bytes.utf8_chunks().flat_map(|chunk| chunk.valid().bytes()).for_each(|byte| is_used[usize::from(byte)] = true);
    let mut text = String::with_capacity(bytes.len());
    let mut chunks = bytes.utf8_chunks().peekable();
    while let Some(chunk) = chunks.next() {
        let stray = chunk.invalid();
        let is_cut = matches!(*stray, [lead @ 0xC2..=0xF4, ..] if is_used[usize::from(lead)])
            && (stray.len() > 1 || chunks.peek().is_none());
        let encoding = if is_cut { UTF_8 } else { WINDOWS_1252 };
        text.extend([chunk.valid(), &encoding.decode_without_bom_handling(stray).0]);
    }
    text
}

/// The detector needs a sentence or so. With less to go by, the commonest code page that fits is the better bet.
fn detect(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(Encoding::ascii_valid_up_to(bytes) + DETECTION_WINDOW)];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, sample.len() == bytes.len());
    let guess = detector.guess(None, Utf8Detection::Deny);

    let kinds: HashSet<&u8> = high_runs(sample).flatten().collect();
    // A pound sign, or a name with an accent. Katakana in Shift_JIS has this shape too, and the detector knows it.
    if kinds.len() <= 2 && high_runs(sample).all(|run| run.len() == 1) && guess != SHIFT_JIS {
        return WINDOWS_1252;
    }
    // No language that is written in Latin letters has only words in which every letter is accented.
    let mut words = sample.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic()).filter(|word| !word.is_ascii());
    let is_latin = |letter: char| ('À'..='ž').contains(&letter);
    let reads_as_latin = |word| guess.decode_without_bom_handling(word).0.chars().all(is_latin);
    let is_cyrillic = kinds.len() > 2
        && high_runs(sample).any(|run| run.len() > 2)
        && words.all(|word| word.iter().all(|&byte| byte >= 0xC0) && reads_as_latin(word));
    if is_cyrillic { WINDOWS_1251 } else { guess }
}

/// The stretches of bytes outside ASCII.
fn high_runs(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split(u8::is_ascii).filter(|run| !run.is_empty())
}

#[cfg(test)]
mod tests {
    use encoding_rs::{GBK, KOI8_R, WINDOWS_1250};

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
            assert_eq!(decode(&big, Some("text/plain; charset=utf-8")), text);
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
        assert_eq!(decode(b"it\xE2\x80\x99s a caf\xE9", None), "it’s a café");
        assert_eq!(decode(b"\xEF\xBB\xBFcaf\xE9\xA0!", None), "café\u{a0}!");
    }

    #[test]
    fn a_few_letters_are_enough_for_the_usual_code_pages() {
        for (encoding, texts) in [
            (WINDOWS_1252, &["naïve", "£5 or £6", "5 µm", "Anaïs", "«oui»", "Größe", "çà et là"][..]),
            (WINDOWS_1251, &["мир", "Name: Это тест"]),
            (WINDOWS_1250, &["Łódź", "Dvořák"]),
            (SHIFT_JIS, &["テスト"]),
            (GBK, &["中文", "你好世界"]),
        ] {
            texts.iter().for_each(|text| assert_eq!(decode(&encoding.encode(text).0, None), *text));
        }
    }

    #[test]
    fn a_guess_is_told_with_its_line() {
        let warning = guess_warning(b"a\r\nb\r\ncaf\xE9").unwrap();
        assert!(warning.starts_with("line 3 is not UTF-8, and was read as windows-1252"), "{warning}");
        assert_eq!((guess_warning("café".as_bytes()), guess_warning(b"\xFF\xFE\xE9\0")), (None, None));
    }
}
