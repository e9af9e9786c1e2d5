//! What a person sees of a run: a progress bar on a terminal, or a line now and then in a log.

use std::io::{IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::harmless::harmless;
use super::log::{self, say};
use crate::base::{Observer, Progress};

/// Often enough to show life in a log, seldom enough not to fill it.
const LOG_INTERVAL: Duration = Duration::from_secs(5);

/// Writes a result to stdout: exactly for a file or a pipe, and harmless for a terminal.
pub fn print(text: &str) -> std::io::Result<()> {
    let mut stdout = std::io::stdout();
    if stdout.is_terminal() { stdout.write_all(harmless(text).as_bytes()) } else { stdout.write_all(text.as_bytes()) }
}

/// Shows a run's notices, and no progress.
pub struct Notices;

impl Observer for Notices {
    fn notice(&self, message: &str) {
        say(message);
    }
}

pub struct Terminal {
    bar: Option<ProgressBar>,
    started: Instant,
    last_line: Mutex<Instant>,
}

impl Terminal {
    pub fn new() -> Self {
        let bar = (std::io::stderr().is_terminal() && !log::is_json()).then(|| {
            let style = ProgressStyle::with_template("{spinner} {bar:24.cyan/blue} {elapsed:>3} {wide_msg}");
            let bar = ProgressBar::new(1).with_style(style.expect("the template is valid")).with_message("starting");
            bar.enable_steady_tick(Duration::from_millis(120));
            log::hide_while_writing(&bar);
            bar
        });
        Self { bar, started: Instant::now(), last_line: Mutex::new(Instant::now()) }
    }

    pub fn clear(&self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }

    fn show(&self, line: String, done: u64, total: u64) {
        if let Some(bar) = &self.bar {
            bar.set_length(total.max(1));
            bar.set_position(done);
            return bar.set_message(harmless(&line));
        }
        let mut last_line = self.last_line.lock().expect("nothing panics under this lock");
        if last_line.elapsed() >= LOG_INTERVAL {
            *last_line = Instant::now();
            say(&line);
        }
    }
}

impl Observer for Terminal {
    fn notice(&self, message: &str) {
        say(message);
    }

    fn progress(&self, Progress { loaded, pages, queued, issues, pause }: &Progress) {
        let rate = *loaded as f64 / self.started.elapsed().as_secs_f64();
        let line = format!("{pages} pages, {queued} queued, {issues} issues, {loaded} URLs loaded, {rate:.1}/s");
        let line =
            pause.map_or(line.clone(), |pause| format!("waiting {} s, as {}; {line}", pause.seconds, pause.reason));
        self.show(line, *pages as u64, (pages + queued) as u64);
    }

    fn step(&self, what: &str, done: u64, total: u64) {
        self.show(format!("{done} of {total} {what}"), done, total);
    }
}
