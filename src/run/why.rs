//! What became of one URL in a stored crawl, and why.

use url::Url;

use super::runtime::Runtime;
use super::stored::StoredCrawl;
use crate::base::{Control, Result, identity};
use crate::engine::stored_roots;
use crate::input::{Environment, Job};
use crate::record::{Issue, IssueType};
use crate::source::{Outside, Verdict};
use crate::state::{PageRow, State};

pub struct Fate {
    /// Whether the URL is on a site or in a folder of this crawl.
    pub is_related: bool,
    /// What became of it, and by which rule.
    pub outcome: Vec<String>,
    /// The pages that link to it.
    pub referrers: Vec<String>,
    /// The setting that would change that.
    pub remedy: Option<&'static str>,
}

pub fn why(crawl: &StoredCrawl, url: &Url, environment: &Environment) -> Result<Fate> {
    let state = crawl.state()?;
    let roots = stored_roots(&state)?;
    // A folder of the first format has no job, so its scope is taken to be the default one.
    let mut input = crawl.job()?.unwrap_or_default().scope_input();
    input.set("startUrls", Vec::from_iter(roots.iter().map(|root| root.start.as_str())));
    let scope = Runtime::shared().loader(Job::new(&input, environment)?, &Control::default())?.source.scope(&roots);
    let url = scope.normalize(url.clone());
    let (mut key, mut outcome, mut remedy) = (scope.key(&url), Vec::new(), None);
    let referrers = referrers(&state, &key)?;

    if let Some(alias) = state.aliases()?.into_iter().find(|alias| alias.key == key) {
        outcome.push(format!("it redirects to {}, or is that page in another format", alias.target_key));
        key = alias.target_key;
    }
    let (mut own, mut cut_off) = (Vec::new(), None);
    let kind = scope.family(&url).map(|family| family.kind);
    state.each_issue(|issue_key, issue| {
        let is_alike =
            || kind.is_some() && Url::parse(&issue.url).ok().and_then(|url| Some(scope.family(&url)?.kind)) == kind;
        if issue_key == key {
            own.push(issue);
        } else if issue.kind == IssueType::CrawlTrap && is_alike() {
            cut_off.get_or_insert(issue);
        }
        Ok(())
    })?;
    outcome.extend(state.page(&key)?.map(|page| describe_page(&page)));
    own.extend(cut_off.filter(|_| own.is_empty() && outcome.is_empty() && !referrers.is_empty()));
    for Issue { kind, message, .. } in &own {
        outcome.push(format!("{}: {message}", kind.name()));
        remedy = remedy.or(remedy_for(*kind));
    }
    if outcome.is_empty() {
        let (reason, fix) = match scope.judge(&url) {
            Verdict::Outside(Outside::Subdomain) => (Outside::Subdomain.describe().to_owned(), "--include-subdomains"),
            Verdict::Outside(Outside::Site) => (Outside::Site.describe().to_owned(), "make it a start URL"),
            Verdict::Outside(rule) => (rule.describe().to_owned(), "--include with a pattern that matches it"),
            Verdict::Excluded(reason) => (reason, "leave that setting out, or make it a start URL"),
            Verdict::Inside => (
                "it is in the scope, but nothing that was read led to it".to_owned(),
                "make it a start URL, or name a sitemap that lists it with --sitemap",
            ),
        };
        outcome.push(format!("not fetched: {reason}"));
        remedy = Some(fix);
    }
    let is_same_site = roots.iter().any(|root| identity::site_name(&root.folder) == identity::site_name(&url));
    Ok(Fate { is_related: is_same_site || scope.is_internal(&url), outcome, referrers, remedy })
}

fn describe_page(PageRow { place, info, .. }: &PageRow) -> String {
    let copy = place.duplicate_of.as_ref().map(|original| format!(", a copy of {original}")).unwrap_or_default();
    format!("stored as a page of {} tokens, at depth {}{copy}", info.tokens, place.depth)
}

fn referrers(state: &State, key: &str) -> Result<Vec<String>> {
    let mut referrers = Vec::new();
    state.each_page(state.history()?.walk, |page| {
        let links_here = state.page_links(page.id)?.iter().any(|link| link.key == key);
        referrers.extend(links_here.then_some(page.place.url));
        Ok(())
    })?;
    Ok(referrers)
}

/// For the kinds of issue whose message does not name the setting.
fn remedy_for(kind: IssueType) -> Option<&'static str> {
    Some(match kind {
        IssueType::RobotsDisallowed | IssueType::Noindex => "--no-robots, if the site is yours or its owner agrees",
        IssueType::PageLimit => "--max-pages",
        IssueType::DepthLimit => "--max-depth",
        IssueType::TimeLimit => "run again, or raise --max-run-secs",
        IssueType::RedirectOutOfScope => "--include with a pattern that matches its target, or make that a start URL",
        IssueType::EmptyPage => "--crawler-type browser, or --keep-selector for its content",
        _ => return None,
    })
}
