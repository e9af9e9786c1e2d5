//! The scope rules that the web and local files share: the start folders, and the input's patterns and filters.

use std::collections::{HashMap, HashSet};

use url::{Position, Url};

use super::{Outside, Root, Verdict};
use crate::base::identity::{self, site_name};
use crate::base::{Failure, IssueType};
use crate::curate::variants;
use crate::input::ScopeOptions;

/// What `crawlOnlyDocs` skips: the first path segment below the start folder.
const NOT_DOCS: [&str; 30] = [
    "blog",
    "blogs",
    "news",
    "press",
    "pricing",
    "plans",
    "login",
    "log-in",
    "signin",
    "sign-in",
    "signup",
    "sign-up",
    "register",
    "logout",
    "account",
    "legal",
    "terms",
    "tos",
    "terms-of-service",
    "terms-of-use",
    "privacy",
    "privacy-policy",
    "cookie-policy",
    "imprint",
    "impressum",
    "careers",
    "jobs",
    "contact",
    "cart",
    "checkout",
];

struct Site {
    origin: Url,
    /// The start folders as paths with no trailing slash, so the root folder is the empty string.
    folders: HashSet<String>,
    versions: HashSet<String>,
}

pub struct FolderScope {
    /// By host and port, without `www.`. Sites that differ only in that or in their scheme share a list.
    sites: HashMap<String, Vec<Site>>,
    options: ScopeOptions,
    /// Whether include patterns take the place of the folders, or only narrow them.
    patterns_widen: bool,
}

impl FolderScope {
    pub fn new<'a>(roots: impl IntoIterator<Item = &'a Root>, options: &ScopeOptions, patterns_widen: bool) -> Self {
        let mut sites: HashMap<String, Vec<Site>> = HashMap::new();
        for Root { landing, folder, .. } in roots {
            let forms = sites.entry(site_name(folder).to_owned()).or_default();
            let index = forms.iter().position(|site| same_origin(&site.origin, folder)).unwrap_or_else(|| {
                forms.push(Site { origin: folder.clone(), folders: HashSet::new(), versions: HashSet::new() });
                forms.len() - 1
            });
            forms[index].folders.insert(identity::bare_path(folder));
            forms[index].versions.extend(variants::version_of(landing));
        }
        Self { sites, options: options.clone(), patterns_widen }
    }

    fn site(&self, url: &Url) -> Option<&Site> {
        let forms = self.sites.get(site_name(url))?;
        forms.iter().find(|site| same_origin(&site.origin, url)).or(forms.first())
    }

    /// The URL to fetch for a link: cleaned, and in the scheme and `www.` form that its site has settled on.
    pub fn normalize(&self, url: Url) -> Url {
        let mut url = identity::clean(url);
        if let Some(Site { origin, .. }) = self.site(&url).filter(|site| !same_origin(&site.origin, &url)) {
            url.set_scheme(origin.scheme()).ok();
            url.set_host(origin.host_str()).ok();
        }
        if self.options.strip_query && self.is_internal(&url) {
            url.set_query(None);
        }
        url
    }

    pub fn is_internal(&self, url: &Url) -> bool {
        self.site(url).is_some() || self.options.include_subdomains && self.is_subdomain(url)
    }

    fn is_subdomain(&self, url: &Url) -> bool {
        let name = site_name(url);
        url.domain().is_some() && name.match_indices('.').any(|(dot, _)| self.sites.contains_key(&name[dot + 1..]))
    }

    /// Judges a normalized URL.
    pub fn judge(&self, url: &Url) -> Verdict {
        let (options, site) = (&self.options, self.site(url));
        if !self.is_internal(url) {
            return Verdict::Outside(if self.is_subdomain(url) { Outside::Subdomain } else { Outside::Site });
        }
        let path = identity::bare_path(url);
        let below_folder = site.map_or(Some(path.as_str()), |site| {
            let mut ends = path.match_indices('/').map(|(slash, _)| slash).chain([path.len()]);
            ends.rfind(|&end| site.folders.contains(&path[..end])).map(|end| &path[end..])
        });
        if below_folder.is_none() && (options.include.is_empty() || !self.patterns_widen) {
            return Verdict::Outside(Outside::Folder);
        }
        match options.include.find(url.as_str()) {
            Err(problem) => Verdict::Excluded(problem),
            Ok(None) if !options.include.is_empty() => Verdict::Outside(Outside::IncludePatterns),
            Ok(_) => {
                self.exclusion(url, site, below_folder.unwrap_or(&path)).map_or(Verdict::Inside, Verdict::Excluded)
            }
        }
    }

    fn exclusion(&self, url: &Url, site: Option<&Site>, below_folder: &str) -> Option<String> {
        let options = &self.options;
        match options.exclude.find(url.as_str()) {
            Ok(Some(pattern)) => return Some(format!("it matches `{pattern}` in excludePatterns or excludeUrlGlobs")),
            Err(problem) => return Some(problem),
            Ok(None) => {}
        }
        if options.only_docs {
            // A locale may stand before the section's name.
            let section =
                below_folder.split(['/', '.']).find(|segment| segment.len() > 2 && segment.find('-') != Some(2));
            if let Some(section) = section.filter(|section| NOT_DOCS.contains(&section.to_lowercase().as_str())) {
                return Some(format!("crawlOnlyDocs skips /{section}"));
            }
        }
        if let Some(site) = site.filter(|_| options.same_version_only)
            && let Some(version) = variants::version_of(url).filter(|version| !site.versions.contains(version))
        {
            return Some(format!("it is version {version}, and sameVersionOnly is set"));
        }
        (!options.languages.is_empty()).then(|| unwanted_language(options, &variants::language_of(url)?))?
    }
}

