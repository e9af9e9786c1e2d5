//! A job as a message: versioned, identified, and free of secrets.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::base::{Error, Result};
use crate::input::{Environment, Input, Job, S3Location, fields};

const VERSION: u64 = 1;

/// A job may name only variables that were set for jobs, not the worker's own credentials.
const REFERENCE: &str = "env:SITEMILL_SECRET_";

/// Inside a secret field, these say where a value goes and are no secret themselves.
const LABELS: [&str; 6] = ["name", "key", "domain", "path", "apifyProxyGroups", "apifyProxyCountry"];

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Envelope {
    version: u64,
    /// A job that arrives again under the same id is not done again.
    pub job_id: String,
    /// Ties the job's log lines and events to whatever caused it.
    pub correlation_id: String,
    input: Map<String, Value>,
}

pub fn new_id() -> String {
    uuid::Builder::from_random_bytes(fastrand::u128(..).to_le_bytes()).into_uuid().to_string()
}

impl Envelope {
    /// Checks `input` as a worker would, short of its secrets. Also returns the job, for its warnings and place.
    pub fn seal(mut input: Input, correlation_id: &str) -> Result<(Self, Job, S3Location)> {
        let mut envelope = Self {
            version: VERSION,
            job_id: new_id(),
            correlation_id: correlation_id.to_owned(),
            input: input.fields_mut().clone(),
        };
        let stand_in = |field: &str, text: &str| match (text.starts_with(REFERENCE), field) {
            (false, _) => Err(Error::field(
                field,
                format!(
                    "a secret may not go in a message; write {REFERENCE}NAME, and set that variable on the workers"
                ),
            )),
            (true, "headers") => Ok("Name: value".into()),
            (true, "proxyConfiguration") => Ok("http://proxy.example".into()),
            (true, _) => Ok("name=value".into()),
        };
        // The workers may have the providers' keys in their usual variables.
        let keys = ["OPENAI_API_KEY", "COHERE_API_KEY"].map(|name| (name.to_owned(), "key".to_owned()));
        let (job, location) = envelope.job(&keys.into_iter().collect(), &stand_in)?;
        if !job.fetch.logins.is_empty() {
            let fix = format!("give it as the Authorization header, with {REFERENCE}NAME for its value");
            return Err(Error::field("startUrls", format!("a password may not go in a message; {fix}")));
        }
        // A field that is not known has no effect, and may be a secret one misspelt.
        envelope.input.retain(|key, _| fields::find(key.trim()).is_some());
        Ok((envelope, job, location))
    }

    pub fn parse(body: &str) -> Result<Self> {
        let unreadable =
            |error| Error::Input(format!("the message is not a job ({error}); send jobs with `sitemill submit`"));
        let value: Value = serde_json::from_str(body).map_err(unreadable)?;
        if let Some(version) = value.get("version").filter(|version| **version != VERSION) {
            return Err(Error::Input(format!(
                "the message has version {version}, and this worker knows {VERSION}; upgrade it"
            )));
        }
        serde_json::from_value(value).map_err(unreadable)
    }

    /// The job, with its secrets from `environment`, and where its results go.
    pub fn open(&self, environment: &Environment) -> Result<(Job, S3Location)> {
        let look_up = |field: &str, text: &str| {
            let Some(name) = text.strip_prefix("env:").filter(|_| text.starts_with(REFERENCE)) else {
                return Ok(text.into());
            };
            let secret = environment
                .var(name)
                .ok_or_else(|| Error::field(field, format!("this worker has no {name}; set it")))?;
            // A variable may hold a whole object or list.
            Ok(serde_json::from_str(secret)
                .ok()
                .filter(|value: &Value| value.is_object() || value.is_array())
                .unwrap_or(secret.into()))
        };
        self.job(environment, &look_up)
    }

    fn job(
        &self,
        environment: &Environment,
        secret: &dyn Fn(&str, &str) -> Result<Value>,
    ) -> Result<(Job, S3Location)> {
        let mut input = self.input.clone();
        for (key, value) in &mut input {
            if let Some(field) = fields::find(key.trim()).filter(|field| field.secret) {
                replace_texts(value, &|text| secret(field.name, text))?;
            }
        }
        let mut job = Job::new(&input.into(), &environment.clone().hosted())?;
        let location = job
            .output
            .s3
            .take()
            .ok_or_else(|| Error::field("s3Uri", "a queued job needs one, such as s3://bucket/site/"))?;
        Ok((job, location))
    }
}

fn replace_texts(value: &mut Value, replace: &dyn Fn(&str) -> Result<Value>) -> Result<()> {
    match value {
        Value::String(text) if !text.is_empty() => *value = replace(text)?,
        Value::Array(items) => items.iter_mut().try_for_each(|item| replace_texts(item, replace))?,
        Value::Object(fields) => {
            // In a plain object of headers or cookies, every field is a value, whatever its name.
            let has_labels = fields.contains_key("value") || fields.contains_key("useApifyProxy");
            let mut secrets = fields.iter_mut().filter(|(name, _)| !(has_labels && LABELS.contains(&name.as_str())));
            secrets.try_for_each(|(_, value)| replace_texts(value, replace))?;
        }
        _ => {}
    }
    Ok(())
}
