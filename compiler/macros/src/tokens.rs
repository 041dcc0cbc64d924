//! Small helpers for reading and writing tokens.

use proc_macro::{Delimiter, Group, TokenStream, TokenTree};

/// Whether `token` is this punctuation `mark`.
pub fn is(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(own) if own.as_char() == mark)
}

/// The tokens of `text`.
pub fn code(text: &str) -> TokenStream {
    text.parse().expect("the macro writes whole tokens")
}

/// `tokens` between a pair of delimiters.
pub fn group(delimiter: Delimiter, tokens: impl IntoIterator<Item = TokenTree>) -> TokenTree {
    Group::new(delimiter, tokens.into_iter().collect()).into()
}
