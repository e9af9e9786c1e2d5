//! The shapes that headers, cookies and proxies come in. No message here shows a value.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use percent_encoding::percent_decode_str;
use reqwest::header::{HeaderMap, HeaderName, HeaderValue};
use serde_json::Value;
use url::Url;

use super::values::as_list;
use super::{Cookie, Environment, Proxies};
use crate::base::{Error, Result, identity};

pub fn headers(given: Option<&Value>) -> Result<HeaderMap> {
    let bad = || Error::field("headers", r#"write them as {"Name": "value"} or as "Name: value""#);
    let mut headers = HeaderMap::new();
    for item in given.map_or(&[][..], as_list) {
        for (name, value) in pairs(item, '\n', ':').ok_or_else(bad)? {
            let name = HeaderName::try_from(name).map_err(|_| bad())?;
            let value = sensitive(&value).ok_or_else(|| {
                Error::field(
                    "headers",
                    format!("the value of {name} holds a line break or control character; remove it"),
                )
            })?;
            headers.append(name, value);
        }
    }
    Ok(headers)
}

pub fn cookies(given: Option<&Value>) -> Result<Vec<Cookie>> {
    let bad = || Error::field("cookies", r#"write them as "name=value" or as [{"name": …, "value": …}], on one line"#);
    let mut cookies = Vec::new();
    for item in given.map_or(&[][..], as_list) {
        // `domain` and `path` are attributes in a browser's export, and cookies' names in a plain object.
        let attribute = |name: &str| item.get("value").and(item[name].as_str()).map(str::to_owned);
        for (name, value) in pairs(item, ';', '=').ok_or_else(bad)? {
            let pair = format!("{name}={value}");
            sensitive(&pair).ok_or_else(bad)?;
            cookies.push(Cookie { pair, domain: attribute("domain"), path: attribute("path") });
        }
    }
    Ok(cookies)
}

/// Names and values from a string, from `{name, value}` or `{key, value}`, or from any other object's fields.
fn pairs(item: &Value, between: char, within: char) -> Option<Vec<(String, String)>> {
    let scalar = |value: &Value| match value {
        Value::String(text) => Some(text.trim().to_owned()),
        Value::Number(_) | Value::Bool(_) => Some(value.to_string()),
        _ => None,
    };
    if let Some(text) = item.as_str() {
        let pair = |part: &str| part.split_once(within).map(|(name, value)| (name.trim().into(), value.trim().into()));
        return text.split(between).filter(|part| !part.trim().is_empty()).map(pair).collect();
    }
    match (item.get("name").or(item.get("key")), item.get("value")) {
        (Some(name), Some(value)) => Some(vec![(scalar(name)?, scalar(value)?)]),
        _ => item.as_object()?.iter().map(|(name, value)| Some((name.trim().to_owned(), scalar(value)?))).collect(),
    }
}

fn sensitive(text: &str) -> Option<HeaderValue> {
    let mut value = HeaderValue::from_str(text).ok()?;
    value.set_sensitive(true);
    Some(value)
}

/// Takes `user:password@` out of a URL, so that it reaches no record, and returns it as an `Authorization` value.
pub fn take_login(url: &mut Url) -> Option<HeaderValue> {
    let login = format!("{}:{}", url.username(), url.password().unwrap_or_default());
    if !identity::drop_login(url) {
        return None;
    }
    sensitive(&format!("Basic {}", BASE64_STANDARD.encode(percent_decode_str(&login).collect::<Vec<u8>>())))
}

pub fn proxies(given: Option<&Value>, environment: &Environment) -> Result<Proxies> {
    let given = given.unwrap_or(&Value::Null);
    if given["useApifyProxy"] == true {
        return Ok(Proxies::Operator(apify_proxy(given, environment)?));
    }
    let bad = || Error::field("proxyConfiguration", "write each proxy like http://user:password@host:8000");
    let urls = as_list(if given.is_object() { &given["proxyUrls"] } else { given });
    let urls: Vec<Url> =
        urls.iter().map(|url| url.as_str().and_then(proxy_url).ok_or_else(bad)).collect::<Result<_>>()?;
    if !urls.is_empty() {
        return Ok(Proxies::Input(urls));
    }
    let variable = |name: &str| environment.var(&name.to_lowercase()).or(environment.var(name));
    let proxy = |name: &str| variable(name).or(variable("ALL_PROXY")).and_then(proxy_url);
    let except = variable("NO_PROXY").unwrap_or_default().to_owned();
    Ok(Proxies::System { http: proxy("HTTP_PROXY"), https: proxy("HTTPS_PROXY"), except })
}

fn proxy_url(text: &str) -> Option<Url> {
    let text = text.trim();
    let url = Url::parse(&if text.contains("://") { text.to_owned() } else { format!("http://{text}") }).ok()?;
    matches!(url.scheme(), "http" | "https" | "socks4" | "socks4a" | "socks5" | "socks5h").then_some(url)
}

fn apify_proxy(given: &Value, environment: &Environment) -> Result<Url> {
    let bad = |problem: &str| Error::field("proxyConfiguration", problem);
    let password = environment
        .var("APIFY_PROXY_PASSWORD")
        .ok_or_else(|| bad("useApifyProxy needs APIFY_PROXY_PASSWORD in the environment; set it, or give proxyUrls"))?;
    let groups: Vec<&str> = as_list(&given["apifyProxyGroups"]).iter().filter_map(Value::as_str).collect();
    let mut user = Vec::new();
    user.extend((!groups.is_empty()).then(|| format!("groups-{}", groups.join("+"))));
    user.extend(given["apifyProxyCountry"].as_str().map(|country| format!("country-{country}")));
    let user = if user.is_empty() { "auto".to_owned() } else { user.join(",") };

    let host = environment.var("APIFY_PROXY_HOSTNAME").unwrap_or("proxy.apify.com");
    let port = environment.var("APIFY_PROXY_PORT").unwrap_or("8000");
    proxy_url(&format!("{host}:{port}"))
        .and_then(|mut url| url.set_username(&user).and(url.set_password(Some(password))).ok().map(|()| url))
        .ok_or_else(|| bad("APIFY_PROXY_HOSTNAME and APIFY_PROXY_PORT do not make an address; correct them"))
}
