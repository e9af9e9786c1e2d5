//! Pages that need JavaScript, most of them in real Chromium.

mod choice;
mod content;
mod evidence;
#[cfg(target_os = "linux")]
mod lifetime;
mod requests;

use crate::support::{Folder, Reply, Site, Value, json, merged, prose};

/// An empty app shell that runs `script`, in which `show(html)` fills it and `text` is a paragraph about `topic`.
pub fn app(topic: &str, script: &str) -> Reply {
    Reply::html(format!(
        "<!doctype html><title>App</title><body><div id=app></div><script>\
         const app = document.querySelector('#app'), show = (html) => app.innerHTML = html, text = '<p>{}</p>';\
         {script}</script>",
        prose(topic, 4)
    ))
}

fn input(site: &Site, more: Value) -> Value {
    merged(json!({ "startUrls": [site.url("/")], "useSitemaps": false, "useLlmsTxt": false }), more)
}

fn crawl(site: &Site) -> Folder {
    Folder::crawled(input(site, json!({})))
}

#[track_caller]
fn markdown(folder: &Folder, path: &str) -> String {
    folder.page(path)["markdown"].as_str().unwrap().to_owned()
}

#[track_caller]
fn assert_holds(folder: &Folder, path: &str, text: &str) {
    let markdown = markdown(folder, path);
    assert!(markdown.contains(text), "no {text:?} in {path}:\n{markdown}");
}
