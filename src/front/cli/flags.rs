//! Flags for the input's fields, made from their one definition.

use std::io::Read;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, ArgMatches, Command};
use serde_json::Value;

use crate::base::{Error, Result};
use crate::front::log;
use crate::input::fields::{self, FIELDS, Field, Kind};
use crate::input::values::is_blank;
use crate::input::{Environment, Input, Job};

/// Which fields a command has flags for.
pub trait Selection {
    fn takes(field: &Field) -> bool;
}

/// Where the commands that work on stored crawls look for them.
#[derive(clap::Args)]
pub struct Place {
    /// A crawl's folder, or a folder of crawls
    #[arg(long, short, value_name = "DIR", default_value = "out")]
    pub out: PathBuf,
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
        job.warnings().iter().for_each(|warning| log::warn(warning));
        Ok(job)
    }
}

impl<S: Selection> InputFlags<S> {
    /// The selected fields alone, so that a whole job's file can be given for their sake.
    pub fn selected_input(self) -> Result<Input> {
        let mut input = self.input(Vec::new())?;
        input.fields_mut().retain(|key, value| !is_blank(value) && fields::find(key.trim()).is_some_and(S::takes));
        Ok(input)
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
        Kind::Choice(words) => with_value("WORD", format!(": {}; default {}", words.join(", "), words[0])),
        Kind::Choices(words) => with_value("WORD", format!(": {}", words.join(", "))).action(ArgAction::Append),
        Kind::List | Kind::Json => with_value("TEXT", ", repeatable".to_owned()).action(ArgAction::Append),
    }]
}

fn value(matches: &ArgMatches, field: &Field, flag: &str) -> Option<Value> {
    match field.kind {
        Kind::Switch(_) if matches.get_flag(flag) => Some(true.into()),
        Kind::Switch(_) => matches.get_flag(&negated(flag)).then_some(false.into()),
        Kind::Choices(_) | Kind::List => Some(matches.get_many::<String>(flag)?.cloned().collect()),
        Kind::Json => {
            let shaped = |text: &String| {
                let json = serde_json::from_str(text).ok().filter(|json: &Value| json.is_object() || json.is_array());
                json.unwrap_or_else(|| text.as_str().into())
            };
            let items: Vec<Value> = matches.get_many(flag)?.map(shaped).collect();
            Some(<[Value; 1]>::try_from(items).map_or_else(Value::from, |[only]| only))
        }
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

#[cfg(test)]
mod tests {
    use clap::{Args, FromArgMatches};
    use serde_json::json;

    use super::*;

    struct All;

    impl Selection for All {
        fn takes(_: &Field) -> bool {
            true
        }
    }

    fn given(words: &[&str]) -> Vec<(&'static str, Value)> {
        let command = InputFlags::<All>::augment_args(Command::new("test").no_binary_name(true));
        InputFlags::<All>::from_arg_matches(&command.try_get_matches_from(words).unwrap()).unwrap().given
    }

    #[test]
    fn every_flag_sets_its_own_field() {
        for (field, flag) in flagged::<All>() {
            let (on, off) = (format!("--{flag}"), format!("--no-{flag}"));
            match field.kind {
                Kind::Switch(_) => {
                    assert_eq!(given(&[&off, &on]), [(field.name, json!(true))]);
                    assert_eq!(given(&[&on, &off]), [(field.name, json!(false))]);
                }
                Kind::Choices(_) | Kind::List | Kind::Json => {
                    assert_eq!(given(&[&on, "a", &on, "b"]), [(field.name, json!(["a", "b"]))]);
                }
                _ => assert_eq!(given(&[&on, "a"]), [(field.name, json!("a"))]),
            }
        }
    }

    #[test]
    fn a_flag_takes_the_object_that_its_help_shows() {
        let proxies = json!({"proxyUrls": ["a", "b"]});
        assert_eq!(given(&["--proxy", &proxies.to_string()]), [("proxyConfiguration", proxies)]);
    }
}
