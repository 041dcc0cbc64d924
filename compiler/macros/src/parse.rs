//! Parsing the input of the macros. The values are only skipped over, so the macros need no parser
//! of Rust, which would be slow to compile.

use std::mem;

use fks_construct::Case;
use proc_macro::{Delimiter, Spacing, Span, TokenStream, TokenTree};

use crate::error::{MacroError, Result};
use crate::key::KeyLiteral;
use crate::tokens::is;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Container {
    Map,
    Set,
}

pub struct Invocation {
    pub container: Container,
    pub options: MacroOptions,
    /// Each key, and the index of its value.
    pub keys: Vec<(KeyLiteral, u32)>,
    values: u32,
    /// The whole input.
    pub tokens: TokenStream,
}

#[derive(Default)]
pub struct MacroOptions {
    pub ordered: bool,
    /// Where it is asked for, and the folding if one is named.
    pub ignore_case: Option<(Span, Option<Case>)>,
}

pub fn source(input: TokenStream, container: Container) -> Result<Invocation> {
    let all = Vec::from_iter(input.clone());
    let (mut tokens, mut options) = (&all[..], MacroOptions::default());
    while let [hash, bang, TokenTree::Group(option), rest @ ..] = tokens {
        if !is(hash, '#') || !is(bang, '!') {
            break;
        }
        options.add(option.stream(), option.span())?;
        tokens = rest;
    }
    let mut source = Invocation { container, options, keys: Vec::new(), values: 0, tokens: input };
    if tokens.last().is_some_and(|last| is(last, ',')) {
        tokens = &tokens[..tokens.len() - 1];
    }
    match container {
        _ if tokens.is_empty() => {}
        Container::Map => source.entries(tokens)?,
        Container::Set => {
            tokens.split(|token| is(token, ',')).try_for_each(|keys| source.keys(keys))?
        }
    }
    Ok(source)
}

impl Invocation {
    /// A value can hold commas, as in `|a, b| a + b`, but no `=>` outside brackets. So a value ends
    /// at the last comma before the next arrow.
    fn entries(&mut self, tokens: &[TokenTree]) -> Result<()> {
        let Some((mut keys, mut arrow, mut rest)) = at_arrow(tokens) else {
            return Err(MacroError::new(
                tokens[0].span(),
                "expected `key => value`; `set!` takes keys alone",
            ));
        };
        while let Some((between, next_arrow, after)) = at_arrow(rest) {
            let comma = between.iter().rposition(|token| is(token, ','));
            let comma = comma.ok_or_else(|| {
                MacroError::new(
                    between.last().map_or(next_arrow, TokenTree::span),
                    "expected a comma before this key",
                )
            })?;
            self.entry(mem::replace(&mut keys, &between[comma + 1..]), arrow, &between[..comma])?;
            (arrow, rest) = (next_arrow, after);
        }
        self.entry(keys, arrow, rest)
    }

    fn entry(&mut self, keys: &[TokenTree], arrow: Span, value: &[TokenTree]) -> Result<()> {
        if keys.is_empty() || value.is_empty() {
            return Err(MacroError::new(arrow, "expected a key before `=>`, and a value after it"));
        }
        self.keys(keys)?;
        self.values += 1;
        Ok(())
    }

    /// Adds keys that stand between bars, for the value that comes next.
    fn keys(&mut self, tokens: &[TokenTree]) -> Result<()> {
        if let Some((_, arrow, _)) = at_arrow(tokens) {
            return Err(MacroError::new(arrow, "a set has no values; `map!` takes them"));
        }
        for key in tokens.split(|token| is(token, '|')) {
            self.keys.push((KeyLiteral::parse(&flattened(key.iter().cloned()))?, self.values));
        }
        Ok(())
    }
}

impl MacroOptions {
    fn add(&mut self, option: TokenStream, span: Span) -> Result<()> {
        match &String::from_iter(option.to_string().split_whitespace())[..] {
            "ordered" => self.ordered = true,
            "ignore_case" => self.ignore_case = Some((span, None)),
            "ignore_case(ascii)" => self.ignore_case = Some((span, Some(Case::Ascii))),
            "ignore_case(unicode)" => self.ignore_case = Some((span, Some(Case::Unicode))),
            _ => {
                let known =
                    "`ordered`, `ignore_case`, `ignore_case(ascii)` or `ignore_case(unicode)`";
                return Err(MacroError::new(span, format!("unknown option; expected {known}")));
            }
        }
        Ok(())
    }
}

/// What comes before the first `=>`, where that is, and what comes after it.
fn at_arrow(tokens: &[TokenTree]) -> Option<(&[TokenTree], Span, &[TokenTree])> {
    let is_joint =
        |token: &_| matches!(token, TokenTree::Punct(mark) if mark.spacing() == Spacing::Joint);
    let at = tokens
        .windows(2)
        .position(|two| is(&two[0], '=') && is_joint(&two[0]) && is(&two[1], '>'))?;
    Some((&tokens[..at], tokens[at].span(), &tokens[at + 2..]))
}

/// `tokens` without the invisible groups in which `macro_rules!` passes its arguments on.
fn flattened(tokens: impl IntoIterator<Item = TokenTree>) -> Vec<TokenTree> {
    let open = |token| match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
            flattened(group.stream())
        }
        other => vec![other],
    };
    tokens.into_iter().flat_map(open).collect()
}
