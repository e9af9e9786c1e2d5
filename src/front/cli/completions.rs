//! `sitemill completions`.

use std::io::Write;

use clap::CommandFactory;
use clap_complete::Shell;

use super::stdout_error;
use crate::base::Result;
use crate::front::exit::Exit;

const EXAMPLES: &str = "Examples:
  source <(sitemill completions bash)
      In ~/.bashrc; or with zsh, in ~/.zshrc.
  sitemill completions fish > ~/.config/fish/completions/sitemill.fish";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The shell that is to read it
    shell: Shell,
}

pub fn run(arguments: &Arguments) -> Result<Exit> {
    // The generator panics when a write fails.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut super::Arguments::command(), "sitemill", &mut script);
    std::io::stdout().write_all(&script).map_err(stdout_error)?;
    Ok(Exit::Finished)
}
