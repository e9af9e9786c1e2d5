//! A job as its folder keeps it: complete enough to run again from anywhere, and free of secrets.

use std::collections::BTreeSet;

use reqwest::header::AUTHORIZATION;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::fields::{self, FIELDS, Field, Stage};
use super::values::default_of;
use super::{Environment, Input, Job, Provider, Start, secrets};
use crate::base::{Error, Result};

/// Stands for a value that is not kept.
const HIDDEN: &str = "(secret)";

/// The name in `secrets` of a `user:password@` in a URL, or of the header that takes its place.
const LOGIN: &str = "login";

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct StoredJob {
    /// The fields that were given, except those that hold a secret's value.
    input: Map<String, Value>,
    /// The fields from which the job had a secret, wherever that came from.
    secrets: BTreeSet<String>,
    /// The names of the headers and cookies whose values are not kept.
    sent: BTreeSet<String>,
}

/// Accepting a loss is a decision about one run, and a dataset's fields have no part in a crawl.
fn lasting_fields() -> impl Iterator<Item = &'static Field> {
    FIELDS.iter().filter(|field| field.stage != Stage::Dataset && field.name != "allowMassRemoval")
}

impl StoredJob {
    pub fn of(job: &Job) -> Self {
        let mut stored = Self::default();
        for field in lasting_fields() {
            let Some(given) = job.written.given(field.name) else { continue };
            match lasting_value(job, field, given) {
                Some(value) => _ = stored.input.insert(field.name.to_owned(), value),
                None => _ = stored.secrets.insert(field.name.to_owned()),
            }
        }
        stored.input.insert("sourceId".to_owned(), job.source_id.as_str().into());
        let embedder = &job.index.embedder.provider;
        let had = [
            (LOGIN, !job.fetch.logins.is_empty()),
            ("qdrantApiKey", job.index.qdrant.as_ref().is_some_and(|qdrant| qdrant.endpoint.key.is_some())),
            ("embeddingsApiKey", matches!(embedder, Provider::Hosted(_, endpoint) if endpoint.key.is_some())),
        ];
        stored.secrets.extend(had.into_iter().filter(|(_, had)| *had).map(|(name, _)| name.to_owned()));
        stored.sent = sent_by(job).filter(|(field, _)| stored.secrets.contains(*field)).map(|(_, name)| name).collect();
        stored
    }

    /// Takes over the secrets of `earlier` that this job lacks. An offline run needs none, and the next refresh does.
    pub fn keep_secrets_of(&mut self, earlier: &Self) {
        for (name, reference) in &earlier.input {
            if fields::find(name).is_some_and(|field| field.secret) && !self.has(name) {
                self.input.insert(name.clone(), reference.clone());
            }
        }
        self.secrets.extend(earlier.secrets.iter().cloned());
        self.sent.extend(earlier.sent.iter().cloned());
    }

    fn has(&self, name: &str) -> bool {
        self.input.contains_key(name) || self.secrets.contains(name)
    }

    /// The stored fields, with those of `supplied` laid over them.
    pub fn input(&self, supplied: &Input) -> Input {
        let mut input = Input::from(self.input.clone());
        for (key, value) in &supplied.0 {
            input.set(fields::find(key.trim()).map_or(key, |field| field.name), value.clone());
        }
        input
    }

    /// The fields that decide which URLs belong to the crawl. They need no secret.
    pub fn scope_input(&self) -> Input {
        let mut input = self.input.clone();
        input.retain(|name, _| fields::find(name).is_some_and(|field| field.stage == Stage::Scope));
        input.into()
    }

    /// The job to run again. It is refused if it lacks a secret that it had.
    pub fn job(&self, supplied: &Input, environment: &Environment) -> Result<Job> {
        let job = Job::new(&self.input(supplied), environment)?;
        let again = Self::of(&job);
        let has = |name: &str| again.has(name) || name == LOGIN && job.fetch.headers.contains_key(AUTHORIZATION);
        let Some(lacking) = self.secrets.iter().find(|name| !has(name)) else {
            let sent: BTreeSet<String> = sent_by(&job).map(|(_, name)| name).collect();
            let Some(name) = self.sent.difference(&sent).next() else { return Ok(job) };
            return Err(Error::Input(format!(
                "the job also had {name}; give that too, or change the job with `sitemill crawl`"
            )));
        };
        let how = match (lacking.as_str(), fields::find(lacking).filter(|field| field.secret).map(|field| field.flag)) {
            (LOGIN, _) => "give it with --header 'Authorization: Basic env:NAME'".to_owned(),
            (_, Some(Some(flag))) => format!("give it with --{flag}. Written as env:NAME, it is remembered"),
            (_, Some(None)) => "set its usual environment variable, or give it in the --input file".to_owned(),
            (_, None) => "run the crawl command again instead".to_owned(),
        };
        Err(Error::Input(format!("the job had a secret in {lacking}, and a folder keeps none; {how}")))
    }

    /// Every setting that has a value, given or by default.
    pub fn settings(&self) -> Map<String, Value> {
        let settings = lasting_fields().map(|field| (field.name.to_owned(), self.setting(field)));
        let login = self.secrets.contains(LOGIN).then(|| (LOGIN.to_owned(), HIDDEN.into()));
        settings.filter(|(_, value)| !value.is_null()).chain(login).collect()
    }

    fn setting(&self, field: &Field) -> Value {
        let hidden = || self.secrets.contains(field.name).then(|| HIDDEN.into());
        self.input.get(field.name).cloned().or_else(hidden).unwrap_or_else(|| default_of(field.kind))
    }

