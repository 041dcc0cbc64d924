//! Text from outside, in a message.

use core::fmt::{self, Display, Write};

/// Shows a file's name, or the like, with escapes for whatever would command a terminal, end the
/// line or reverse it.
#[derive(Debug)]
pub struct Printable<T>(pub T);

impl<T: Display> Display for Printable<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(Escaping(f), "{}", self.0)
    }
}

struct Escaping<W>(W);

impl<W: Write> Write for Escaping<W> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.chars().try_for_each(|letter| {
            if letter.is_control()
                || matches!(letter, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
            {
                write!(self.0, "{}", letter.escape_default())
            } else {
                self.0.write_char(letter)
            }
        })
    }
}
