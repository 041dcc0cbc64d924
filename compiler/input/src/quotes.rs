//! What quotes mean in a table, and a quick way to tell which bytes of a line they enclose.

/// What a quote at the start of a field means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quotes {
    /// It opens a quoted field, which must be closed. This is the rule of CSV.
    Strict,
    /// It opens a quoted field if that field is closed and the row then has the right number of
    /// columns, as when a spreadsheet wrote it. Otherwise it is an ordinary character. This is the
    /// rule of TSV.
    IfWellFormed,
    /// It is an ordinary character.
    Ordinary,
    /// It is an ordinary character, and backslashes escape the separators instead.
    Backslash,
}

/// Follows text byte by byte, and knows whether it is inside a quoted field.
///
/// It does not check that the quotes are well formed. That makes it usable before a row can be split,
/// to guess the separator and to find an inline comment.
pub struct QuoteTracker {
    quotes: Quotes,
    /// Whether the quotes in the current line can open or close a field.
    is_active: bool,
    is_inside: bool,
    /// Whether a quote here would open a field.
    can_open: bool,
}

impl QuoteTracker {
    /// A tracker for text that starts outside any field.
    pub fn new(quotes: Quotes) -> Self {
        Self { quotes, is_active: false, is_inside: false, can_open: true }
    }

    /// A tracker for text that starts inside a quoted field.
    pub fn inside(quotes: Quotes) -> Self {
        Self { is_inside: true, ..Self::new(quotes) }
    }

    /// Prepares for the bytes of `line`. In TSV, a quote that is alone on its line opens nothing.
    pub fn start_line(&mut self, line: &[u8]) {
        let has_pair = || memchr::memchr_iter(b'"', line).nth(1).is_some();
        self.can_open = true;
        self.is_active = match self.quotes {
            Quotes::Strict => true,
            Quotes::IfWellFormed => self.is_inside || has_pair(),
            Quotes::Ordinary | Quotes::Backslash => false,
        };
    }

    /// Moves past `byte`. `is_separator` tells which bytes end a field.
    #[inline]
    pub fn advance(&mut self, byte: u8, is_separator: impl Fn(u8) -> bool) {
        let toggles = self.is_active && byte == b'"' && (self.is_inside || self.can_open);
        self.is_inside ^= toggles;
        // A quote straight after a closing quote is an escaped one, and so opens the field again.
        self.can_open = toggles || is_separator(byte) || self.can_open && byte == b' ';
    }

    pub fn is_inside(&self) -> bool {
        self.is_inside
    }
}
