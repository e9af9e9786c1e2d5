//! What a run says: to the terminal as any crawl does, and in short to its status line and `RUN_LOG`.

use std::sync::{Mutex, MutexGuard};

use crate::base::{Observer, Progress, dates};
use crate::front::harmless::harmless;
use crate::front::terminal::Terminal;

pub struct Journal {
    terminal: Terminal,
    kept: Mutex<(String, Progress)>,
}

impl Journal {
    pub fn new() -> Self {
        Self { terminal: Terminal::new(), kept: Mutex::default() }
    }

    /// Adds to the log without printing.
    pub fn note(&self, text: &str) {
        self.kept().0.push_str(&format!("{} {}\n", dates::now(), harmless(text.trim_end())));
    }

    /// Ends the progress display, and returns the log.
    pub fn close(&self) -> String {
        self.terminal.clear();
        self.kept().0.clone()
    }

    pub fn status(&self) -> String {
        let Progress { pages, queued, issues, .. } = self.kept().1;
        format!("Crawling: {pages} pages, {queued} queued, {issues} issues")
    }

    fn kept(&self) -> MutexGuard<'_, (String, Progress)> {
        self.kept.lock().expect("nothing panics under this lock")
    }
}

impl Observer for Journal {
    fn notice(&self, message: &str) {
        self.terminal.notice(message);
        self.note(message);
    }

    fn step(&self, what: &str, done: u64, total: u64) {
        self.terminal.step(what, done, total);
    }

    fn progress(&self, progress: &Progress) {
        self.terminal.progress(progress);
        self.kept().1 = *progress;
    }
}
