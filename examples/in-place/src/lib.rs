//! Tables with no build script, no `std` and no `unsafe`.

#![no_std]
#![forbid(unsafe_code)]

#[derive(Debug, PartialEq)]
pub enum Token {
    If,
    Else,
}

pub static KEYWORDS: fks::ExprMap<str, Token> = fks_macros::map! {
    "if" => Token::If,
    "else" | "otherwise" => Token::Else,
};
pub static VOWELS: fks::Set<char> = fks_macros::set! { 'a', 'e', 'i', 'o', 'u' };

#[must_use]
pub fn port(scheme: &str) -> Option<u16> {
    const PORTS: fks::ExprMap<str, u16> = fks_macros::map! {
        #![ignore_case(ascii)]
        #![ordered]
        "http" => 80,
        "https" => 443,
    };

    PORTS.get(scheme).copied()
}