    /// Names each setting that is not what it was in `earlier`.
    pub fn differences_from(&self, earlier: &Self) -> Vec<String> {
        let (now, before) = (self.settings(), earlier.settings());
        let shown = |value: Option<&Value>| value.map_or("not set".to_owned(), Value::to_string);
        // Left out, `searchIndex` stays as it is.
        let names = lasting_fields().map(|field| field.name).chain([LOGIN]);
        let names = names.filter(|name| *name != "searchIndex" || self.has(name) && earlier.has(name));
        let changed = names.filter(|name| now.get(*name) != before.get(*name));
        changed.map(|name| format!("{name} is {}, and was {}", shown(now.get(name)), shown(before.get(name)))).collect()
    }
}

/// Each header and cookie of the job, by its field and in words.
fn sent_by(job: &Job) -> impl Iterator<Item = (&'static str, String)> {
    let headers = job.fetch.headers.keys().map(|name| ("headers", format!("the header {name}")));
    let names = job.fetch.cookies.iter().filter_map(|cookie| cookie.pair.split('=').next());
    headers.chain(names.map(|name| ("cookies", format!("the cookie {name}"))))
}

/// The value in a form that means the same in any working directory, or `None` if it holds a secret.
fn lasting_value(job: &Job, field: &Field, given: &Value) -> Option<Value> {
    let start = |start: &Start| match start {
        Start::Page(url) => json!(url),
        Start::List(url) => json!({"requestsFromUrl": url}),
    };
    match field.name {
        "startUrls" => Some(job.scope.starts.iter().map(start).collect()),
        "sitemapUrls" => Some(json!(job.scope.sitemap_urls)),
        "embeddingsConfig" => embeddings_config(job),
        // Its query is not used, and may hold a key.
        "qdrantUrl" => Some(given.as_str()?.split('?').next().into()),
        name => (!field.secret || secrets::is_safe_to_store(name, given)).then(|| given.clone()),
    }
}

/// Only the settings that were understood, as any other may be a key. So may the query of an address.
fn embeddings_config(job: &Job) -> Option<Value> {
    let mut config = job.index.embedder.to_remember()["embeddingsConfig"].take();
    if let Provider::Hosted(_, endpoint) = &job.index.embedder.provider {
        let is_plain = endpoint.url.query_pairs().all(|(name, _)| name == "api-version");
        config["baseUrl"] = is_plain.then(|| json!(endpoint.url))?;
    }
    config.as_object_mut()?.retain(|_, value| !value.is_null());
    Some(config)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn input(fields: Value) -> Input {
        serde_json::from_value::<Map<_, _>>(fields).unwrap().into()
    }

    #[test]
    fn no_secret_is_stored_and_a_job_that_lacks_one_is_refused() {
        let base_url = json!({"baseUrl": "http://model.example/v1?key=hunter2"});
        for (field, value, lacking) in [
            ("startUrls", json!("https://me:hunter2@site.example/"), "login"),
            ("headers", json!({"X-Key": "hunter2"}), "headers"),
            ("initialCookies", json!("a=hunter2"), "cookies"),
            ("proxy", json!("http://me:hunter2@proxy.example"), "proxyConfiguration"),
            ("qdrantApiKey", json!("hunter2"), "qdrantApiKey"),
            ("embeddingsApiKey", json!("hunter2"), "embeddingsApiKey"),
            ("embeddingsConfig", base_url, "embeddingsConfig"),
        ] {
            let mut given = input(json!({
                "startUrls": "https://site.example/", "qdrantUrl": "localhost", "embeddings": "OpenAI",
                "embeddingsConfig": {"api_key": "hunter2"}, "misspelt": "hunter2",
            }));
            given.set(field, value.clone());
            let stored = StoredJob::of(&Job::new(&given, &Environment::default()).unwrap());
            assert!(!json!([stored, stored.settings()]).to_string().contains("hunter2"), "{field}");
            let refusal = stored.job(&Input::default(), &Environment::default()).err().unwrap().to_string();
            assert!(refusal.contains(&format!("a secret in {lacking},")), "{refusal}");
            assert!(stored.job(&input(json!({field: value})), &Environment::default()).is_ok(), "{field}");
        }
    }

    #[test]
    fn a_header_that_is_not_given_again_is_named() {
        let given = input(json!({"startUrls": "https://site.example/", "headers": ["X-Team: a", "X-Key: b"]}));
        let stored = StoredJob::of(&Job::new(&given, &Environment::default()).unwrap());
        let refusal = stored.job(&input(json!({"headers": "X-Key: c"})), &Environment::default()).err().unwrap();
        assert!(refusal.to_string().contains("also had the header x-team"), "{refusal}");
    }

    #[test]
    fn a_stored_job_runs_again_as_it_was_but_accepts_no_further_loss() {
        let environment: Environment = [("KEY".to_owned(), "hunter2".to_owned())].into_iter().collect();
        let given = input(json!({
            "domain": "site.example/docs/", "headers": "X-Key: env:KEY", "chunkSize": "150", "allowMassRemoval": true,
        }));
        let job = Job::new(&given, &environment).unwrap();
        let stored = StoredJob::of(&job);
        let again = stored.job(&Input::default(), &environment).unwrap();
        assert_eq!(again.fetch.headers["x-key"], "hunter2");
        assert_eq!(
            (again.fingerprints.fetch, again.fingerprints.build),
            (job.fingerprints.fetch, job.fingerprints.build)
        );
        assert!(!again.scope.allow_mass_removal);
        assert_eq!(StoredJob::of(&again).differences_from(&stored), [""; 0]);

        let plain = Job::new(&input(json!({"startUrls": "https://site.example/docs/"})), &environment).unwrap();
        assert_eq!(
            StoredJob::of(&plain).differences_from(&stored),
            [r#"headers is not set, and was "X-Key: env:KEY""#, "chunkSize is 800, and was 150"]
        );
    }
}
