//! Pages that only show signs of needing the browser, and content that waits for a click.

use super::{app, assert_holds, crawl, input, markdown};
use crate::support::*;

fn with_script(body: &str) -> Reply {
    Reply::html(format!("<!doctype html><title>Page</title><body>{body}<script src=/a.js></script>"))
}

fn script(source: &str) -> Reply {
    Reply::new("text/javascript", source)
}

#[test]
#[ignore = "needs Chromium"]
fn an_empty_region_template_braces_a_scripted_menu_and_a_script_redirect_are_rendered() {
    let site = Site::new();
    let menu = "<nav><a href=/>Home</a> <a href=/x>X</a> <a href=/y>Y</a> <a href=/z>Z</a></nav>";
    site.set("/", with_script(&format!("<main><p>{}</p></main><div id=menu></div>", prose("home", 6))));
    site.set("/late", with_script(&format!("{menu}<main></main><footer><p>{}</p></footer>", prose("footer", 9))));
    site.set(
        "/braces",
        with_script(&format!("{menu}<main><p>{}</p><p id=price>{{{{ a }}}} for {{{{ b }}}}</p></main>", prose("b", 6))),
    );
    site.set(
        "/stub",
        Reply::html("<!doctype html><p>Off to the newest version…</p><script>location.replace('/v2')</script>"),
    );
    site.page("/v2", &[]);
    site.set("/a.js", script(&format!(
        "if (window.menu) menu.innerHTML = '<a href=/late>1</a> <a href=/braces>2</a> <a href=/stub>3</a>';\
         else if (window.price) price.textContent = 'Ten for two'; else document.querySelector('main').innerHTML = '<p>{}</p>'",
        prose("late", 4)
    )));
    let out = crawl(&site);
    assert_eq!(out.paths(), ["/", "/late", "/braces", "/v2"]);
    assert_holds(&out, "/late", &prose("late", 1));
    assert_holds(&out, "/braces", "Ten for two");
    Folder::new().crawl(input(&site, json!({"crawlerType": "static"}))).says("Scripts may add text or links to 1 of");
}

#[test]
#[ignore = "needs Chromium"]
fn a_layout_that_gains_nothing_is_tried_twice_and_stays_static() {
    let site = Site::new();
    let paths = Vec::from_iter((0..8).map(|n| format!("/p{n}")));
    site.set("/", Reply::page("home", &paths)).set("/a.js", script("fetch('/rendered')"));
    paths.iter().for_each(|path| _ = site.set(path, with_script(&format!("<main><p>{}</p></main>", prose(path, 6)))));
    let out = crawl(&site);
    assert_eq!((site.hits("/rendered"), &out.summary()["counts"]["renderedPages"]), (2, &json!(0)));
}

#[test]
#[ignore = "needs Chromium"]
fn an_apps_routes_are_rendered_though_they_come_with_404_or_as_the_home_page() {
    let route = |home: &str| {
        let views = json!({"/": home, "/install": format!("<p>{}</p>", prose("install", 4))});
        script(&format!(
            "root.innerHTML = '<main>' + ({views}[location.pathname] ?? '<h1>Page not found</h1>') + '</main>'"
        ))
    };
    let home = format!(
        "<p>{}</p><a href=/install>1</a> <a href=/gone>2</a> <a href=/?>3</a> <a href=/lost>4</a>",
        prose("home", 4)
    );
    for (status, sent) in [(404, String::new()), (200, format!("<main>{home}</main>"))] {
        let (site, shell) = (Site::new(), with_script(&format!("<div id=root>{sent}</div>")));
        site.set("/", shell.clone()).set("/a.js", route(&home)).set("/robots.txt", Reply::status(404));
        site.fallback(move |_| shell.clone().with_status(status));
        let out = crawl(&site);
        assert_holds(&out, "/install", &prose("install", 1));
        assert_eq!(out.issues(), ["soft_404 /gone", "soft_404 /lost"], "{status}");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn sections_are_opened_and_more_is_loaded_but_no_form_is_submitted() {
    let site = Site::new();
    site.set(
        "/",
        app(
            "a",
            "\
        show(text + '<button id=open aria-expanded=false>Details</button><span id=tab>Tab</span><ul id=list></ul>' +
            '<button id=more>Load more</button><form id=order action=/order><button>Show more</button></form>');
        const add = (line) => list.insertAdjacentHTML('beforeend', `<li>${line}</li>`);
        document.querySelector('#open').onclick = () => add('Opened');
        tab.onclick = () => { add('Clicked'); order.submit() };
        more.onclick = () => add('Another item')",
        ),
    );
    let out = Folder::crawled(input(&site, json!({"clickElementsCssSelector": "#tab"})));
    let text = markdown(&out, "/");
    assert!(text.contains("Opened") && text.contains("Clicked"), "{text}");
    assert_eq!((text.matches("Another item").count(), site.hits("/order") + site.hits("/order?")), (10, 0));
}

#[test]
#[ignore = "needs Chromium"]
fn a_click_that_takes_an_app_to_another_page_is_undone() {
    let site = Site::new();
    let script = "show(text + '<button id=more>Show more</button>');
        more.onclick = () => { history.pushState(null, '', '/all'); show('<p>All the posts that there are.</p>') }";
    site.set("/", app("a", script));
    assert_holds(&crawl(&site), "/", &prose("a", 1));
}

#[test]
#[ignore = "needs Chromium"]
fn a_page_is_given_the_time_that_the_job_asks_for() {
    let site = Site::new();
    site.set("/", app("a", "show(text); setTimeout(() => show(text + '<p>The late part.</p>'), 2000)"));
    assert_holds(&Folder::crawled(input(&site, json!({"dynamicContentWaitSecs": 3}))), "/", "The late part.");
}
