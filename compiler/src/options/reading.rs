//! The options of reading text.

use fks_format::Type;

use super::{Column, Format, Missing, Quoting};
use crate::{Error, Result};

/// What rows are read for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Purpose {
    #[default]
    Entries,
    /// To look their keys up, and pass them on.
    Lookups,
}

/// What the first row of a table is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FirstRow {
    Header,
    Data,
}

/// How to read text into entries. `None` leaves the choice to the input.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    pub purpose: Purpose,
    pub format: Option<Format>,
    pub key: Option<Column>,
    pub value: Option<Column>,
    pub first_row: Option<FirstRow>,
    pub delimiter: Option<char>,
    pub skip: u64,
    pub comments: Vec<String>,
    pub inline_comments: bool,
    pub missing: Missing,
    pub quoting: Option<Quoting>,
    pub root: Option<String>,
    pub encoding: Option<String>,
    pub verbatim: bool,
    pub key_type: Option<Type>,
    pub value_type: Option<Type>,
    pub number: bool,
}

impl Reading {
    /// Refuses options that contradict one another, whatever the input.
    pub fn check(&self) -> Result<()> {
        let refuse = |message: &str, help| Err(Error::options(message, help));
        if let Some(key) = self.key_type.filter(|key| !key.is_key()) {
            return refuse(
                &format!("keys cannot be {key}"),
                "use str, bytes, char, or an integer type such as u32",
            );
        }
        if self.value_type == Some(Type::List) {
            let help = "give the type of the elements, and `duplicates(Duplicates::All)`";
            return refuse("no value of the input is a list", help);
        }
        if self.columns().any(|column| matches!(column, Column::Number(0) | Column::From(0))) {
            return refuse("there is no column 0", "columns are numbered from 1");
        }
        if self.number && self.value_type.is_some_and(|value| value != Type::U32) {
            return refuse("--number makes u32 values", "leave out --value-type and --set");
        }
        if self.value.is_some() && !self.reads_values() {
            return refuse("--value does not go with --set or --number", "leave one of them out");
        }
        if self.comments.iter().any(String::is_empty) {
            return refuse(
                "an empty --comment would drop every line",
                "give a prefix, such as '#'",
            );
        }
        if self.inline_comments && self.comments.is_empty() {
            return refuse("--inline-comments needs a prefix", "give one, as in --comment '#'");
        }
        if let Some(root) = self.root.as_ref().filter(|root| !is_pointer(root)) {
            let help = "put / before each name, as in /model/vocab, and write ~ as ~0 and / as ~1";
            return refuse(&format!("--root {root:?} is not a JSON pointer"), help);
        }
        let escape = (self.quoting == Some(Quoting::Backslash)).then_some('\\');
        let is_taken = |&c: &char| !c.is_ascii() || "\"\r\n".contains(c) || Some(c) == escape;
        if let Some(delimiter) = self.delimiter.filter(is_taken) {
            let help = "use one ASCII character other than a quote, an escape or a line end";
            return refuse(&format!("{delimiter:?} cannot separate fields"), help);
        }
        Ok(())
    }

    /// The columns that the options choose.
    pub fn columns(&self) -> impl Iterator<Item = &Column> {
        self.key.iter().chain(&self.value)
    }

    /// Whether the text is declared to be just as `dump` writes it, however it starts.
    pub fn is_exact(&self) -> bool {
        self.verbatim && self.encoding.as_deref().is_some_and(is_utf8)
    }

    /// Whether values, if there are any, come from the input.
    pub fn reads_values(&self) -> bool {
        !self.number && self.value_type != Some(Type::Unit)
    }

    /// Whether the input must have values.
    pub fn needs_values(&self) -> bool {
        self.reads_values() && (self.value.is_some() || self.value_type.is_some())
    }
}

pub fn is_utf8(label: &str) -> bool {
    label.eq_ignore_ascii_case("utf-8") || label.eq_ignore_ascii_case("utf8")
}

/// Whether `text` is a pointer by RFC 6901.
fn is_pointer(text: &str) -> bool {
    let escapes_are_known = text.split('~').skip(1).all(|rest| rest.starts_with(['0', '1']));
    text.is_empty() || text.starts_with('/') && escapes_are_known
}
