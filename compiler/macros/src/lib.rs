#![doc = include_str!("../README.md")]

mod error;
mod expand;
mod image;
mod infer;
mod key;
mod parse;
mod tokens;

use proc_macro::TokenStream;

use self::error::MacroError;
use self::parse::Container;

/// An `fks::ExprMap`, for a `static` or a `const`.
///
/// ```
/// #[derive(Debug, PartialEq)]
/// enum Token { If, Else }
///
/// static KEYWORDS: fks::ExprMap<str, Token> = fks_macros::map! {
///     "if" => Token::If,
///     "else" | "otherwise" => Token::Else,
/// };
/// assert_eq!(KEYWORDS.get("else"), Some(&Token::Else));
/// ```
///
/// A value is any constant expression. The keys are literals of one type:
///
/// | Keys | Type |
/// |---|---|
/// | `"if"` | `str` |
/// | `b"if"` | `[u8]` |
/// | `'é'` | `char` |
/// | `true` | `bool` |
/// | `-4`, `0x1E_u16`, `b'a'` | the integer type that any of them has, or else the table's |
/// | `&[1, 2]` | `[u8]` |
/// | `*b"GIF"`, `[0xFF, 0xD8, 0xFF]` | `[u8; 3]` |
/// | `("GET", "/")`, `(1_u8, 500_u16)` | a tuple, in which a string is a `&str` or a `&[u8]`. The fields for which no key has a suffix must all have one type |
///
/// An entry can have a `#[cfg]` attribute, and a key can appear again under a condition that excludes
/// the first. A table with conditions is always ordered, and a lookup in it reads one more word.
///
/// ```
/// static SEPARATORS: fks::ExprMap<str, char> = fks_macros::map! {
///     #[cfg(windows)] "path" => ';',
///     #[cfg(not(windows))] "path" => ':',
///     "line" => '\n',
/// };
/// assert_eq!(SEPARATORS.len(), 2);
/// assert_eq!(SEPARATORS["line"], '\n');
/// ```
///
/// Options come before the first key:
///
/// | Option | Effect |
/// |---|---|
/// | `#![ordered]` | iteration and positions follow the source |
/// | `#![ignore_case]` | Unicode's simple folding for `str`, and ASCII's for `[u8]` |
/// | `#![ignore_case(ascii)]`, `#![ignore_case(unicode)]` | that folding |
/// | `#![layout(dense)]` | the smallest layout; `direct` and `compact` can be named too |
/// | `#![compact]` | the same as `#![layout(compact)]` |
/// | `#![crate = path]` | the path of the `fks` crate, such as `$crate::fks` in a library that re-exports it |
///
/// ```
/// const PORTS: fks::ExprMap<str, u16> = fks_macros::map! {
///     #![ignore_case(ascii)]
///     #![ordered]
///     "http" => 80,
///     "https" => 443,
/// };
/// assert_eq!(PORTS.get("HTTP"), Some(&80));
/// assert!(PORTS.keys().eq(["http", "https"]));
/// ```
#[proc_macro]
pub fn map(input: TokenStream) -> TokenStream {
    table(input, Container::Map)
}

/// An `fks::Set`, with the keys and the options of [`map!`].
///
/// ```
/// static VOWELS: fks::Set<char> = fks_macros::set! { 'a', 'e', 'i', 'o', 'u' };
/// assert!(VOWELS.contains(&'e'));
/// ```
#[proc_macro]
pub fn set(input: TokenStream) -> TokenStream {
    table(input, Container::Set)
}

fn table(input: TokenStream, container: Container) -> TokenStream {
    parse::invocation(input, container).and_then(expand::table).unwrap_or_else(MacroError::report)
}
