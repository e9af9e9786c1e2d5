//! The address guard over HTTP. A site is typed as `localhost` or as `127.0.0.1`, and the other host is then private.

use super::{reached, set_of};
use crate::actor::hosts::{Host, Platform};
use crate::support::*;

fn inner_site() -> Site {
    let inner = Site::new();
    inner.fallback(|request| Reply::page(&request.path, NO_LINKS));
    inner
}

/// Crawls `input` with the guard, which must keep `inner` untouched, and without it, which must reach all of `paths`.
#[track_caller]
fn assert_guarded(input: Value, inner: &Site, paths: impl IntoIterator<Item = impl ToString>) -> Folder {
    let (guarded, open) = (Folder::new(), Folder::new());
    guarded.crawl(input.clone()).exits(0);
    assert_eq!(reached(inner).first(), None);
    Run::of(open.crawl_command(input).env("SITEMILL_ALLOW_PRIVATE", "1")).exits(0);
    assert_eq!(set_of(paths).difference(&reached(inner)).next(), None);
    guarded
}

fn refusals(out: &Folder) -> usize {
    column(&out.records("issues"), "message").iter().filter(|message| message.contains("is a private address")).count()
}

#[test]
fn no_way_of_naming_a_url_leads_to_a_private_host() {
    let (site, inner) = (Site::new(), inner_site());
    let to = |path: &str| inner.url(path);
    let index = format!("<sitemapindex><sitemap><loc>{}</loc></sitemap></sitemapindex>", to("/child"));
    site.page("/", &[&to("/link")])
        .set("/moved", Reply::redirect("/moved-on"))
        .set("/moved-on", Reply::redirect(&to("/redirect")))
        .set("/stub", Reply::html(format!("<meta http-equiv=refresh content='0;url={}'>", to("/refresh"))))
        .set("/list", Reply::text(to("/listed")))
        .set("/moved-list", Reply::redirect(&to("/list")))
        .set("/robots.txt", Reply::text(format!("Sitemap: {}\nSitemap: /index\nSitemap: /moved-map", to("/declared"))))
        .set("/index", Reply::new("application/xml", index))
        .set("/moved-map", Reply::redirect(&to("/map")))
        .set("/llms.txt", Reply::redirect(&to("/moved/llms.txt")));
    let pages = ["/", "/moved", "/stub"].map(|path| json!(site.url_by_name(path)));
    let lists = ["/list", "/moved-list"].map(|path| json!({"requestsFromUrl": site.url_by_name(path)}));
    let input = json!({"startUrls": pages.iter().chain(&lists).collect::<Vec<_>>()});
    let paths =
        ["/link", "/redirect", "/refresh", "/listed", "/list", "/declared", "/child", "/map", "/moved/llms.txt"];
    let out = assert_guarded(input, &inner, paths);
    assert_eq!(out.paths(), ["/"]);
    assert!(refusals(&out) >= 7, "{}", out.read("issues.jsonl"));
}

#[test]
fn robots_txt_cannot_redirect_to_a_private_name() {
    let (site, inner) = (Site::new(), inner_site());
    site.page("/", &[]).set("/robots.txt", Reply::redirect(&inner.url_by_name("/rules")));
    assert_guarded(json!({"startUrls": [site.url("/")]}), &inner, ["/rules"]);
}

#[test]
fn no_spelling_of_an_address_gets_past_the_guard() {
    let (site, inner) = (Site::new(), inner_site());
    let spellings = [
        "2130706433",
        "0x7f000001",
        "0177.0.0.01",
        "127.1",
        "127.0.0.1.",
        "%31%32%37.0.0.1",
        "１２７。０。０。１",
        "[::ffff:127.0.0.1]",
        "localhost@127.0.0.1",
        "localhost:80@0x7f.1",
    ];
    let port = inner.port;
    site.page("/", &[]).handle("/to", move |request| {
        let number: usize = request.path["/to?".len()..].parse().unwrap();
        Reply::redirect(&format!("http://{}:{port}/{number}", spellings[number]))
    });
    let starts = (0..spellings.len()).map(|number| format!("/to?{number}")).chain(["/".to_owned()]);
    let input =
        json!({"startUrls": starts.map(|path| site.url_by_name(&path)).collect::<Vec<_>>(), "maxRequestRetries": 0});
    // The mapped address is left out of the second run's count, as many containers have no IPv6.
    let reachable = (0..spellings.len()).filter(|number| !spellings[*number].starts_with('['));
    let out = assert_guarded(input, &inner, reachable.map(|number| format!("/{number}")));
    assert_eq!(refusals(&out), spellings.len());
}

