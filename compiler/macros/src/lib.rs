#![doc = include_str!("../README.md")]

mod error;
mod expand;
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
/// | `-4`, `0x1E_u16`, `b'a'` | the integer type that any of them has, or else the table's |
///
/// Options come before the first key:
///
/// | Option | Effect |
/// |---|---|
/// | `#![ordered]` | iteration and positions follow the source |
/// | `#![ignore_case]` | Unicode's simple folding for `str`, and ASCII's for `[u8]` |
/// | `#![ignore_case(ascii)]`, `#![ignore_case(unicode)]` | that folding |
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
    parse::source(input, container).and_then(expand::table).unwrap_or_else(MacroError::report)
}
