//! From files to entries. Each format's reader takes text from a [`Scanner`] and gives keys and
//! values, still as text, to an [`Intake`].

mod cdb;
mod columns;
mod decode;
mod delimited;
mod find;
mod intake;
#[cfg(feature = "json")]
mod json;
mod lines;
mod scanner;
mod sniff;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use fks_format::Type;

#[cfg(feature = "cli")]
pub use decode::queries;
use intake::Intake;
pub use scanner::Scanner;

use crate::entries::Collector;
use crate::options::{FirstRow, Reading};
use crate::summary::Notes;
use crate::{Error, Format, Result};

pub enum Input<'a> {
    File(PathBuf),
    Stdin,
    Reader(String, Box<dyn Read + 'a>),
}

impl<'a> Input<'a> {
    pub fn at(path: &Path) -> Self {
        if path == Path::new("-") { Self::Stdin } else { Self::File(path.to_owned()) }
    }

    /// Whether this input is the regular file at `path`, under any name.
    pub fn is_file(&self, path: &Path) -> bool {
        let own = match self {
            Self::File(own) => own,
            Self::Stdin => Path::new("/dev/stdin"),
            Self::Reader(..) => return false,
        };
        #[cfg(unix)]
        let identity = |path| {
            use std::os::unix::fs::MetadataExt;
            fs::metadata(path).ok().map(|found| (found.dev(), found.ino()))
        };
        #[cfg(not(unix))]
        let identity = |path| fs::canonicalize(path).ok();
        path.is_file() && identity(path).is_some_and(|output| identity(own) == Some(output))
    }

    fn name(&self) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::Stdin => "standard input".to_owned(),
            Self::Reader(name, _) => name.clone(),
        }
    }

    fn format(&self, reading: &Reading) -> Format {
        reading.format.unwrap_or_else(|| Format::of_path(Path::new(&self.name())))
    }

    fn open(self) -> io::Result<Box<dyn Read + 'a>> {
        Ok(match self {
            Self::File(path) => Box::new(File::open(path)?),
            Self::Stdin => Box::new(io::stdin().lock()),
            Self::Reader(_, reader) => reader,
        })
    }
}

/// The type of the keys in `inputs`.
pub fn key_type(inputs: &[Input<'_>], reading: &Reading) -> Type {
    reading.key_type.unwrap_or_else(|| default_type(inputs, reading))
}

fn default_type(inputs: &[Input<'_>], reading: &Reading) -> Type {
    let binary = inputs.iter().any(|input| input.format(reading) == Format::Cdb);
    if binary { Type::Bytes } else { Type::Str }
}

/// Reads all of `inputs` into `entries`, and gives the type of the values.
pub fn read(
    inputs: Vec<Input<'_>>,
    reading: &Reading,
    entries: &mut Collector<'_>,
    notes: &mut Notes,
) -> Result<Type> {
    if reading.value_type == Some(Type::Structured) {
        return Err(Error::options(
            "a file cannot give structured values",
            "use `from_serialized`",
        ));
    }
    check_options_apply(&inputs, reading)?;
    let mut intake = Intake::new(entries, reading, default_type(&inputs, reading), notes);
    for input in inputs {
        let (name, format) = (input.name(), input.format(reading));
        let raw = input.open().map_err(|error| Error::io(format_args!("read {name}"), error))?;
        intake.start(&name, format);
        let mut text = decode::open(raw, &name, format, reading, &mut intake)?;
        match format {
            Format::Lines => lines::read(&mut text, &mut intake)?,
            Format::Tsv | Format::Csv => delimited::read(&mut text, format, &mut intake)?,
            Format::Cdb => cdb::read(&mut text, &mut intake)?,
            #[cfg(feature = "json")]
            Format::Json => json::read_document(&mut text, &mut intake)?,
            #[cfg(feature = "json")]
            Format::Jsonl => json::read_lines(&mut text, &mut intake)?,
            #[cfg(not(feature = "json"))]
            Format::Json | Format::Jsonl => return Err(needs_feature(&name, "JSON", "json")),
        }
        intake.finish();
    }
    Ok(intake.value_type())
}

/// Refuses an option that means nothing for any of the inputs: they are not what the user thinks.
fn check_options_apply(inputs: &[Input<'_>], reading: &Reading) -> Result<()> {
    use Format::{Csv, Json, Jsonl, Lines, Tsv};
    let options: [(&str, bool, &[Format]); 5] = [
        ("--key", reading.key.is_some(), &[Csv, Tsv, Json, Jsonl]),
        ("--value", reading.value.is_some(), &[Csv, Tsv, Json, Jsonl]),
        ("--delimiter", reading.delimiter.is_some(), &[Csv, Tsv]),
        ("--header", reading.first_row == Some(FirstRow::Header), &[Csv, Tsv]),
        ("--comment", reading.comment.is_some(), &[Lines, Csv, Tsv, Jsonl]),
    ];
    let Some(first) = inputs.first() else { return Ok(()) };
    for (option, given, formats) in options {
        if given && !inputs.iter().any(|input| formats.contains(&input.format(reading))) {
            let (name, format) = (first.name(), first.format(reading));
            let message = format!("{option} does not apply to {name}, which is read as {format}");
            let help = format!("say what it is, as in --format csv, or leave out {option}");
            return Err(Error::options(message, help));
        }
    }
    Ok(())
}

#[cfg(not(all(feature = "json", feature = "encodings")))]
fn needs_feature(name: &str, what: &str, feature: &str) -> Error {
    let help = format!("give fks-compiler features = [\"{feature}\"] in Cargo.toml");
    Error::options(format!("{name} is {what}, which needs the `{feature}` feature"), help)
}
