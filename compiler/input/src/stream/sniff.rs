//! Recognising, from its first bytes, a file that is not the text it is expected to be.

use fks_format::header::MAGIC;
use fks_options::{Diagnostic, Format, Phrase, Result, Unquoted, option, pass, phrase};

/// How much of a file these tests want to see.
pub const HEAD_LEN: usize = 512;

/// Rejects the kinds of binary file that are commonly mistaken for text.
pub fn reject_binary(head: &[u8], name: &str) -> Result<()> {
    // Some signatures are plain letters, and a key could start with those.
    if head.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace()) {
        return Ok(());
    }
    let unpack = |tool| {
        Phrase::in_shell_or(
            format!("unpack it on the way in: {tool} FILE | fks build - --format FORMAT"),
            format!("unpack it first, as {tool} FILE does"),
        )
    };
    let export = || phrase!("export it as CSV first");
    let give_path = || {
        phrase!("to build from it, give the path of the uncompressed file; otherwise {}", export())
    };
    let (what, help) = match head {
        [0x1F, 0x8B, ..] => ("compressed with gzip", unpack("gzip -dc")),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => ("compressed with zstd", unpack("zstd -dc")),
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => ("compressed with xz", unpack("xz -dc")),
        [0x04, 0x22, 0x4D, 0x18, ..] => ("compressed with lz4", unpack("lz4 -dc")),
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', b'&', ..] => {
            ("compressed with bzip2", unpack("bzip2 -dc"))
        }
        [b'7', b'z', 0xBC, 0xAF, ..] => ("a 7-Zip archive", phrase!("extract it first")),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => (
            "a workbook or a zip archive",
            phrase!("save the sheet as CSV, or extract the archive"),
        ),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => ("an Excel workbook or another Office file", export()),
        _ if columnar_format(head) == Some(Format::Parquet) => ("a Parquet file", give_path()),
        _ if columnar_format(head).is_some() => ("an Arrow file", give_path()),
        [b'F', b'E', b'A', b'1', 0, ..] => ("a file of the first version of Feather", export()),
        _ if head.get(257..263).is_some_and(|magic| matches!(magic, b"ustar\0" | b"ustar ")) => {
            ("a tar archive", phrase!("extract it first"))
        }
        _ if head.starts_with(b"SQLite format 3\0") => ("an SQLite database", export()),
        _ if head.starts_with(&MAGIC) => (
            "an fks image",
            Phrase::in_shell_or(
                "only the inputs of fks build can be images, and those must be files that are not compressed",
                "give the path of the image, uncompressed, and enable the feature `images` of fks-compiler",
            ),
        ),
        [0x89, b'P', b'N', b'G', ..]
        | [0xFF, 0xD8, 0xFF, ..]
        | [b'%', b'P', b'D', b'F', b'-', b'1' | b'2', b'.', ..] => {
            ("a picture or a PDF", phrase!("give a text file of keys"))
        }
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            ("UTF-32", phrase!("convert it first: iconv -f UTF-32 -t UTF-8"))
        }
        _ => return Ok(()),
    };
    Err(Diagnostic::input(format!("{name} is {what}, not text that fks reads"), help))
}

/// The format of a Parquet or an Arrow file, by its signature.
pub fn columnar_format(head: &[u8]) -> Option<Format> {
    match head {
        [b'P', b'A', b'R', b'1', 0x15, ..] => Some(Format::Parquet),
        [b'A', b'R', b'R', b'O', b'W', b'1', 0, 0, ..]
        | [0xFF, 0xFF, 0xFF, 0xFF, _, _, _, 0, ..] => Some(Format::Arrow),
        _ => None,
    }
}

/// The encoding that a byte-order mark names, and the length of the mark.
pub fn byte_order_mark(head: &[u8]) -> Option<(&'static str, usize)> {
    match head {
        [0xEF, 0xBB, 0xBF, ..] => Some(("UTF-8", 3)),
        [0xFF, 0xFE, ..] => Some(("UTF-16LE", 2)),
        [0xFE, 0xFF, ..] => Some(("UTF-16BE", 2)),
        _ => None,
    }
}

/// Refuses UTF-16 that has no mark. Much of it is valid UTF-8, and would give keys full of NULs.
pub fn reject_unmarked_utf16(head: &[u8], name: &str) -> Result<()> {
    for (label, high) in [("utf-16le", 1), ("utf-16be", 0)] {
        let units = || head.chunks_exact(2).map(|unit| (unit[high], unit[1 - high]));
        let latin = units().filter(|&(high, low)| high == 0 && low != 0).count();
        let line_ends = units().filter(|&unit| unit == (0, b'\n')).count();
        let mostly_latin = latin >= 2 && latin * 4 >= units().count() * 3;
        // Other scripts have no NULs but those in their line ends.
        let all_line_ends = line_ends >= 2 && line_ends == memchr::memchr_iter(b'\n', head).count();
        if mostly_latin || all_line_ends {
            let message = format!("{name} looks like UTF-16 without a byte-order mark");
            let encoding = |label| option::ENCODING.is(Unquoted(label));
            let help = phrase!(
                "{}, or {} if its NULs are meant",
                pass(encoding(label)),
                encoding("utf-8")
            );
            return Err(Diagnostic::input(message, help).on_line(1, name));
        }
    }
    Ok(())
}
