//! `sitemill run`: a crawl as an Apify Actor, on local Actor storage or on the platform.

mod budget;
mod feed;
mod journal;
mod limits;
mod outbox;
mod run;
#[cfg(test)]
mod schema;
mod storage;

use std::sync::Arc;
use std::time::Duration;

use self::journal::Journal;
use self::storage::{Local, Platform};
use super::exit::{Exit, stop_on_signal};
use crate::base::{Control, Result};
use crate::input::{Environment, Input};
use crate::net::apify::events::{self, Warning};

/// A run that exits is over, so one that is to move waits this long to be killed instead.
const MIGRATION_WAIT: Duration = Duration::from_secs(120);

/// Runs `input`, or else the one in the storage.
pub async fn main(input: Option<Input>) -> Result<Exit> {
    let (environment, journal) = (Environment::of_process(), Arc::new(Journal::new()));
    let control = Control::observed_by(journal.clone());
    stop_on_signal(&control);
    if !environment.is_on("APIFY_IS_AT_HOME") {
        return run::run(&Local::new(&environment), input, &environment, &journal, &control).await;
    }

    let environment = environment.hosted();
    let warning = environment.var("ACTOR_EVENTS_WEBSOCKET_URL").map(|url| {
        let (url, control, (sender, receiver)) = (url.to_owned(), control.clone(), std::sync::mpsc::channel());
        tokio::spawn(async move {
            sender.send(events::next_warning(&url).await).ok();
            control.stop();
        });
        receiver
    });
    let platform = Platform::new(&environment).await?;
    let exit = run::run(&platform, input, &environment, &journal, &control).await?;
    if exit == Exit::Interrupted && warning.is_some_and(|warning| warning.try_recv() == Ok(Warning::Migrating)) {
        platform.reboot().await?;
        tokio::time::sleep(MIGRATION_WAIT).await;
    }
    Ok(exit)
}
