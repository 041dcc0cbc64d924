//! The kinds of argument that options take, and how each kind is parsed.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::fmt::Display;
use std::path::PathBuf;

use fks_format::Case;

use crate::choices::{Column, Folding, parse_column};

/// What a user gave for an option.
#[derive(Clone, Copy, Debug)]
pub enum Argument<'a> {
    /// The option alone, as in `--ordered` or `ordered=True`.
    Present,
    /// A whole number.
    Integer(i128),
    /// Text, which may also spell a number.
    Text(&'a OsStr),
}

impl<'a> Argument<'a> {
    fn text(self) -> Parsed<Cow<'a, str>> {
        match self {
            Self::Present => Err("give it a value".into()),
            Self::Integer(number) => Ok(number.to_string().into()),
            Self::Text(text) => text.to_str().map(Cow::from).ok_or("give it as UTF-8".into()),
        }
    }
}

/// A parsed argument, or the remedy for one that is not valid.
pub type Parsed<T> = Result<T, String>;

/// How an option is written, for help texts and completions.
#[derive(Clone, Debug)]
pub struct Usage {
    /// How many values it takes.
    pub arity: Arity,
    /// What the help calls its value, such as `N`.
    pub value_name: &'static str,
    /// Every valid value, if there is a list of them.
    pub choices: Vec<String>,
}

/// How many values an option takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arity {
    /// None.
    Flag,
    /// One.
    One,
    /// None or one.
    Optional,
    /// One each time, which can start with a hyphen, and the option can be given many times.
    Repeated,
    /// A list with commas in it each time, and the option can be given many times.
    Several,
}

/// A kind of argument.
pub trait Syntax {
    /// The type of the field that holds the option.
    type Field;

    /// How many values the option takes.
    const ARITY: Arity = Arity::One;

    /// Every valid value, if there is a list of them.
    fn choices(&self) -> Vec<String> {
        Vec::new()
    }

    /// Parses `argument`, and stores it in `field`.
    fn store(&self, field: &mut Self::Field, argument: Argument<'_>) -> Parsed<()>;
}

/// No value.
#[derive(Debug)]
pub struct Flag;

impl Syntax for Flag {
    type Field = bool;
    const ARITY: Arity = Arity::Flag;

    fn store(&self, field: &mut bool, argument: Argument<'_>) -> Parsed<()> {
        *field = true;
        if let Argument::Present = argument { Ok(()) } else { Err("it is either on or off".into()) }
    }
}

/// One of these values, by the name that it is displayed with.
#[derive(Debug)]
pub struct OneOf<T: 'static>(pub &'static [T]);

impl<T: Copy + Display> Syntax for OneOf<T> {
    type Field = Option<T>;

    fn choices(&self) -> Vec<String> {
        self.0.iter().map(T::to_string).collect()
    }

    fn store(&self, field: &mut Option<T>, argument: Argument<'_>) -> Parsed<()> {
        let name = argument.text().unwrap_or_default();
        *field = self.0.iter().copied().find(|choice| choice.to_string() == name);
        match field {
            Some(_) => Ok(()),
            None => Err(format!("give one of the possible values: {}", self.choices().join(", "))),
        }
    }
}

