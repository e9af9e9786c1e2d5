//! Flags for the input's fields, made from their one definition.

use std::io::Read;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, ArgMatches, Command};
use serde_json::Value;

use super::terminal;
use crate::error::{Error, Result};
use crate::input::fields::{FIELDS, Field, Kind};
use crate::input::{Environment, Input, Job};

/// Which fields a command has flags for.
pub trait Selection {
    fn takes(field: &Field) -> bool;
}

/// `--input`, and the flags that override its fields.
pub struct InputFlags<S> {
    file: Option<PathBuf>,
    given: Vec<(&'static str, Value)>,
    selection: PhantomData<S>,
}

impl<S> InputFlags<S> {
    /// The input file with the flags laid over it, and `starts` if there are any.
    pub fn input(self, starts: Vec<String>) -> Result<Input> {
        let mut input = self.file.as_deref().map(read_input).transpose()?.unwrap_or_default();
        for (name, value) in self.given.into_iter().chain((!starts.is_empty()).then(|| ("startUrls", starts.into()))) {
            input.set(name, value);
        }
        Ok(input)
    }

    /// Checks the job, and prints its warnings.
    pub fn job(self, starts: Vec<String>) -> Result<Job> {
        let job = Job::new(&self.input(starts)?, &Environment::of_process())?;
        job.warnings().iter().for_each(|warning| terminal::say(&format!("warning: {warning}")));
        Ok(job)
    }
}

/// The bytes of a file, or of standard input for `-`.
pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = if path == "-" { std::io::stdin().read_to_end(&mut bytes).map(|_| bytes) } else { std::fs::read(path) };
    read.map_err(|error| Error::Input(format!("cannot read {}: {error}; check the path", path.display())))
}

pub fn read_input(path: &Path) -> Result<Input> {
    Input::parse(&read_file(path)?).map_err(|error| Error::Input(format!("{}: {error}", path.display())))
}

fn flagged<S: Selection>() -> impl Iterator<Item = (&'static Field, &'static str)> {
    FIELDS.iter().filter(|field| S::takes(field)).filter_map(|field| Some((field, field.flag?)))
}

fn negated(flag: &str) -> String {
    format!("no-{flag}")
}

fn arguments(field: &Field, flag: &'static str) -> Vec<Arg> {
    let named = |name: String| Arg::new(name.clone()).long(name).help_heading(format!("{:?}", field.stage));
    let help = |note: String| format!("{} [{}{note}]", field.help, field.name);
    let with_value = |name: &'static str, note: String| {
        named(flag.to_owned()).value_name(name).allow_negative_numbers(true).help(help(note))
    };
    vec![match field.kind {
        Kind::Switch(default) => {
            // Both forms work, to override a file either way. Help shows the one that departs from the default.
            let on = named(flag.to_owned()).help(help(String::new())).overrides_with(negated(flag));
            let off = named(negated(flag)).help(format!("Turn off: {}", help(String::new())));
            return vec![on.action(ArgAction::SetTrue).hide(default), off.action(ArgAction::SetTrue).hide(!default)];
        }
        Kind::Integer { default, .. } => with_value("N", default.map(|n| format!(", default {n}")).unwrap_or_default()),
        Kind::Share => with_value("0..1", String::new()),
        Kind::Text => with_value("TEXT", String::new()),
        Kind::Choice(words) => with_value("WORD", format!(": {}", words.join(", "))),
        Kind::Choices(words) => {
            with_value("WORD", format!(": {}", words.join(", "))).action(ArgAction::Append).value_delimiter(',')
        }
        Kind::List | Kind::Json => with_value("TEXT", ", repeatable".to_owned()).action(ArgAction::Append),
    }]
}

fn value(matches: &ArgMatches, field: &Field, flag: &str) -> Option<Value> {
    match field.kind {
        Kind::Switch(_) if matches.get_flag(flag) => Some(true.into()),
        Kind::Switch(_) => matches.get_flag(&negated(flag)).then_some(false.into()),
        Kind::Choices(_) | Kind::List | Kind::Json => Some(matches.get_many::<String>(flag)?.cloned().collect()),
        _ => matches.get_one::<String>(flag).map(|text| text.as_str().into()),
    }
}

impl<S: Selection> clap::Args for InputFlags<S> {
    fn augment_args(command: Command) -> Command {
        let file =
            Arg::new("input").long("input").short('i').value_name("FILE").value_parser(clap::value_parser!(PathBuf));
        let command = command.arg(file.help("A JSON input, or - for standard input. Flags override its fields"));
        command.args(flagged::<S>().flat_map(|(field, flag)| arguments(field, flag)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<S: Selection> clap::FromArgMatches for InputFlags<S> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given =
            flagged::<S>().filter_map(|(field, flag)| Some((field.name, value(matches, field, flag)?))).collect();
        Ok(Self { file: matches.get_one("input").cloned(), given, selection: PhantomData })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
