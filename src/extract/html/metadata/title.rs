//! Cuts the site's name from a page's title.

/// Those that part a title from the site's name more surely come first.
const SEPARATORS: [&str; 10] = [" | ", "｜", " :: ", " » ", " ‹ ", " · ", " • ", " — ", " – ", " - "];

/// `title` without the site's name. That is the end that is one of `site_names`, else the end that the page's
/// `heading` does not repeat, else the last part.
pub fn shorten<'a>(title: &'a str, heading: Option<&str>, site_names: &[&str], host: &str) -> &'a str {
    let places = |separator: &'static str| title.rmatch_indices(separator).map(|(at, found)| (at, at + found.len()));
    let cuts: Vec<_> = SEPARATORS.into_iter().flat_map(places).collect();
    let halves = || cuts.iter().map(|&(end, start)| (title[..end].trim(), title[start..].trim()));
    let other_half = |name: &str| {
        halves().find_map(|(left, right)| same(right, name).then_some(left).or(same(left, name).then_some(right)))
    };
    let is_heading = |text: &&str| heading.is_some_and(|heading| same(text, heading));
    let host = host.trim_start_matches("www.");
    let domain = host.rsplit('.').nth(1).filter(|label| label.contains(char::is_alphabetic));
    let short = (site_names.iter().copied().find_map(other_half))
        .or_else(|| Some(title).filter(is_heading))
        .or_else(|| halves().map(|(left, _)| left).find(is_heading))
        .or_else(|| halves().map(|(_, right)| right).find(is_heading).filter(|right| right.len() * 2 > title.len()))
        .or_else(|| domain.into_iter().flat_map(|domain| [host, domain]).find_map(other_half))
        .or_else(|| halves().next().map(|(left, _)| left));
    short.filter(|short| !short.is_empty()).unwrap_or(title)
}

fn same(one: &str, other: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = char> {
        text.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_lowercase)
    }
    letters(one).eq(letters(other))
}