/// One value, which this function parses.
#[derive(Debug)]
pub struct ParsedBy<T>(pub fn(Argument<'_>) -> Parsed<T>);

impl<T> Syntax for ParsedBy<T> {
    type Field = Option<T>;

    fn store(&self, field: &mut Option<T>, argument: Argument<'_>) -> Parsed<()> {
        *field = Some(self.0(argument)?);
        Ok(())
    }
}

/// Any text, any number of times.
#[derive(Debug)]
pub struct Texts;

impl Syntax for Texts {
    type Field = Vec<String>;
    const ARITY: Arity = Arity::Repeated;

    fn store(&self, field: &mut Vec<String>, argument: Argument<'_>) -> Parsed<()> {
        field.push(text(argument)?);
        Ok(())
    }
}

/// A column, any number of times.
#[derive(Debug)]
pub struct Columns;

impl Syntax for Columns {
    type Field = Option<Column>;
    const ARITY: Arity = Arity::Several;

    fn store(&self, field: &mut Option<Column>, argument: Argument<'_>) -> Parsed<()> {
        let column = column(argument)?;
        *field = Some(match field.take() {
            None => column,
            Some(Column::Several(earlier)) => Column::Several([earlier, vec![column]].concat()),
            Some(first) => Column::Several(vec![first, column]),
        });
        Ok(())
    }
}

/// Some of these values with commas between them, any number of times.
#[derive(Debug)]
pub struct ListOf<T: 'static>(pub &'static [T]);

impl<T: Copy + Display> Syntax for ListOf<T> {
    type Field = Vec<T>;
    const ARITY: Arity = Arity::Several;

    fn choices(&self) -> Vec<String> {
        OneOf(self.0).choices()
    }

    fn store(&self, field: &mut Vec<T>, argument: Argument<'_>) -> Parsed<()> {
        for name in argument.text().unwrap_or_default().split(',') {
            let mut one = None;
            OneOf(self.0).store(&mut one, Argument::Text(name.trim().as_ref()))?;
            field.extend(one);
        }
        Ok(())
    }
}

/// The name of a case folding, or no value for the default folding.
#[derive(Debug)]
pub struct OptionalFolding;

impl OptionalFolding {
    const NAMED: OneOf<Case> = OneOf(&[Case::Ascii, Case::Unicode]);
}

impl Syntax for OptionalFolding {
    type Field = Option<Folding>;
    const ARITY: Arity = Arity::Optional;

    fn choices(&self) -> Vec<String> {
        Self::NAMED.choices()
    }

    fn store(&self, field: &mut Option<Folding>, argument: Argument<'_>) -> Parsed<()> {
        let mut case = None;
        if !matches!(argument, Argument::Present) {
            Self::NAMED.store(&mut case, argument)?;
        }
        *field = Some(case.map_or(Folding::Default, Folding::Named));
        Ok(())
    }
}

/// The number of bits in a tag, or no value for 16.
#[derive(Debug)]
pub struct OptionalBits;

impl OptionalBits {
    const NAMED: OneOf<u32> = OneOf(&[0, 8, 16, 32]);
}

impl Syntax for OptionalBits {
    type Field = Option<u32>;
    const ARITY: Arity = Arity::Optional;

    fn choices(&self) -> Vec<String> {
        Self::NAMED.choices()
    }

    fn store(&self, field: &mut Option<u32>, argument: Argument<'_>) -> Parsed<()> {
        Self::NAMED.store(
            field,
            if let Argument::Present = argument { Argument::Integer(16) } else { argument },
        )
    }
}

/// Parses any text.
pub fn text(argument: Argument<'_>) -> Parsed<String> {
    Ok(argument.text()?.into_owned())
}

/// Parses the name or the number of a column, or a range such as `2..`.
pub fn column(argument: Argument<'_>) -> Parsed<Column> {
    Ok(parse_column(&argument.text()?))
}

/// Parses a path, which need not be UTF-8.
pub fn path(argument: Argument<'_>) -> Parsed<PathBuf> {
    match argument {
        Argument::Text(path) => Ok(path.into()),
        _ => Ok(text(argument)?.into()),
    }
}

/// Parses a whole number that fits `T`, in decimal or in hexadecimal.
pub fn integer<T: TryFrom<i128>>(argument: Argument<'_>) -> Parsed<T> {
    let number = match argument {
        Argument::Integer(number) => Some(number),
        _ => argument.text().ok().and_then(|text| match hexadecimal(&text) {
            Some((is_negative, magnitude)) => {
                magnitude.try_into().ok().filter(|_| !is_negative || magnitude == 0)
            }
            None => text.parse().ok(),
        }),
    };
    let fitting = number.and_then(|number| T::try_from(number).ok());
    fitting.ok_or("give a whole number from 0, such as 30 or 0x1E".into())
}

/// Parses an integer in hexadecimal, as in `0x1E` or `-0x1e`. Returns whether it is negative, and its
/// magnitude.
pub fn hexadecimal(text: &str) -> Option<(bool, u128)> {
    let (prefix, digits) = text.split_once(['x', 'X'])?;
    let magnitude = u128::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
    matches!(prefix, "0" | "+0" | "-0").then_some((prefix == "-0", magnitude))
}

/// Parses a number that may have a fraction.
pub fn decimal(argument: Argument<'_>) -> Parsed<f64> {
    argument.text()?.parse().map_err(|_| "give a number, such as 1.5".into())
}

/// Parses a number of bytes, with an optional unit such as `M` or `GiB`.
pub fn size(argument: Argument<'_>) -> Parsed<u64> {
    const HELP: &str = "give a size such as 64K, 512M or 1.5G";
    let text = argument.text()?.to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 10,
        "M" | "MB" | "MIB" => 20,
        "G" | "GB" | "GIB" => 30,
        "T" | "TB" | "TIB" => 40,
        _ => return Err(HELP.into()),
    };
    let number = number.trim().parse().ok().filter(|&number: &f64| number > 0.0).ok_or(HELP)?;
    Ok((number * (1_u64 << shift) as f64) as u64)
}

/// Parses the character that separates fields.
pub fn delimiter(argument: Argument<'_>) -> Parsed<char> {
    match &*argument.text()? {
        "\\t" | "tab" => Ok('\t'),
        text => text.parse().map_err(|_| "give one character, such as ';'".into()),
    }
}
