//! The sources that text is read from: files, standard input and readers.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use fks_options::message::display_path;
use fks_options::{Diagnostic, Format, Options, Purpose, Result};
use same_file::Handle;

use crate::stream::{Unpacked, columnar_format, unpack};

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
        regular_file(path).is_some_and(|other| self.handle() == Some(other))
    }

    /// Whether this input is the regular file that standard output writes to.
    pub fn is_stdout(&self) -> bool {
        Handle::stdout().is_ok_and(|stdout| self.handle() == Some(stdout))
    }

    /// The identity of the input, if it is a regular file.
    fn handle(&self) -> Option<Handle> {
        match self {
            Self::File(path) => regular_file(path),
            Self::Stdin => Handle::stdin()
                .ok()
                .filter(|stdin| stdin.as_file().metadata().is_ok_and(|found| found.is_file())),
            Self::Reader(..) => None,
        }
    }

    /// The name of the input in messages.
    pub fn name(&self) -> String {
        match self {
            Self::File(path) => display_path(path),
            Self::Stdin => "standard input".to_owned(),
            Self::Reader(name, _) => display_path(name),
        }
    }

    /// The input's format: the one that the options give, or else the one that its signature or its
    /// extension suggests.
    pub fn format(&self, options: &Options) -> Format {
        let name = self.name();
        let by_extension = format_of_path(unpacked_path(&name).as_deref().unwrap_or(name.as_ref()));
        options.format.unwrap_or_else(|| match (options.purpose, &options.key) {
            (Purpose::Build, _) => {
                self.columnar_format(options).or(by_extension).unwrap_or(Format::Lines)
            }
            (Purpose::Lookup, Some(_)) => by_extension.unwrap_or(Format::Tsv),
            (Purpose::Lookup, None) => Format::Lines,
        })
    }

    /// The format of a Parquet or an Arrow file, or of a folder.
    fn columnar_format(&self, options: &Options) -> Option<Format> {
        let Self::File(path) = self else { return None };
        // A download that has failed is still not a list of keys.
        let is_named_so = path.is_dir()
            || path.extension().is_some_and(|own| own.eq_ignore_ascii_case("parquet"));
        columnar_format_of(path)
            .filter(|_| !options.is_exact())
            .or(is_named_so.then_some(Format::Parquet))
    }

    /// Opens the input for reading its bytes as they are.
    pub(crate) fn open_raw(self) -> Result<Box<dyn Read + 'a>> {
        let name = self.name();
        let unreadable = |error| Diagnostic::io(format_args!("read {name}"), error);
        Ok(match self {
            Self::File(path) => Box::new(File::open(path).map_err(unreadable)?),
            Self::Stdin => Box::new(io::stdin().lock()),
            Self::Reader(_, reader) => reader,
        })
    }

    /// Opens the input for reading, and unpacks it if it is compressed.
    pub fn open(self, options: &Options) -> Result<Unpacked<'a>> {
        let (name, raw) = (self.name(), self.open_raw()?);
        // A dump can start with any bytes, so then only the extension can say that it is compressed.
        if options.is_exact() && unpacked_path(&name).is_none() {
            Ok(Unpacked { text: raw, warning: None })
        } else {
            unpack(raw, &name)
        }
    }
}

/// The format of the file at `path`, if it has the signature of Parquet or of Arrow.
pub(crate) fn columnar_format_of(path: &Path) -> Option<Format> {
    let mut head = [0; 8];
    path.is_file().then(|| File::open(path).ok()?.read_exact(&mut head).ok())??;
    columnar_format(&head)
}

/// The identity of the file at `path`. Anything but a regular file is left unopened, since opening a
/// pipe could block.
fn regular_file(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok())?
}

/// `name` without its last extension, if that is the extension of a compressed file.
pub(crate) fn unpacked_path(name: &str) -> Option<PathBuf> {
    let extension = Path::new(name).extension()?.to_ascii_lowercase();
    matches!(extension.to_str()?, "gz" | "bgz" | "zst" | "zstd")
        .then(|| Path::new(name).with_extension(""))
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
