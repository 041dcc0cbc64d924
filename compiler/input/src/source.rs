//! The sources that text is read from: files, standard input and readers.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use fks_options::message::display_path;
use fks_options::{Diagnostic, Format, Options, Purpose, Result};

/// One input of a build or of a join.
#[allow(missing_debug_implementations)]
pub enum Input<'a> {
    /// The file at this path.
    File(PathBuf),
    /// Standard input.
    Stdin,
    /// Any reader, and the name that messages call it by.
    Reader(String, Box<dyn Read + 'a>),
}

impl<'a> Input<'a> {
    /// The input that a command-line argument names. `-` is standard input.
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

    /// The name of the input in messages.
    pub fn name(&self) -> String {
        match self {
            Self::File(path) => display_path(path),
            Self::Stdin => "standard input".to_owned(),
            Self::Reader(name, _) => display_path(name),
        }
    }

    /// The input's format: the one that the options give, or else the one that its extension
    /// suggests.
    pub fn format(&self, options: &Options) -> Format {
        let usual = if options.purpose == Purpose::Build { Format::Lines } else { Format::Tsv };
        options.format.or_else(|| format_of_path(Path::new(&self.name()))).unwrap_or(usual)
    }

    /// Opens the input for reading.
    pub fn open(self) -> Result<Box<dyn Read + 'a>> {
        let name = self.name();
        let unreadable = |error| Diagnostic::io(format_args!("read {name}"), error);
        Ok(match self {
            Self::File(path) => Box::new(File::open(path).map_err(unreadable)?),
            Self::Stdin => Box::new(io::stdin().lock()),
            Self::Reader(_, reader) => reader,
        })
    }
}

/// The format that a file's extension suggests.
fn format_of_path(path: &Path) -> Option<Format> {
    Some(match path.extension()?.to_ascii_lowercase().to_str()? {
        "tsv" | "tab" => Format::Tsv,
        "csv" => Format::Csv,
        "json" => Format::Json,
        "jsonl" | "ndjson" => Format::Jsonl,
        "cdb" | "cdbmake" => Format::Cdb,
        _ => return None,
    })
}

/// The error for an input that is `what`, which this build cannot read without a Cargo `feature`.
#[cfg(not(all(feature = "json", feature = "encodings")))]
pub(crate) fn needs_feature(name: &str, what: &str, feature: &str) -> Diagnostic {
    let help = format!("give fks-compiler features = [\"{feature}\"] in Cargo.toml");
    Diagnostic::options(format!("{name} is {what}, which needs the `{feature}` feature"), help)
}
