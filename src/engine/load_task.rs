//! The work behind one URL: ask the source if need be, and extract a stored body again if its settings have changed.

use std::panic::AssertUnwindSafe;

use futures_util::FutureExt;
use tracing::info;
use url::Url;

use super::loader::{Loaded, Loader};
use crate::base::Failure;
use crate::record::Renderer;
use crate::source::Rendering;
use crate::state::{Document, DocumentInfo, Outcome, Visit};

pub struct LoadTask {
    pub url: Url,
    pub generation: u32,
    /// What the URL last answered.
    pub prior: Option<Visit>,
    pub plan: Plan,
    /// The packed body of a stored document that was extracted under other settings.
    pub stale_body: Option<Vec<u8>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Plan {
    /// Ask the source. With `may_reuse`, the stored document stands if it has not changed.
    Load { may_reuse: bool },
    /// The stored answer holds. The source may be asked only if the body now reads as something else, and `is_online`.
    Reread { is_online: bool },
}

pub struct Arrival {
    pub url: Url,
    pub visit: Visit,
    pub document: Option<Document>,
    pub origin: Origin,
}

/// What an arrival rests on.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// The source sent a body that differs from the stored one.
    NewBody,
    /// Any document is the stored one, perhaps extracted again.
    Stored,
    /// The stored body reads as this outcome under the run's settings. The source did not give it, so it is not stored.
    Settings,
}

impl LoadTask {
    /// Always gives an arrival, as the walk waits for one. A panic fails this URL alone.
    pub async fn run(self, loader: &Loader) -> Arrival {
        let (url, generation) = (self.url.clone(), self.generation);
        let info = self.prior.as_ref().and_then(|visit| visit.info.clone());
        AssertUnwindSafe(self.attempt(loader)).catch_unwind().await.unwrap_or_else(|_| {
            let visit = Visit::failed(generation, Failure::of_panic(), info);
            Arrival { url, visit, document: None, origin: Origin::Stored }
        })
    }

    async fn attempt(mut self, loader: &Loader) -> Arrival {
        let mut arrival = match (self.plan, self.prior.clone()) {
            (Plan::Reread { .. }, Some(visit)) => {
                Arrival { url: self.url.clone(), visit, document: None, origin: Origin::Stored }
            }
            (plan, _) => self.load(loader, plan == Plan::Load { may_reuse: true }).await,
        };
        let (None, Some(body), Some(info)) = (&arrival.document, self.stale_body.take(), arrival.visit.info.clone())
        else {
            return arrival;
        };
        info!(url = %self.url, "extracting the stored body again, as the settings or the version have changed");
        let reading = loader.reread(&self.url, body, info).await;
        let lacks_rendering = reading.as_ref().is_ok_and(|reading| {
            let DocumentInfo { renderer, unrendered, .. } = &reading.info;
            matches!(reading.inspection.rendering, Rendering::Wanted | Rendering::Required)
                && *renderer == Renderer::Static
                && unrendered.is_none()
        });
        let reread = reading.and_then(|reading| loader.conclude(&self.url, reading));
        let is_current = arrival.visit.outcome == Outcome::Document;
        let is_settled = matches!(reread, Ok(Loaded::New(..))) && !lacks_rendering;
        if is_current && !is_settled && self.plan != (Plan::Reread { is_online: false }) {
            return self.load(loader, false).await;
        }
        match reread {
            Ok(Loaded::New(info, document)) => (arrival.visit.info, arrival.document) = (Some(info), Some(document)),
            Ok(Loaded::Redirect { target, .. }) if is_current => {
                (arrival.visit.outcome, arrival.origin) = (Outcome::Redirect(target), Origin::Settings);
            }
            Err(failure) if is_current => (arrival.visit.outcome, arrival.origin) = (failure.into(), Origin::Settings),
            _ => {}
        }
        arrival
    }

    async fn load(&self, loader: &Loader, may_reuse: bool) -> Arrival {
        let stored = self.prior.as_ref().and_then(|visit| visit.info.clone());
        let (outcome, info, document, is_temporary) = match loader.load(&self.url, stored.as_ref(), may_reuse).await {
            Ok(Loaded::New(info, document)) => (Outcome::Document, Some(info), Some(document), false),
            Ok(Loaded::Unchanged(info)) => (Outcome::Document, Some(info), None, false),
            Ok(Loaded::Redirect { target, is_temporary }) => (Outcome::Redirect(target), stored, None, is_temporary),
            Err(failure) => (failure.into(), stored, None, false),
        };
        let origin = if document.is_some() { Origin::NewBody } else { Origin::Stored };
        Arrival {
            url: self.url.clone(),
            visit: Visit { generation: self.generation, outcome, info, is_temporary },
            document,
            origin,
        }
    }
}
