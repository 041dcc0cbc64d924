//! Showing keys, paths and numbers in a message. Keys and paths are not trusted, so whatever would
//! control a terminal is escaped.

use std::fmt::{self, Display, Write as _};
use std::path::Path;

/// Shows bytes in quotes, with escapes, and shortened if they are long.
#[derive(Clone, Copy, Debug)]
pub struct Quoted<'a>(pub &'a [u8]);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 60;
        let mut pieces = self
            .0
            .utf8_chunks()
            .flat_map(|chunk| chunk.valid().chars().map(Ok).chain(chunk.invalid().iter().map(Err)));
        f.write_char('"')?;
        for (index, piece) in pieces.by_ref().take(SHOWN).enumerate() {
            match piece {
                Ok('\'') => f.write_char('\'')?,
                Ok(letter) if index > 0 && prints_after_another(letter) => f.write_char(letter)?,
                Ok(letter) => write!(f, "{}", letter.escape_debug())?,
                Err(byte) => write!(f, "\\x{byte:02X}")?,
            }
        }
        match pieces.next() {
            Some(_) => write!(f, "…\" ({})", Count(self.0.len() as u64, "byte")),
            None => f.write_char('"'),
        }
    }
}

/// Whether `letter` is printable when it follows another letter. Escaping it alone would also
/// escape combining marks, such as vowel signs.
fn prints_after_another(letter: char) -> bool {
    format!("a{letter}").escape_debug().count() == 2
}

/// `text` with escapes for the characters that would control a terminal, end the line or reverse its
/// direction.
pub fn printable(text: &str) -> String {
    let mut escaped = String::new();
    for letter in text.chars() {
        if letter.is_control()
            || matches!(letter, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
        {
            escaped.extend(letter.escape_default());
        } else {
            escaped.push(letter);
        }
    }
    escaped
}

/// A path as a message shows it.
pub fn display_path(path: impl AsRef<Path>) -> String {
    printable(&path.as_ref().to_string_lossy())
}

/// Shows a number with commas between its thousands.
#[derive(Clone, Copy, Debug)]
pub struct Grouped(pub u64);

impl Display for Grouped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = self.0.to_string();
        for at in (1..text.len()).rev().skip(2).step_by(3) {
            text.insert(at, ',');
        }
        f.pad(&text)
    }
}

/// Shows a number and a noun, which is given in the singular: "1 entry", "2,000 entries".
#[derive(Clone, Copy, Debug)]
pub struct Count(pub u64, pub &'static str);

impl Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self(1, noun) => write!(f, "1 {noun}"),
            Self(count, "entry") => write!(f, "{} entries", Grouped(count)),
            Self(count, noun) => write!(f, "{} {noun}s", Grouped(count)),
        }
    }
}

/// Shows a number of bytes in whole mebibytes.
#[derive(Clone, Copy, Debug)]
pub struct Mebibytes(pub u64);

impl Display for Mebibytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} MiB", self.0 >> 20)
    }
}
