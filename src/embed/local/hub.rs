//! Fetching a model from Hugging Face, once. A model's folder in the cache is either whole or absent.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use reqwest::{Client, StatusCode};

use super::encoder::Config;
use super::*;
use crate::base::waiting::Waiter;
use crate::base::{Control, Failure};
use crate::input::{Environment, LocalModel};
use crate::net::retry::{self, Retry, with_retries};
use crate::net::service;

const RETRIES: u32 = 3;

/// A download may take long, but not stand still for this long.
const READ_TIMEOUT: Duration = Duration::from_secs(120);

/// The folder that holds the model's files.
pub fn locate(model: &LocalModel, environment: &Environment, control: &Control) -> Result<PathBuf> {
    let name = match model {
        LocalModel::Folder(folder) => return Ok(folder.clone()),
        LocalModel::Hub(name) => name,
    };
    let cache = cache_folder(environment);
    let folder = cache.join(name.replace('/', "--"));
    if folder.exists() {
        return Ok(folder);
    }
    if environment.is_on("HF_HUB_OFFLINE") {
        let problem = format!("{name} is not in {}, and HF_HUB_OFFLINE is set; unset it once", cache.display());
        return Err(Error::Input(problem));
    }
    fs::create_dir_all(&cache).map_err(Error::writing(&cache))?;
    let staging = tempfile::Builder::new().prefix(".download").tempdir_in(&cache).map_err(Error::writing(&cache))?;
    // The files go in a subfolder, because other users cannot read the temporary folder itself.
    let staged = staging.path().join("model");
    let client = service::build(service::proxied_client(environment).0.read_timeout(READ_TIMEOUT))?;
    let download = Download { name, client, environment, control, waiter: Waiter::new(control), folder: &staged };
    download.require(CONFIG_FILE)?;
    Config::read(&staged).map_err(|_| Error::Input(format!("{name} is not one of {}", Config::KINDS)))?;
    control.notice(format!("Downloading {name} to {}", folder.display()));
    for file in [MODULES_FILE, WINDOW_FILE, POOLING_FILE, PROMPTS_FILE] {
        download.fetch(file)?;
    }
    download.require(TOKENIZER_FILE)?;
    download.require(WEIGHTS_FILE)?;
    match fs::rename(&staged, &folder) {
        // Another process may have downloaded the model in the meantime.
        Err(error) if !folder.exists() => Err(Error::writing(&folder)(error)),
        _ => Ok(folder),
    }
}

fn cache_folder(environment: &Environment) -> PathBuf {
    let path = |name| environment.var(name).map(PathBuf::from);
    let caches = || path("XDG_CACHE_HOME").or_else(|| Some(path("HOME").or(path("USERPROFILE"))?.join(".cache")));
    path("HF_HOME").unwrap_or_else(|| caches().unwrap_or(".cache".into()).join("huggingface")).join("sitemill")
}

struct Download<'a> {
    name: &'a str,
    client: Client,
    environment: &'a Environment,
    control: &'a Control,
    waiter: Waiter,
    folder: &'a Path,
}

impl Download<'_> {
    fn require(&self, file: &str) -> Result<()> {
        let advice = "check the model's name; a private or gated model needs HF_TOKEN";
        let missing = || Error::Input(format!("{} has no {file} on Hugging Face; {advice}", self.name));
        self.fetch(file)?.then_some(()).ok_or_else(missing)
    }

    /// Downloads one file. Returns false if the model does not have it.
    fn fetch(&self, file: &str) -> Result<bool> {
        let hub = self.environment.var("HF_ENDPOINT").unwrap_or("https://huggingface.co").trim_end_matches('/');
        let url = &format!("{hub}/{}/resolve/main/{file}", self.name);
        self.waiter.until(with_retries(Some(self.control), |attempt| async move {
            let (problem, is_retryable) = match self.try_once(url, file).await {
                Err(error) => return (Err(error), None),
                Ok(Ok(StatusCode::OK)) => return (Ok(true), None),
                // The hub answers 401 for a model that does not exist, so as not to reveal private ones.
                Ok(Ok(StatusCode::NOT_FOUND | StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN)) => {
                    return (Ok(false), None);
                }
                Ok(Ok(status)) => (format!("HTTP {status}"), retry::is_retryable_status(status)),
                Ok(Err(failure)) => (failure.to_string(), retry::is_retryable(&failure)),
            };
            let reason = format!("cannot download {}: {problem}", self.name);
            let error = Error::Service(format!("{reason}. Try again, or give a folder as the model"));
            let retry = Retry { url: url.clone(), reason, limit: RETRIES, wait: retry::backoff(attempt) };
            (Err(error), is_retryable.then_some(retry))
        }))?
    }

    async fn try_once(&self, url: &str, file: &str) -> Result<Result<StatusCode, Failure>> {
        let request = self.client.get(url);
        let request = self.environment.var("HF_TOKEN").into_iter().fold(request, reqwest::RequestBuilder::bearer_auth);
        let mut response = match crate::net::send(request, url).await {
            Ok(response) if response.status() == StatusCode::OK => response,
            other => return Ok(other.map(|response| response.status())),
        };
        let path = self.folder.join(file);
        path.parent().into_iter().try_for_each(fs::create_dir_all).map_err(Error::writing(&path))?;
        let mut output = File::create(&path).map_err(Error::writing(&path))?;
        let (mut done, total) = (0, response.content_length().filter(|_| file == WEIGHTS_FILE));
        loop {
            match response.chunk().await {
                Ok(Some(part)) => {
                    output.write_all(&part).map_err(Error::writing(&path))?;
                    done += part.len() as u64;
                    total.iter().for_each(|total| self.control.step("MB downloaded", done >> 20, total >> 20));
                }
                Ok(None) => return output.sync_all().map(|()| Ok(StatusCode::OK)).map_err(Error::writing(&path)),
                Err(error) => return Ok(Err(error.into())),
            }
        }
    }
}
