//! The path of a page's file, from its identity and the crawl's scope alone.
//!
//! A part of a URL that is a safe name on every file system is used as it is. Any other becomes something readable,
//! a `~` and a hash of the original. No safe name has a `~`, so no two pages meet, even where case is ignored.

use std::sync::LazyLock;

use percent_encoding::percent_decode_str;
use regex::Regex;
use xxhash_rust::xxh3::xxh3_64;

use crate::base::pattern;

/// Bytes of a name, before any hash.
const LONGEST_NAME: usize = 60;
/// Bytes of a path. It leaves a hundred for the output folder, of the 260 that Windows allows.
const LONGEST_PATH: usize = 160;

/// `key` is a page's normalized URL, and `extension` begins with a dot. The parts of the path are joined by `/`.
pub fn path_of(key: &str, scope: &[String], extension: &str) -> String {
    let (top, rest) = split_top(key, scope);
    // A query or a route belongs to the file's name, whatever slashes it has.
    let path_end = rest.find(['?', '#']).unwrap_or(rest.len());
    let (folders, last) = rest.split_at(rest[..path_end].rfind('/').map_or(0, |slash| slash + 1));
    let file = match last {
        "" => "index".to_owned(),
        "index" if folders.is_empty() => hashed(last, last),
        _ => name(last),
    };
    // The folder of `/a.md/b` must not take the place of the file of `/a`.
    let folder = |part: &str| if part.ends_with(extension) { hashed(part, part) } else { name(part) };
    let mut path: String =
        [top].into_iter().chain(folders.split_terminator('/').map(folder)).map(|name| name + "/").collect();
    if path.len() + file.len() + extension.len() <= LONGEST_PATH {
        return path + &file + extension;
    }
    let file = hashed(last, key);
    let room = path.floor_char_boundary(LONGEST_PATH - file.len() - extension.len());
    path.truncate(path[..room].rfind('/').map_or(0, |slash| slash + 1));
    path + &file + extension
}

/// The name of the outermost folder, which stands for the site, and the rest of `key` after its slash.
fn split_top<'a>(key: &'a str, scope: &[String]) -> (String, &'a str) {
    let (scheme, address) = key.split_once("://").unwrap_or(("", key));
    if scheme == "file" {
        let folders = scope.iter().map(|folder| crate::base::identity::normalize_escapes(folder.trim_end_matches('/')));
        let inside = |folder: &str| key.strip_prefix(folder).filter(|rest| rest.is_empty() || rest.starts_with('/'));
        let (folder, rest) = (folders.into_iter().find_map(|folder| inside(&folder).map(|rest| (folder, rest))))
            .unwrap_or((String::new(), address));
        return (
            hashed(folder.rsplit('/').next().unwrap_or_default(), &folder),
            rest.strip_prefix('/').unwrap_or(rest),
        );
    }
    let (authority, rest) = address.split_once('/').unwrap_or((address, ""));
    let (host, port) = authority.rsplit_once(':').filter(|_| !authority.ends_with(']')).unwrap_or((authority, ""));
    let suffix = match (scheme, port) {
        ("https", "") => String::new(),
        ("https", _) => format!("+{port}s"),
        (_, "") => "+80".to_owned(),
        _ => format!("+{port}"),
    };
    (name(host) + &suffix, rest)
}

fn name(part: &str) -> String {
    let is_safe = part.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'.' | b'-' | b'_'))
        && (1..=LONGEST_NAME).contains(&part.len())
        && !part.starts_with(['.', '-'])
        && !part.ends_with('.')
        && !is_device(part);
    if is_safe { part.to_owned() } else { hashed(part, part) }
}

/// The words of `part`, and a hash of `identity`.
fn hashed(part: &str, identity: &str) -> String {
    let decoded = percent_decode_str(part).decode_utf8_lossy();
    let words = decoded.split(|letter: char| !letter.is_alphanumeric() && !matches!(letter, '.' | '_'));
    let joined = words.filter(|word| !word.is_empty()).take(LONGEST_NAME).collect::<Vec<_>>().join("-");
    let stem = joined[..joined.floor_char_boundary(LONGEST_NAME)].trim_matches(['.', '-']);
    let guard = if stem.is_empty() || is_device(stem) { "_" } else { "" };
    // With 48 bits, two of a million names that look alike meet once in 500 such sites.
    format!("{guard}{stem}~{:012x}", xxh3_64(identity.as_bytes()) >> 16)
}

/// Windows keeps these names for itself, with any extension.
fn is_device(name: &str) -> bool {
    static DEVICE: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)^(con|prn|aux|nul|(com|lpt)[0-9¹²³])(\.|$)"));
    DEVICE.is_match(name)
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use unicode_normalization::UnicodeNormalization;
    use url::Url;

    use super::*;
    use crate::base::identity::key;

    fn path(url: &str) -> String {
        path_of(&key(&Url::parse(url).unwrap()), &["file:///home/My%20Docs/".to_owned()], ".md")
    }

    #[test]
    fn paths_mirror_the_site() {
        let hash = Regex::new("~[0-9a-f]{12}").unwrap();
        for (url, expected) in [
            ("https://h.example/", "h.example/index.md"),
            ("https://h.example/guide/", "h.example/guide.md"),
            ("https://h.example/guide/start.html", "h.example/guide/start.html.md"),
            ("http://h.example/a", "h.example+80/a.md"),
            ("https://h.example:8443/a", "h.example+8443s/a.md"),
            ("https://h.example/std/struct.Vec.html", "h.example/std/struct.Vec.html~.md"),
            ("https://h.example/list?page=2&next=/a/b", "h.example/list-next-a-b-page-2~.md"),
            ("https://h.example/文档/入门", "h.example/文档~/入门~.md"),
            ("https://h.example/aux.html", "h.example/_aux.html~.md"),
            ("file:///home/My%20Docs/notes/a.pdf", "My-Docs~/notes/a.pdf.md"),
            ("file:///home/My%20Docs/index.html", "My-Docs~/index.md"),
        ] {
            assert_eq!(hash.replace_all(&path(url), "~"), expected);
        }
    }

    #[test]
    fn any_two_pages_have_short_safe_paths_that_no_file_system_confuses() {
        let tops =
            ["https://h", "http://h", "http://h:443", "https://h:80", "https://h.", "http://[::1]", "https://con"];
        let long = "x".repeat(59);
        let mut pieces: Vec<&str> =
            "/ / / / a A index .md . %2e%2e%2f %2F %5C %00 %20 : * ? ?q= #/ ~ - nul COM1 é e\u{301} %ff"
                .split(' ')
                .collect();
        pieces.push(&long);
        let (mut random, mut owners) = (fastrand::Rng::with_seed(3), HashMap::new());
        for _ in 0..20_000 {
            let rest: String = (0..random.usize(..14)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            let key = key(&Url::parse(&format!("{}/{rest}", tops[random.usize(..tops.len())])).unwrap());
            let path = path_of(&key, &[], ".md");
            assert!(path.len() <= LONGEST_PATH && path.contains('/'), "{path}");
            for part in path.split('/') {
                let has_bad_letter =
                    part.contains(|letter: char| letter.is_control() || r#"<>:"\|?* "#.contains(letter));
                let has_bad_end = part.is_empty() || part.starts_with('.') || part.ends_with('.');
                assert!(!has_bad_letter && !has_bad_end && !is_device(part), "{path}");
            }
            let folded: String = path.to_lowercase().nfd().collect();
            assert!(!folded.contains(".md/"), "{path} has a folder that a file could be");
            assert_eq!(*owners.entry(folded).or_insert(key.clone()), key, "both are {path}");
        }
    }
}
