//! What a release accepted, every later one accepts.

use std::collections::BTreeSet;

use clap::CommandFactory;

use super::Arguments;
use crate::input::fields::{FIELDS, Kind};

/// A line for each command, flag, input field, alias and word that may be given today.
fn interface() -> BTreeSet<String> {
    let mut lines = BTreeSet::new();
    let mut root = Arguments::command();
    // This gives each command the global flags.
    root.build();
    for command in root.get_subcommands() {
        let name = command.get_name();
        lines.insert(format!("command {name}"));
        for flag in command.get_arguments() {
            let long = flag.get_long().map_or("ARGUMENT".to_owned(), |long| format!("--{long}"));
            let takes = if flag.get_action().takes_values() && !flag.is_positional() { " VALUE" } else { "" };
            lines.extend(flag.get_short().map(|short| format!("{name} -{short} is {long}")));
            let words = flag.get_possible_values().into_iter().filter(|_| flag.get_action().takes_values());
            lines.extend(words.map(|word| format!("{name} {long} {}", word.get_name())));
            lines.insert(format!("{name} {long}{takes}"));
        }
    }
    for field in FIELDS {
        lines.extend(field.spellings().map(|spelling| format!("field {spelling} is {}", field.name)));
        if let Kind::Choice(words) | Kind::Choices(words) = field.kind {
            lines.extend(words.iter().map(|word| format!("field {} takes {word}", field.name)));
        }
    }
    lines
}

#[test]
fn each_released_command_flag_and_input_field_is_still_accepted() {
    let (now, released) = (interface(), include_str!("../../../tests/fixtures/first_release_interface.txt"));
    let gone: Vec<&str> = released.lines().filter(|line| !now.contains(*line)).collect();
    assert!(gone.is_empty() && released.lines().count() > 300, "{gone:#?}");
}
