//! Classifying the contents of a cell, in order to tell a row of data from a header.

use std::net::IpAddr;

use fks_options::syntax::hexadecimal;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CellKind {
    /// Nothing, or a sign that there is nothing, such as `N/A`.
    Empty,
    Number,
    /// A domain, a URL, a path or an e-mail address.
    Address,
    /// A date, a digest or anything else with a digit in it.
    Code,
    /// This many capital letters, as in a country's code.
    Capitals(usize),
    Words,
}

/// The common ways to write a missing value.
const NOTHING: &str = "- ? . \\N inf -inf n/a n.a. na nan nil none null unknown";

/// What columns are commonly called.
const NAMES: &str = "abbr address alpha amount asn category city code col column count country \
    currency date description digest domain email field file freq frequency hash host hostname \
    iata icao id index ip isbn isin iso item key label lang language link md name no number path \
    price rank score sha sku source state status symbol tag target term text ticker time title \
    tld token type url user username uuid val value weight word year zip";

impl CellKind {
    pub fn of(cell: &[u8]) -> Self {
        let is_linked =
            |three: &[u8]| b".@/".contains(&three[1]) && three[2].is_ascii_alphanumeric();
        if cell.is_empty() || is_among(cell, NOTHING) {
            Self::Empty
        } else if is_number(cell) {
            Self::Number
        } else if !cell.contains(&b' ') && cell.windows(3).any(is_linked) {
            Self::Address
        } else if cell.iter().any(u8::is_ascii_digit) {
            Self::Code
        } else if cell.len() > 1 && cell.iter().all(u8::is_ascii_uppercase) {
            Self::Capitals(cell.len())
        } else {
            Self::Words
        }
    }

    /// The kind that nine in ten of the non-empty `cells` have. Plain words do not count, because a
    /// header consists of words too.
    pub fn of_column<'a>(cells: impl Iterator<Item = &'a [u8]>) -> Option<Self> {
        let kinds: Vec<_> = cells.map(Self::of).filter(|&kind| kind != Self::Empty).collect();
        let is_typical =
            |kind: &Self| kinds.iter().filter(|&one| one == kind).count() * 10 >= kinds.len() * 9;
        kinds.iter().copied().find(is_typical).filter(|&kind| kind != Self::Words)
    }
}

pub fn is_number(cell: &[u8]) -> bool {
    let text = std::str::from_utf8(cell).unwrap_or_default();
    let is_numeral =
        text.parse::<f64>().is_ok() || cell.iter().all(|byte| b"0123456789.-".contains(byte));
    cell.iter().any(u8::is_ascii_digit) && (is_numeral || hexadecimal(text).is_some())
}

/// Whether `key` is a network such as `192.0.2.0/24`, or a domain such as `*.ads.example`. A pattern of
/// file names such as `*.txt` has only one dot, and does not count.
pub fn is_pattern(key: &[u8]) -> bool {
    let text = std::str::from_utf8(key).unwrap_or_default();
    let is_network = |(address, bits): (&str, &str)| {
        address.parse::<IpAddr>().is_ok() && bits.parse::<u8>().is_ok()
    };
    text.strip_prefix("*.").is_some_and(|domain| domain.contains('.'))
        || text.split_once('/').is_some_and(is_network)
}

/// Whether `cell` is a usual name for a column, perhaps with more: `col2`, `user_id`, `Zip Code`.
pub fn is_column_name(cell: &[u8]) -> bool {
    let stem = &cell[..cell.iter().rposition(u8::is_ascii_alphabetic).map_or(0, |last| last + 1)];
    cell.len() <= stem.len() + 4
        && is_among(stem.rsplit(|byte| b" _".contains(byte)).next().unwrap_or(stem), NAMES)
}

fn is_among(word: &[u8], words: &str) -> bool {
    words.split(' ').any(|one| word.eq_ignore_ascii_case(one.as_bytes()))
}
