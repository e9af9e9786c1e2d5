//! A job as a message: versioned, identified, and free of secrets.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::base::{Error, Result};
use crate::input::secrets::{self, HOSTED_PREFIX};
use crate::input::{Environment, Input, Job, S3Location, fields};

const VERSION: u64 = 1;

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
        let mut checked = envelope.input.clone();
        for (key, value) in &mut checked {
            if let Some(field) = fields::find(key.trim()).filter(|field| field.secret) {
                secrets::values_in(value).into_iter().try_for_each(|secret| stand_in(field.name, secret))?;
            }
        }
        // The workers may have the providers' keys in their usual variables.
        let keys = ["OPENAI_API_KEY", "COHERE_API_KEY"].map(|name| (name.to_owned(), "key".to_owned()));
        let (job, location) = hosted_job(checked, &keys.into_iter().collect())?;
        if !job.fetch.logins.is_empty() {
            let fix = format!("give it as the Authorization header, with env:{HOSTED_PREFIX}NAME for its value");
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
        hosted_job(self.input.clone(), environment)
    }
}

fn hosted_job(input: Map<String, Value>, environment: &Environment) -> Result<(Job, S3Location)> {
    let mut job = Job::new(&input.into(), &environment.clone().hosted())?;
    let missing = || Error::field("s3Uri", "a queued job needs one, such as s3://bucket/site/");
    let location = job.output.s3.take().ok_or_else(missing)?;
    Ok((job, location))
}

/// Replaces a reference with a value of the right shape for `field`, and refuses anything else.
fn stand_in(field: &str, secret: &mut Value) -> Result<()> {
    let Some(text) = secret.as_str() else { return Ok(()) };
    if !text.strip_prefix("env:").is_some_and(|name| name.starts_with(HOSTED_PREFIX)) {
        let fix = format!("write env:{HOSTED_PREFIX}NAME, and set that variable on the workers");
        return Err(Error::field(field, format!("a secret may not go in a message; {fix}")));
    }
    *secret = match field {
        "headers" => "Name: value",
        "proxyConfiguration" => "http://proxy.example",
        _ => "name=value",
    }
    .into();
    Ok(())
}
