//! How each front end writes an option and its value, for use in a remedy.

use fks_construct::Duplicates;
use fks_format::{Case, Layout, Type};

use crate::choices::{Column, Format, Missing, Quoting};
use crate::shell;
use crate::wording::{FrontEnd, Phrase, Worded};

/// The name of an option. The constants in [`option`](crate::option) are the usual ones.
///
/// By itself it reads as `--header`, `header=True` or `.header()` if the option is a flag, and
/// otherwise as `--skip`, `` `skip` `` or `` `.skip()` ``.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OptionName {
    /// The name as Rust and Python write it, with underscores.
    pub name: &'static str,
    /// Whether the option takes no value.
    pub is_flag: bool,
}

impl OptionName {
    /// The name as the shell writes it, without the two leading hyphens.
    pub fn long_flag(self) -> String {
        self.name.replace('_', "-")
    }

    /// The option with a value: `--skip 1`, `skip=1` or `.skip(1)`.
    pub fn is(self, value: impl OptionValue) -> Phrase {
        Phrase::new(&|front_end| {
            let (name, value) = (self.name, value.written_in(front_end));
            match front_end {
                // The shell can give such an option with no value, so a value must be attached to it.
                FrontEnd::Shell if self.is_flag => {
                    format!("--{}={value}", self.long_flag())
                }
                FrontEnd::Shell => format!("--{} {value}", self.long_flag()),
                FrontEnd::Python => format!("{name}={value}"),
                FrontEnd::Rust => format!(".{name}({value})"),
            }
        })
    }
}

impl Worded for OptionName {
    fn worded_for(&self, front_end: FrontEnd) -> String {
        let Self { name, is_flag } = self;
        match (front_end, is_flag) {
            (FrontEnd::Shell, _) => format!("--{}", self.long_flag()),
            (FrontEnd::Python, true) => format!("{name}=True"),
            (FrontEnd::Python, false) => format!("`{name}`"),
            (FrontEnd::Rust, true) => format!(".{name}()"),
            (FrontEnd::Rust, false) => format!("`.{name}()`"),
        }
    }
}

impl Phrase {
    /// These options followed by another, joined as each front end joins options.
    #[must_use]
    pub fn and(&self, next: impl Worded) -> Self {
        Self::new(&|front_end| {
            let separator = match front_end {
                FrontEnd::Shell => " ",
                FrontEnd::Python => ", ",
                FrontEnd::Rust => "",
            };
            [self.worded_for(front_end), next.worded_for(front_end)].join(separator)
        })
    }
}

/// The instruction to give these `options`: "pass --header", or in Rust "call .header()".
pub fn pass(options: impl Worded) -> Phrase {
    Phrase::new(&|front_end| {
        let verb = if front_end == FrontEnd::Rust { "call" } else { "pass" };
        format!("{verb} {}", options.worded_for(front_end))
    })
}

/// A value that an option can have.
pub trait OptionValue {
    /// The value as a user of `front_end` would type it.
    fn written_in(&self, front_end: FrontEnd) -> String;
}

macro_rules! enum_values {
    ($($name:ident),*) => {$(
        impl OptionValue for $name {
            fn written_in(&self, front_end: FrontEnd) -> String {
                match front_end {
                    FrontEnd::Shell => self.to_string(),
                    FrontEnd::Python => format!("\"{self}\""),
                    FrontEnd::Rust => format!("{}::{self:?}", stringify!($name)),
                }
            }
        }
    )*};
}

enum_values!(Case, Duplicates, Format, Layout, Missing, Quoting, Type);

impl OptionValue for u64 {
    fn written_in(&self, _: FrontEnd) -> String {
        self.to_string()
    }
}

impl OptionValue for &str {
    fn written_in(&self, front_end: FrontEnd) -> String {
        match front_end {
            FrontEnd::Shell => shell::quote(self),
            FrontEnd::Python => python_string(self),
            FrontEnd::Rust => format!("{self:?}"),
        }
    }
}

/// Text from the input, such as the name of a field.
impl OptionValue for &[u8] {
    fn written_in(&self, front_end: FrontEnd) -> String {
        (&*String::from_utf8_lossy(self)).written_in(front_end)
    }
}

/// A delimiter.
impl OptionValue for char {
    fn written_in(&self, front_end: FrontEnd) -> String {
        match (front_end, self) {
            (FrontEnd::Shell, '\t') => "tab".to_owned(),
            (FrontEnd::Shell, ',' | ':' | '=') => self.to_string(),
            (FrontEnd::Rust, _) => format!("{self:?}"),
            _ => self.to_string().as_str().written_in(front_end),
        }
    }
}

impl OptionValue for Column {
    fn written_in(&self, front_end: FrontEnd) -> String {
        match (self, front_end) {
            (Self::Name(name), _) => name.as_str().written_in(front_end),
            (Self::Number(number), _) => number.to_string(),
            (Self::From(number), FrontEnd::Python) => format!("\"{number}..\""),
            (Self::From(number), _) => format!("{number}.."),
            (Self::Several(columns), _) => {
                let each = Vec::from_iter(columns.iter().map(|one| one.written_in(front_end)));
                if front_end == FrontEnd::Shell {
                    each.join(",")
                } else {
                    format!("[{}]", each.join(", "))
                }
            }
        }
    }
}

/// Text that needs no quotes in the shell.
#[derive(Clone, Copy, Debug)]
pub struct Unquoted<'a>(pub &'a str);

impl OptionValue for Unquoted<'_> {
    fn written_in(&self, front_end: FrontEnd) -> String {
        if front_end == FrontEnd::Shell { self.0.to_owned() } else { self.0.written_in(front_end) }
    }
}

/// A Python string literal. Rust's differs in how it writes a character by its number.
fn python_string(text: &str) -> String {
    let escaped = text.chars().map(|letter| match letter {
        '"' | '\\' | '\t' => letter.escape_default().to_string(),
        _ if letter.is_control() => format!("\\x{:02x}", u32::from(letter)),
        _ => letter.to_string(),
    });
    format!("\"{}\"", String::from_iter(escaped))
}
