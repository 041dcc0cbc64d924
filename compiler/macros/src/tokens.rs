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

/// `tokens` without the invisible groups in which `macro_rules!` passes its arguments on.
pub fn flattened(tokens: impl IntoIterator<Item = TokenTree>) -> Vec<TokenTree> {
    let open = |token| match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
            flattened(group.stream())
        }
        other => vec![other],
    };
    tokens.into_iter().flat_map(open).collect()
}

/// The items of a list that is separated by commas, and may end with one.
pub fn split_at_commas(tokens: &[TokenTree]) -> impl Iterator<Item = &[TokenTree]> {
    tokens.split_inclusive(|token| is(token, ',')).map(|item| match item {
        [rest @ .., last] if is(last, ',') => rest,
        _ => item,
    })
}

/// The tokens of `text`, with each of the named `parts` in place of the identifier that names it.
///
/// A part is never turned into text, because `$crate` would then lose its meaning.
pub fn template(text: &str, parts: &[(&str, &TokenStream)]) -> TokenStream {
    fn fill(tokens: TokenStream, parts: &[(&str, &TokenStream)]) -> TokenStream {
        let replace = |token| match token {
            TokenTree::Group(inner) => {
                TokenTree::from(Group::new(inner.delimiter(), fill(inner.stream(), parts))).into()
            }
            TokenTree::Ident(word) => {
                match parts.iter().find(|(name, _)| *name == word.to_string()) {
                    Some(&(_, part)) => part.clone(),
                    None => TokenTree::from(word).into(),
                }
            }
            other => TokenStream::from(other),
        };
        tokens.into_iter().map(replace).collect()
    }
    fill(code(text), parts)
}
