//! Everything that goes to stderr: messages for the user, and the `tracing` events that `-v` and `RUST_LOG` turn on.

mod layer;
mod line;
mod redact;

use tracing::Level;
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::layer::SubscriberExt;

use self::layer::LogLayer;
pub use self::line::{Line, LogFormat, hide_while_writing, is_json};
use crate::input::Environment;

#[derive(clap::Args)]
#[command(next_help_heading = "Logging")]
pub struct LogFlags {
    /// Log each decision with its URL; -vv also logs each request. RUST_LOG picks levels by module
    #[arg(short, long, action = clap::ArgAction::Count, global = true)]
    verbose: u8,
    /// How to write to stderr: as text, or as one JSON object a line
    #[arg(long, value_name = "FORMAT", value_enum, default_value_t = LogFormat::Text, global = true)]
    log_format: LogFormat,
}

impl LogFlags {
    /// Sets up the log of this process.
    pub fn install(&self, environment: &Environment) {
        line::set_format(self.log_format);
        let targets = match (self.verbose, environment.var("RUST_LOG")) {
            (0, None) => return,
            (0, Some(directives)) => match directives.parse() {
                Ok(targets) => targets,
                Err(error) => return warn(&format!("RUST_LOG is ignored: {error}; write it like sitemill::net=debug")),
            },
            (1, _) => Targets::new().with_default(LevelFilter::INFO),
            _ => Targets::new().with_default(LevelFilter::DEBUG),
        };
        // This fails only if a program that embeds the command line has a subscriber already, which then stays.
        tracing::subscriber::set_global_default(tracing_subscriber::registry().with(LogLayer(targets))).ok();
    }
}

pub fn say(message: &str) {
    Line::new(Level::INFO, message).write_plain("");
}

pub fn warn(message: &str) {
    Line::new(Level::WARN, message).write_plain("warning: ");
}

pub fn error(message: &str) {
    Line::new(Level::ERROR, message).write_plain("error: ");
}
