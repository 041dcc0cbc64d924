//! Any bytes as input. The first four choose the format and the options.

#![no_main]

use std::io::{self, Read};

use fks_compiler::{Case, Duplicates, ErrorKind, Format, Missing, Quoting, Table, Type};

/// Gives at most `.1` bytes to each read.
struct Pieces<'a>(&'a [u8], usize);

impl Read for Pieces<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = out.len().min(self.1);
        self.0.read(&mut out[..len])
    }
}

fn table(choices: [u8; 4], text: Pieces<'_>) -> Table<'_> {
    let formats = [
        Format::Lines,
        Format::Tsv,
        Format::Csv,
        Format::Json,
        Format::Jsonl,
        Format::Cdb,
        Format::Spaces,
    ];
    let options: [fn(Table<'_>) -> Table<'_>; 24] = [
        |table| table.verbatim(),
        |table| table.comment("#"),
        |table| table.skip(1),
        |table| table.header(),
        |table| table.no_header(),
        |table| table.key("k"),
        |table| table.value(3),
        |table| table.set(),
        |table| table.number(),
        |table| table.delimiter(' '),
        |table| table.encoding("shift_jis"),
        |table| table.key_type(Type::I32),
        |table| table.value_type(Type::F32),
        |table| table.ignore_case(Case::Unicode),
        |table| table.duplicates(Duplicates::Last),
        |table| table.load(1.0),
        |table| table.comment("//").inline_comments(),
        |table| table.key(2..),
        |table| table.value(2..),
        |table| table.key(2),
        |table| table.missing(Missing::Skip),
        |table| table.quoting(Quoting::None),
        |table| table.quoting(Quoting::Backslash),
        |table| table.root("/k/0"),
    ];
    let table = Table::from_reader("input", text).format(formats[usize::from(choices[0]) % 7]);
    let table = if choices[0] & 0x80 == 0 { table } else { table.duplicates(Duplicates::All) };
    let table = if choices[0] & 0x70 != 0x70 { table } else { table.key_type(Type::Char) };
    let table = match choices[0] & 0x70 {
        0x50 => table.key([1, 2]),
        0x60 => table.value([2, 3]).value_types([Type::I8, Type::Str]),
        0x40 => table.key_type(Type::Hex).value_type(Type::Ip),
        0x30 => table.key_type(Type::Uuid),
        _ => table,
    };
    let chosen = u32::from_le_bytes(choices) >> 8;
    let options = options.iter().enumerate().filter(|(bit, _)| chosen >> bit & 1 == 1);
    options.fold(table.ordered().threads(1), |table, (_, option)| option(table))
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choices, text)) = data.split_first_chunk() else { return };
    let [whole, trickled] = [usize::MAX, 1].map(|len| table(choices, Pieces(text, len)).to_bytes());
    assert_eq!(whole.as_ref().ok(), trickled.as_ref().ok(), "the size of reads must not matter");
    let bytes = match whole {
        Ok(bytes) => bytes,
        Err(error) => return assert_ne!(error.kind(), ErrorKind::Search),
    };
    let (image, mut dump) = (fks::Image::from_bytes(&bytes).unwrap(), Vec::new());
    if image.key_fields().chain(image.value_fields()).next().is_some() {
        return fks_compiler::dump(&image, Format::Jsonl, &mut dump)
            .or_else(|_| image.verify())
            .unwrap();
    }
    fks_compiler::dump(&image, Format::Cdb, &mut dump).unwrap();
    let again = Table::from_reader("dump.cdb", &dump[..]).ordered().threads(1);
    let again = again.key_type(image.key_type());
    let again = match image.element_type() {
        Some(element) => again.value_type(element).duplicates(Duplicates::All),
        None => again.value_type(image.value_type()),
    };
    let again = fks::Image::from_bytes(again.to_bytes().unwrap()).unwrap();
    assert!(again.iter().map(|(key, _)| key).eq(image.iter().map(|(key, _)| key)));
});