/// Whether `url` is llms.txt or a sibling such as llms-full.txt.
pub fn is_llms_file(url: &Url) -> bool {
    let name = identity::last_segment(url);
    name == "llms.txt" || name.starts_with("llms-") && name.ends_with(".txt")
}

pub fn refuse_llms_file(url: &Url) -> Result<(), Failure> {
    if is_llms_file(url) {
        Err(Failure::new(IssueType::Excluded, "llms.txt files repeat the site's pages"))
    } else {
        Ok(())
    }
}

/// Why a page in `language` is left out, if it is.
pub fn unwanted_language(options: &ScopeOptions, language: &str) -> Option<String> {
    let is_wanted = options.languages.is_empty() || variants::language_matches(&options.languages, language);
    (!is_wanted).then(|| format!("its language, {language}, is not in languages"))
}

fn same_origin(a: &Url, b: &Url) -> bool {
    a[..Position::AfterPort] == b[..Position::AfterPort]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scope(folder: &str, options: ScopeOptions) -> FolderScope {
        let url = Url::parse(folder).unwrap();
        FolderScope::new(&[Root { start: url.clone(), landing: url.clone(), folder: url }], &options, true)
    }

    fn judge(scope: &FolderScope, url: &str) -> Verdict {
        scope.judge(&scope.normalize(url.parse().unwrap()))
    }

    #[test]
    fn links_take_the_sites_scheme_and_host() {
        let scope = scope("https://www.site.example/docs/", ScopeOptions::default());
        let normalized = scope.normalize("http://site.example/docs/a?utm_source=x#top".parse().unwrap());
        assert_eq!(normalized.as_str(), "https://www.site.example/docs/a");
    }

    #[test]
    fn a_folder_covers_whole_segments() {
        let scope = scope("https://site.example/docs/", ScopeOptions::default());
        assert_eq!(judge(&scope, "https://site.example/docs"), Verdict::Inside);
        assert_eq!(judge(&scope, "https://site.example/docs-old/a"), Verdict::Outside(Outside::Folder));
        assert_eq!(judge(&scope, "https://api.site.example/docs/a"), Verdict::Outside(Outside::Subdomain));
    }

    #[test]
    fn subdomains_count_on_request() {
        let scope = scope("https://www.site.example/", ScopeOptions { include_subdomains: true, ..Default::default() });
        assert_eq!(judge(&scope, "https://api.site.example/a"), Verdict::Inside);
        assert_eq!(judge(&scope, "https://othersite.example/a"), Verdict::Outside(Outside::Site));
    }

    #[test]
    fn only_docs_skips_sections_but_not_pages_about_them() {
        let scope = scope("https://site.example/", ScopeOptions { only_docs: true, ..Default::default() });
        for path in ["blog/post", "pt-br/pricing", "privacy.html"] {
            assert!(matches!(judge(&scope, &format!("https://site.example/{path}")), Verdict::Excluded(_)), "{path}");
        }
        assert_eq!(judge(&scope, "https://site.example/docs/cli/login"), Verdict::Inside);
    }
}
