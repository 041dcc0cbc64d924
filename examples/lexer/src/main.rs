//! Keywords that map to enum variants, and names that map to functions.

#![forbid(unsafe_code)]

#[derive(Clone, Copy, Debug, PartialEq)]
enum Token {
    If,
    Else,
    While,
    Bool(bool),
    Number(i64),
    Name,
}

fks::include_table!(KEYWORDS);
fks::include_table!(BUILTINS);

fn token(word: &str) -> Token {
    let keyword: Option<&'static Token> = KEYWORDS.get(word);
    keyword.copied().or_else(|| constant(word).map(Token::Number)).unwrap_or(Token::Name)
}

/// A number, or a builtin applied to one, as in `abs(-3)`.
fn constant(word: &str) -> Option<i64> {
    let Some((name, argument)) = word.split_once('(') else { return word.parse().ok() };
    Some(BUILTINS.get(name)?(constant(argument.strip_suffix(')')?)?))
}

fn main() {
    use Token::{Bool, Else, If, Name, Number, While};
    let tokens: Vec<_> =
        "while yes if whilst square(abs(-3)) else no".split(' ').map(token).collect();
    println!("{tokens:?}");
    assert_eq!(tokens, [While, Bool(true), If, Name, Number(9), Else, Bool(false)]);
}
