//! `env:NAME` in a secret field, which stands for the value of an environment variable.

use std::sync::LazyLock;

use regex::Regex;
use serde_json::Value;

use super::Environment;
use crate::base::{Error, Result, pattern};

/// A hosted job may name only the variables that were set for jobs, never the operator's own credentials.
pub const HOSTED_PREFIX: &str = "SITEMILL_SECRET_";

/// Inside a secret field, these say where a value goes and are no secret themselves.
const LABELS: [&str; 7] = ["name", "key", "domain", "path", "useApifyProxy", "apifyProxyGroups", "apifyProxyCountry"];

/// A reference as a whole value, or as the end of a header, a cookie or a proxy's login.
static REFERENCE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?:^|[\s:=])(env:([A-Za-z_][A-Za-z0-9_]*))\s*(?:$|[;@\n])"));

/// A header, cookie or value in which nothing but the reference can be secret.
static ONLY_A_REFERENCE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"^\s*(?:[\w.-]+\s*[:=]\s*)?(?:[A-Za-z]{1,12} (?:[a-z]+=)?)?env:[A-Za-z_][A-Za-z0-9_]*\s*$")
});

/// A proxy's address with no login, or with a reference for its password.
static PLAIN_PROXY: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^\s*(?:\w+://)?(?:(?:[\w.-]+:)?env:\w+@)?[\w.:\[\]-]+/?\s*$"));

/// The numbers and non-empty texts of a secret field that may be secret.
pub fn values_in(value: &mut Value) -> Vec<&mut Value> {
    match value {
        Value::Array(items) => items.iter_mut().flat_map(values_in).collect(),
        Value::Object(fields) => {
            // In a plain object of headers or cookies, every field is a value, whatever its name.
            let only = fields.contains_key("value").then_some("value");
            let has_labels = fields.contains_key("useApifyProxy");
            let is_secret = |name: &str| only.map_or(!has_labels || !LABELS.contains(&name), |only| only == name);
            let is_plain = only.is_some() && !fields.contains_key("name") && !fields.contains_key("key");
            let secrets = fields.iter_mut().filter(|(name, _)| is_plain || is_secret(name));
            secrets.flat_map(|(_, value)| values_in(value)).collect()
        }
        Value::Null | Value::Bool(_) => Vec::new(),
        _ if *value == "" => Vec::new(),
        _ => vec![value],
    }
}

/// Replaces each reference in the value of `field` with its variable's value.
pub fn resolve(field: &str, value: &mut Value, environment: &Environment) -> Result<()> {
    let look_up = |name: &str| {
        if environment.is_hosted() && !name.starts_with(HOSTED_PREFIX) {
            return Err(Error::field(field, format!("a job may not read {name} here; use env:{HOSTED_PREFIX}NAME")));
        }
        environment.var(name).ok_or_else(|| Error::field(field, format!("the environment has no {name}; set it")))
    };
    for secret in values_in(value) {
        let Some(text) = secret.as_str() else { continue };
        let (mut resolved, mut copied) = (String::new(), 0);
        for found in REFERENCE.captures_iter(text) {
            let reference = found.get(1).expect("the group is not optional");
            resolved.extend([&text[copied..reference.start()], look_up(&found[2])?]);
            copied = reference.end();
        }
        if copied > 0 {
            resolved.push_str(&text[copied..]);
            // A variable may hold a whole object or list.
            let shaped =
                serde_json::from_str(&resolved).ok().filter(|json: &Value| json.is_object() || json.is_array());
            *secret = shaped.unwrap_or(resolved.into());
        }
    }
    Ok(())
}

/// Whether the value of `field` holds no secret, so that it may be stored and shown.
pub fn is_safe_to_store(field: &str, value: &Value) -> bool {
    let is_known = |name: &String| name == "proxyUrls" || LABELS.contains(&name.as_str());
    let is_proxy = field == "proxyConfiguration" && value.as_object().is_none_or(|fields| fields.keys().all(is_known));
    let is_safe = |text: &str| {
        let mut parts = text.split([';', '\n']).filter(|part| !part.trim().is_empty());
        parts.all(|part| ONLY_A_REFERENCE.is_match(part)) || is_proxy && PLAIN_PROXY.is_match(text)
    };
    values_in(&mut value.clone()).iter().all(|secret| secret.as_str().is_some_and(is_safe))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn environment() -> Environment {
        [("A", "one"), ("B", "two"), ("JAR", r#"{"a": "1"}"#), ("SITEMILL_SECRET_A", "three")]
            .into_iter()
            .map(|(name, value)| (name.to_owned(), value.to_owned()))
            .collect()
    }

    #[test]
    fn a_reference_is_read_in_every_shape_and_only_references_may_be_stored() {
        for (mut given, meant, is_safe) in [
            (json!("env:A"), json!("one"), true),
            (json!("env:JAR"), json!({"a": "1"}), true),
            (json!(["Authorization: Bearer env:A"]), json!(["Authorization: Bearer one"]), true),
            (json!("a=env:A; b=env:B"), json!("a=one; b=two"), true),
            (json!({"X-Key": "env:A"}), json!({"X-Key": "one"}), true),
            (
                json!([{"name": "a", "value": "env:A", "expires": 5}]),
                json!([{"name": "a", "value": "one", "expires": 5}]),
                true,
            ),
            (json!("a=secret; b=env:B"), json!("a=secret; b=two"), false),
            (json!({"value": "env:A", "other": "secret"}), json!({"value": "one", "other": "secret"}), false),
            (json!({"pin": 1234}), json!({"pin": 1234}), false),
            (json!("a=myenv:A"), json!("a=myenv:A"), false),
        ] {
            assert_eq!(is_safe_to_store("cookies", &given), is_safe, "{given}");
            resolve("cookies", &mut given, &environment()).unwrap();
            assert_eq!(given, meant);
        }
        assert!(is_safe_to_store("proxyConfiguration", &json!({"proxyUrls": ["http://proxy.example:8000"]})));
        for proxy in [json!("http://me:secret@host"), json!("http://host/?token=secret"), json!({"password": "secret"})]
        {
            assert!(!is_safe_to_store("proxyConfiguration", &proxy), "{proxy}");
        }
        let mut proxy = json!("http://me:env:A@host");
        assert!(is_safe_to_store("proxyConfiguration", &proxy));
        resolve("proxyConfiguration", &mut proxy, &environment()).unwrap();
        assert_eq!(proxy, "http://me:one@host");
    }

    #[test]
    fn a_hosted_job_reads_only_the_variables_that_were_set_for_jobs() {
        let read = |text: &str, environment: Environment| {
            let mut value = json!(text);
            resolve("headers", &mut value, &environment).map(|()| value).map_err(|error| error.to_string())
        };
        assert_eq!(read("env:SITEMILL_SECRET_A", environment().hosted()), Ok(json!("three")));
        assert!(read("env:A", environment().hosted()).unwrap_err().contains("may not read A"));
        assert!(read("env:C", environment()).unwrap_err().contains("has no C; set it"));
    }
}
