//! Where text comes from.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::options::{Purpose, Reading};
use crate::text::named;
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

    pub fn name(&self) -> String {
        match self {
            Self::File(path) => named(path),
            Self::Stdin => "standard input".to_owned(),
            Self::Reader(name, _) => named(name),
        }
    }

    pub fn format(&self, reading: &Reading) -> Format {
        let usual = if reading.purpose == Purpose::Entries { Format::Lines } else { Format::Tsv };
        reading.format.or_else(|| Format::of_path(Path::new(&self.name()))).unwrap_or(usual)
    }

    pub fn open(self) -> Result<Box<dyn Read + 'a>> {
        let name = self.name();
        let unreadable = |error| Error::io(format_args!("read {name}"), error);
        Ok(match self {
            Self::File(path) => Box::new(File::open(path).map_err(unreadable)?),
            Self::Stdin => Box::new(io::stdin().lock()),
            Self::Reader(_, reader) => reader,
        })
    }
}
