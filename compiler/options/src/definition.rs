//! The description of one option, from which the command makes a flag and Python a keyword argument.

use crate::mention::OptionName;
use crate::syntax::{Argument, Parsed, Usage};

/// The sections in which the help lists the options.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    /// How text is split into rows and fields. `filter` and `join` take these options too.
    Reading,
    /// Which fields are the keys and the values.
    Columns,
    /// What the image holds.
    Contents,
    /// Changes to the entries, and a guard against a wrong one.
    Changes,
    /// What the build may use.
    Resources,
}

/// Everything that a front end needs to know about one option of the set `O`.
#[derive(Debug)]
pub struct Definition<O> {
    /// The name of the option.
    pub name: OptionName,
    /// Its section in the help.
    pub group: Group,
    /// Its description in the help.
    pub help: &'static str,
    /// Returns how the option is written.
    pub usage: fn() -> Usage,
    /// Returns whether the option has been given.
    pub is_given: fn(&O) -> bool,
    /// Parses an argument, and stores it in the options.
    pub store: fn(&mut O, Argument<'_>) -> Parsed<()>,
}