#[test]
fn a_proxy_is_not_asked_for_a_private_host() {
    let (site, proxy) = (Site::new(), inner_site());
    let targets = ["localhost", "LocalHost.", "app.localhost"].map(|host| format!("http://{host}:{}/map", site.port));
    let robots: String = targets.iter().map(|url| format!("Sitemap: {url}\n")).collect();
    proxy.set(&site.url("/robots.txt"), Reply::text(robots));
    let input = json!({"startUrls": [site.url("/")], "proxy": proxy.url("")});
    let asked = || targets.each_ref().map(|url| proxy.hits(&url.to_lowercase()));
    assert_eq!((refusals(&Folder::crawled(input.clone())), asked()), (3, [0; 3]));
    Run::of(Folder::new().crawl_command(input).env("SITEMILL_ALLOW_PRIVATE", "1")).exits(0);
    assert_eq!(asked(), [1; 3]);
}

#[test]
fn a_strangers_input_cannot_name_a_private_proxy_or_sitemap() {
    let (host, inner) = (Platform::new(), inner_site());
    let guarded = |more: Value| {
        let input = merged(json!({"startUrls": [inner.url("/")]}), more);
        Run::of(host.command(&input).env_remove("SITEMILL_ALLOW_PRIVATE"))
    };
    for proxy in ["http://localhost", "socks5://localhost", "socks5h://0x7f.1", "socks4://2130706433"] {
        let proxy = format!("{proxy}:{}", inner.port);
        guarded(json!({"proxy": proxy})).exits(2).says("proxyConfiguration").says("is a private address");
    }
    guarded(json!({"sitemapUrls": [inner.url_by_name("/map")], "SITEMILL_ALLOW_PRIVATE": "1"})).exits(1);
    assert!(host.record("issues.jsonl").unwrap().contains("localhost is a private address"));
    assert_eq!(reached(&inner).first(), None);
}

#[test]
fn a_web_page_cannot_lead_to_a_local_file() {
    let (site, out) = (Site::new(), Folder::new());
    let secret = out.write("files/secret.html", html("Secret", &prose("secret", 3), NO_LINKS));
    let secret = url::Url::from_file_path(secret).unwrap();
    site.page("/", &[secret.as_str(), "/moved", "/stub", "/based"]).set("/moved", Reply::redirect(secret.as_str()));
    site.set("/stub", Reply::html(format!("<meta http-equiv=refresh content='0;url={secret}'>")));
    let based = html("Based", &prose("based", 3), &["secret.html"]);
    site.set("/based", Reply::html(based.replace("<head>", &format!("<head><base href='{secret}'>"))));
    site.set("/robots.txt", Reply::text(format!("Sitemap: {secret}\nSitemap: /map")))
        .set("/map", Reply::text(urlset(&[secret.to_string()])))
        .set("/list", Reply::text(secret.as_str()))
        .set("/llms.txt", Reply::text(format!("[s]({secret})")));
    // The file's folder is open to this crawl, so only where the link comes from keeps the file out.
    let input = json!({"startUrls": [site.url("/"), "files/index.html", {"requestsFromUrl": site.url("/list")}]});
    for (links, is_read) in [(NO_LINKS, false), (&["secret.html"], true)] {
        out.write("files/index.html", html("Local", &prose("local", 3), links));
        out.crawl(input.clone()).exits(0);
        assert_eq!(column(&out.records("pages"), "title").contains(&"Secret".to_owned()), is_read);
    }
}
