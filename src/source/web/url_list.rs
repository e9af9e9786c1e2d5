//! Lists of start URLs: one a line, a table, or any other text that holds some.

use std::collections::HashSet;
use std::sync::LazyLock;

use regex::Regex;
use url::Url;

use crate::base::decode::{decode, guess_warning};
use crate::base::{Failure, identity, pattern};
use crate::curate::pii;
use crate::input::{Job, Start};
use crate::net::{Http, Prefix};
use crate::record::{Issue, IssueType};
use crate::source::Starts;

/// The size limit of a list, which is enough for a few hundred thousand URLs.
type ListBody = Prefix<{ 32 * 1024 * 1024 }>;

/// What may stand between the cells of a table, and within a URL too.
const SEPARATORS: [char; 3] = [',', ';', '|'];

static SCHEME: LazyLock<Regex> = LazyLock::new(|| pattern("(?i-u)https?://"));

/// A line that opens with a host, or with a scheme that is misspelt.
static MEANT_AS_URL: LazyLock<Regex> = LazyLock::new(|| pattern(r#"(?i-u)^"?(?:[a-z0-9-]+\.[a-z]{2}|[a-z]+[:/]/)"#));

/// The start URLs that the input names by themselves.
pub fn given_starts(job: &Job) -> Starts {
    let (lists, pages): (Vec<_>, Vec<_>) = job.scope.starts.iter().partition(|start| matches!(start, Start::List(_)));
    let urls = distinct(job, pages.into_iter().map(|start| start.url().clone()));
    Starts { urls, issues: Vec::new(), is_partial: !lists.is_empty() }
}

/// All of the job's start URLs, with its lists read.
pub async fn read_starts(job: &Job, http: &Http) -> Starts {
    let mut starts = Starts::default();
    for start in &job.scope.starts {
        match start {
            Start::Page(url) => starts.urls.push(url.clone()),
            Start::List(list) => match read(list, http).await {
                Ok(List { urls, doubts }) => {
                    starts.urls.extend(urls);
                    if !doubts.is_empty() {
                        starts.issues.push(Issue::new(IssueType::SitemapError, list, doubts.join(". ")));
                    }
                }
                Err(failure) => {
                    starts.issues.push(failure.at(list));
                    starts.is_partial = true;
                }
            },
        }
    }
    Starts { urls: distinct(job, starts.urls), ..starts }
}

fn distinct(job: &Job, urls: impl IntoIterator<Item = Url>) -> Vec<Url> {
    let mut seen = HashSet::new();
    let is_allowed = |url: &Url| !(job.curate.remove_pii && pii::in_url(url.as_str()));
    urls.into_iter().map(identity::clean).filter(|url| is_allowed(url) && seen.insert(url.clone())).collect()
}

async fn read(location: &Url, http: &Http) -> Result<List, Failure> {
    let bytes = match identity::path_of(location) {
        Some(path) => tokio::fs::read(path).await.map_err(Failure::of_file)?,
        None => http.follow::<ListBody>(location).await?.1.map_err(Failure::of_status)?.0,
    };
    let text = decode(&bytes, None);
    let mut list = List::parse(&text);
    if list.urls.is_empty() {
        return Err(Failure::new(IssueType::Unreadable, "the list holds no URL; start each with http:// or https://"));
    }
    list.doubts.extend(guess_warning(&bytes).filter(|_| list.has_escapes()));
    Ok(list)
}

#[derive(Default)]
pub struct List {
    pub urls: Vec<Url>,
    /// Warnings about lines that may have been misread, each with its line and the fix.
    doubts: Vec<String>,
}

impl List {
    pub fn parse(text: &str) -> Self {
        // JSON and markup have their own spellings of these.
        let text = text.replace("\r\n", "\n").replace("\\/", "/").replace("&amp;", "&");
        let lines = (1..).zip(text.split(['\n', '\r']).map(str::trim));
        let lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#') && !line.starts_with("//"));
        let table = Table::of(lines.clone().map(|(_, line)| line));
        let (mut list, mut unread) = (Self::default(), Vec::new());
        if let Some((Table { separator, is_sure: false }, (number, _))) = table.zip(lines.clone().next()) {
            list.doubts.push(format!(
                "from line {number} on, each URL was cut at its first \"{separator}\", as in a table with no header; \
                 if that belongs to the URLs, put them in double quotes"
            ));
        }
        for (number, line) in lines {
            let found: Vec<_> = urls_in(line, table.map(|table| table.separator)).map(Url::parse).collect();
            if found.iter().any(Result::is_err) || found.is_empty() && MEANT_AS_URL.is_match(line) {
                unread.push(number);
            }
            list.urls.extend(found.into_iter().flatten());
        }
        if let [first, others @ ..] = unread.as_slice() {
            let others = if others.is_empty() { String::new() } else { format!(", like {} more", others.len()) };
            list.doubts.push(format!("line {first} was left out{others}; write each URL like https://example.com/"));
        }
        list
    }

    /// Whether a URL may have held letters outside ASCII, so that the file's encoding matters.
    fn has_escapes(&self) -> bool {
        self.urls.iter().any(|url| url.as_str().contains('%') || url.as_str().contains("xn--"))
    }
}

#[derive(Clone, Copy)]
struct Table {
    separator: char,
    /// Whether the text is a table, judging by a header row or by a cell before the URL.
    is_sure: bool,
}

impl Table {
    fn of<'a>(lines: impl Iterator<Item = &'a str> + Clone) -> Option<Self> {
        let table = |separator: char| {
            let (mut rows, mut cut_rows, mut is_sure) = (0, 0, false);
            for line in lines.clone() {
                let start = SCHEME.find(line).map(|scheme| scheme.start());
                let (before, rest) = line.split_at(start.unwrap_or(line.len()));
                is_sure |= before.contains(separator);
                if start.is_some() && !before.ends_with('"') {
                    let first = urls_in(rest, None).next().unwrap_or_default();
                    rows += 1;
                    cut_rows += usize::from(first.contains(separator) || before.contains(separator));
                }
            }
            let is_table = if is_sure { cut_rows * 2 >= rows } else { cut_rows == rows && rows > 1 };
            is_table.then_some(Self { separator, is_sure })
        };
        SEPARATORS.into_iter().filter_map(table).min_by_key(|table| !table.is_sure)
    }
}

/// Each URL ends at a space, at the mark that closes what it stands in, or with its cell.
fn urls_in(line: &str, separator: Option<char>) -> impl Iterator<Item = &str> {
    let mut from = 0;
    std::iter::from_fn(move || {
        let start = SCHEME.find_at(line, from)?.start();
        let (opening, rest) = (line[..start].chars().next_back(), &line[start..]);
        let mut depth = 0;
        let ends = |&(at, letter): &(usize, char)| match letter {
            '"' | '<' | '>' | '“' | '”' => true,
            '\'' | '`' => opening == Some(letter),
            '(' | '[' | ')' | ']' => {
                depth += if matches!(letter, '(' | '[') { 1 } else { -1 };
                depth < 0
            }
            ',' | ';' | '|' if opening != Some('"') => separator == Some(letter) || rest[at + 1..].starts_with("http"),
            _ => letter.is_whitespace() || letter.is_control(),
        };
        let length = rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at);
        from = start + length;
        Some(rest[..length].trim_end_matches(SEPARATORS))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> (Vec<String>, String) {
        let list = List::parse(&text.replace('~', "http://s.example"));
        (list.urls.iter().map(|url| url[url::Position::BeforePath..].to_owned()).collect(), list.doubts.join(". "))
    }

    #[test]
    fn urls_are_found_whatever_stands_around_them() {
        for text in [
            " ~/a \r\n\r\n# ~/old\r~/b\x1a",
            "~/a,~/b",
            "~/a,\n~/b,\n",
            "Pages, March\nurl,note\n~/a,x\n~/b\n",
            "1;~/a;x, y\n2;~/b;z",
            "~/a\tx\n~/b\ty",
            "- [A](~/a): one\n- <~/b>",
            "['~/a', '~/b']",
            r#"{"urls": ["http:\/\/s.example\/a","~/b"]}"#,
            "<url><loc>~/a</loc></url><a href=\"~/b\">",
        ] {
            assert_eq!(read(text), (vec!["/a".to_owned(), "/b".to_owned()], String::new()), "{text}");
        }
    }

    #[test]
    fn a_url_keeps_its_own_punctuation() {
        let paths = ["/Washington,_D.C.", "/Rust_(language)", "/a;v=1", "/it's", "/?to=http://b"];
        assert_eq!(read(&paths.map(|path| format!("~{path}\n")).concat()).0, paths);
        assert_eq!(read("url,note\n\"~/a,b\",x\n~/c,y").0, ["/a,b", "/c"]);
    }

    #[test]
    fn what_is_ambiguous_or_left_out_is_told_with_its_line() {
        let (paths, doubts) = read("\n~/a,1\n~/b,2");
        assert!(paths == ["/a", "/b"] && doubts.starts_with("from line 2 on, each URL was cut"), "{doubts}");
        let (paths, doubts) = read("Our pages\r\n~/a\r\ns.example/b\r\nhtp://s.example/c\r\nhttp://[x]/");
        assert!(paths == ["/a"] && doubts.starts_with("line 3 was left out, like 2 more"), "{doubts}");
    }
}
