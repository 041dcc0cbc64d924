//! Reading files as people save them.

mod csv;
mod fields;
mod json;
mod limits;
mod text;
mod tsv;

use std::io::{self, Read};

use fks::{Image, Type};
use fks_compiler::{Format, Summary, Table};

use crate::assert_mentions;

/// Gives a byte at a time, so that every boundary falls between two reads.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut out[..1])
    }
}

/// A file of this name and these contents.
fn file<'a>(name: &str, contents: &'a (impl AsRef<[u8]> + ?Sized)) -> Table<'a> {
    Table::from_reader(name, Trickle(contents.as_ref()))
}

/// The entries in input order, as "key" or "key=value", and the summary.
#[track_caller]
fn read(table: Table<'_>) -> (Vec<String>, Summary) {
    let mut bytes = Vec::new();
    let summary = table.ordered().write_to(&mut bytes).unwrap();
    let (image, mut cdb) = (Image::from_bytes(bytes).unwrap(), Vec::new());
    fks_compiler::dump(&image, Format::Cdb, &mut cdb).unwrap();
    let as_text = Table::from_reader("dump.cdb", &cdb[..]).ordered().to_bytes().unwrap();
    let show = |(key, value)| match (String::from_utf8_lossy(key), image.value_type()) {
        (key, Type::Unit) => key.into_owned(),
        (key, _) => format!("{key}={}", String::from_utf8_lossy(value)),
    };
    (Image::from_bytes(as_text).unwrap().iter().map(show).collect(), summary)
}

#[track_caller]
fn gives(table: Table<'_>, expected: &[&str]) {
    let (entries, summary) = read(table);
    assert_eq!(entries, expected);
    assert_eq!(summary.warnings().next(), None);
}

#[track_caller]
fn warns(table: Table<'_>, parts: &[&str]) {
    assert_mentions(read(table).1.warnings().collect::<String>(), parts);
}

#[track_caller]
fn refuses(table: Table<'_>, parts: &[&str]) {
    let mut written = Vec::new();
    assert_mentions(table.write_to(&mut written).unwrap_err(), &[parts, &["\n  help: "]].concat());
    assert!(written.is_empty());
}
