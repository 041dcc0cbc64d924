//! Making clap's arguments from the definitions of the options, and reading them back.

use std::ffi::OsString;
use std::fmt::Display;

use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command};
use fks_options::syntax::{Argument, Arity, Parsed};
use fks_options::{DEFINITIONS, Definition, FrontEnd, Group, Options, option};

/// Defines a type that clap's derived parsers can flatten, with the options that `$selection` accepts.
macro_rules! option_set {
    ($(#[$doc:meta])* $name:ident: $selection:expr) => {
        $(#[$doc])*
        pub struct $name(pub Options);

        impl clap::Args for $name {
            fn augment_args(command: Command) -> Command {
                command.args(definitions($selection).map(argument_for))
            }

            fn augment_args_for_update(command: Command) -> Command {
                Self::augment_args(command)
            }
        }

        impl clap::FromArgMatches for $name {
            fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
                read_options(matches, $selection).map(Self)
            }

            fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
                Self::from_arg_matches(matches).map(|options| *self = options)
            }
        }
    };
}

option_set! {
    /// All the options of a build.
    BuildOptions: |_| true
}

option_set! {
    /// The options with which `filter` and `join` read rows. They have their own `--missing`, which
    /// has one more choice.
    ReadingOptions: |option| option.group == Group::Reading && option.name != option::MISSING
}

option_set! {
    /// The options that limit the threads, the memory and the temporary files of a build.
    ResourceOptions: |option| option.group == Group::Resources
}

type Selection = fn(&Definition<Options>) -> bool;

fn definitions(is_selected: Selection) -> impl Iterator<Item = &'static Definition<Options>> {
    DEFINITIONS.iter().filter(move |definition| is_selected(definition))
}

fn argument_for(definition: &'static Definition<Options>) -> Arg {
    let usage = (definition.usage)();
    let heading = match definition.group {
        Group::Reading => "Reading the input",
        Group::Columns => "Choosing keys and values",
        Group::Contents => "What the image holds",
        Group::Changes => "Changing a table",
        Group::Resources => "Resources, which never change the image",
    };
    let argument = Arg::new(definition.name.name)
        .long(definition.name.long_flag())
        .help(definition.help.trim())
        .help_heading(heading);
    let argument = match usage.arity {
        Arity::Flag => return argument.action(ArgAction::Set).num_args(0),
        Arity::One => argument,
        Arity::Several if usage.choices.is_empty() => argument.action(ArgAction::Append),
        Arity::Several => argument.action(ArgAction::Append).value_delimiter(','),
        Arity::Optional => argument.num_args(0..=1).require_equals(true),
        Arity::Repeated => argument.action(ArgAction::Append).allow_hyphen_values(true),
    };
    // Each value is tried here, so that clap reports a bad one together with its option.
    let check = |text: OsString| (definition.store)(&mut Options::default(), Argument::Text(&text));
    let argument = argument.value_name(usage.value_name);
    if usage.choices.is_empty() {
        argument.value_parser(OsStringValueParser::new().try_map(check))
    } else {
        argument.value_parser(PossibleValuesParser::new(usage.choices))
    }
}

fn read_options(matches: &ArgMatches, selection: Selection) -> Result<Options, clap::Error> {
    let mut options = Options { front_end: FrontEnd::Shell, ..Options::default() };
    for definition in definitions(selection) {
        let Some(values) = matches.get_raw(definition.name.name) else { continue };
        let present = (values.len() == 0).then_some(Argument::Present);
        for argument in values.map(Argument::Text).chain(present) {
            (definition.store)(&mut options, argument)
                .map_err(|help| clap::Error::raw(clap::error::ErrorKind::InvalidValue, help))?;
        }
    }
    Ok(options)
}

/// A clap parser for a command's own argument, made from one of the parsers that options use.
pub fn parsed_by<T>(parse: fn(Argument<'_>) -> Parsed<T>) -> impl TypedValueParser<Value = T>
where
    T: Clone + Send + Sync + 'static,
{
    OsStringValueParser::new().try_map(move |text| parse(Argument::Text(&text)))
}

/// A parser for the names that `Display` gives to `choices`.
pub fn one_of<T>(choices: &'static [T]) -> impl TypedValueParser<Value = T>
where
    T: Display + Copy + Send + Sync,
{
    PossibleValuesParser::new(choices.iter().map(T::to_string)).try_map(|name| {
        choices.iter().copied().find(|choice| choice.to_string() == name).ok_or("not a choice")
    })
}
