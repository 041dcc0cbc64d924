//! Parsing the input of the macros. The values are only skipped over, so the macros need no parser of
//! Rust, which would be slow to compile.

use std::mem;

use fks_construct::{Case, Layout};
use proc_macro::{Group, Spacing, Span, TokenStream, TokenTree};

use crate::error::{MacroError, Result};
use crate::key::KeyLiteral;
use crate::tokens::{code, flattened, is, split_at_commas, template};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Container {
    Map,
    Set,
}

/// The parsed input of one macro.
pub struct Invocation {
    pub container: Container,
    pub options: MacroOptions,
    pub entries: Vec<MacroEntry>,
    /// The whole input.
    pub tokens: TokenStream,
}

/// The keys that share one value.
pub struct MacroEntry {
    pub keys: Vec<KeyLiteral>,
    /// The predicate of its `#[cfg]` attributes, if it has any.
    pub condition: Option<TokenStream>,
}

pub struct MacroOptions {
    /// How many options the input starts with.
    pub count: usize,
    pub ordered: bool,
    /// Where a layout is asked for, and which.
    pub layout: Option<(Span, Layout)>,
    /// Where it is asked for, and the folding if one is named.
    pub ignore_case: Option<(Span, Option<Case>)>,
    /// The path of the `fks` crate.
    pub fks: TokenStream,
}

pub fn invocation(input: TokenStream, container: Container) -> Result<Invocation> {
    let all = Vec::from_iter(input.clone());
    let mut tokens = &all[..];
    let mut options = MacroOptions {
        count: 0,
        ordered: false,
        layout: None,
        ignore_case: None,
        fks: code("::fks"),
    };
    while let [hash, bang, TokenTree::Group(option), rest @ ..] = tokens {
        if !is(hash, '#') || !is(bang, '!') {
            break;
        }
        options.add(option)?;
        tokens = rest;
    }
    let entries = match container {
        _ if tokens.is_empty() => Vec::new(),
        Container::Map => map_entries(tokens)?,
        Container::Set => split_at_commas(tokens).map(entry).collect::<Result<_>>()?,
    };
    Ok(Invocation { container, options, entries, tokens: input })
}

/// A value can hold commas, as in `|a, b| a + b`, but no `=>` outside brackets. So a value ends at the
/// last comma before the next arrow.
fn map_entries(tokens: &[TokenTree]) -> Result<Vec<MacroEntry>> {
    let Some((mut keys, mut arrow, mut rest)) = at_arrow(tokens) else {
        return Err(MacroError::new(
            tokens[0].span(),
            "expected `key => value`; `set!` takes keys alone",
        ));
    };
    let mut entries = Vec::new();
    let mut add = |keys: &[TokenTree], arrow, value: &[TokenTree]| {
        if keys.is_empty() || value.iter().all(|token| is(token, ',')) {
            return Err(MacroError::new(arrow, "expected a key before `=>`, and a value after it"));
        }
        entry(keys).map(|entry| entries.push(entry))
    };
    while let Some((between, next_arrow, after)) = at_arrow(rest) {
        let comma = between.iter().rposition(|token| is(token, ',')).ok_or_else(|| {
            MacroError::new(
                between.last().map_or(next_arrow, TokenTree::span),
                "expected a comma before this key",
            )
        })?;
        add(mem::replace(&mut keys, &between[comma + 1..]), arrow, &between[..comma])?;
        (arrow, rest) = (next_arrow, after);
    }
    add(keys, arrow, rest)?;
    Ok(entries)
}

/// Parses any attributes, and then keys that are separated by bars.
fn entry(tokens: &[TokenTree]) -> Result<MacroEntry> {
    if let Some((_, arrow, _)) = at_arrow(tokens) {
        return Err(MacroError::new(arrow, "a set has no values; `map!` takes them"));
    }
    let all = flattened(tokens.iter().cloned());
    let (mut tokens, mut condition) = (&all[..], None);
    while let [hash, after @ ..] = tokens {
        if !is(hash, '#') {
            break;
        }
        let (attribute, rest) = match after {
            [TokenTree::Group(attribute), rest @ ..] => (flattened(attribute.stream()), rest),
            _ => {
                return Err(MacroError::new(
                    hash.span(),
                    "options such as `#![ordered]` must come before the first key",
                ));
            }
        };
        match &attribute[..] {
            [name, TokenTree::Group(own)] if name.to_string() == "cfg" => {
                let earlier = condition.unwrap_or_else(|| code("all()"));
                condition = Some(template(
                    "all(EARLIER, OWN)",
                    &[("EARLIER", &earlier), ("OWN", &own.stream())],
                ));
            }
            [name, ..] if name.to_string() == "doc" => {}
            _ => {
                return Err(MacroError::new(
                    hash.span(),
                    "the only attribute that an entry can have is `#[cfg]`",
                ));
            }
        }
        tokens = rest;
    }
    let keys =
        tokens.split(|token| is(token, '|')).map(KeyLiteral::parse).collect::<Result<_>>()?;
    Ok(MacroEntry { keys, condition })
}

impl MacroOptions {
    fn add(&mut self, option: &Group) -> Result<()> {
        self.count += 1;
        let (tokens, span) = (flattened(option.stream()), option.span());
        if let [name, equals, path @ ..] = &tokens[..] {
            if name.to_string() == "crate" && is(equals, '=') {
                if path.is_empty()
                    || !path
                        .iter()
                        .all(|token| matches!(token, TokenTree::Ident(_)) || is(token, ':'))
                {
                    return Err(MacroError::new(
                        span,
                        "expected a path without quotes, as in `#![crate = $crate::fks]`",
                    ));
                }
                self.fks = path.iter().cloned().collect();
                return Ok(());
            }
        }
        match &String::from_iter(option.stream().to_string().split_whitespace())[..] {
            "ordered" => self.ordered = true,
            "layout(direct)" => self.layout = Some((span, Layout::Direct)),
            "layout(dense)" => self.layout = Some((span, Layout::Dense)),
            "layout(compact)" | "compact" => self.layout = Some((span, Layout::Compact)),
            "ignore_case" => self.ignore_case = Some((span, None)),
            "ignore_case(ascii)" => self.ignore_case = Some((span, Some(Case::Ascii))),
            "ignore_case(unicode)" => self.ignore_case = Some((span, Some(Case::Unicode))),
            _ => {
                let known = "`ordered`, `layout(direct)`, `layout(dense)`, `layout(compact)`, `ignore_case`, `ignore_case(ascii)`, `ignore_case(unicode)` or `crate = path`";
                return Err(MacroError::new(span, format!("unknown option; expected {known}")));
            }
        }
        Ok(())
    }
}

/// The tokens before the first `=>`, the place of that arrow, and the tokens after it.
fn at_arrow(tokens: &[TokenTree]) -> Option<(&[TokenTree], Span, &[TokenTree])> {
    let is_joint =
        |token: &_| matches!(token, TokenTree::Punct(mark) if mark.spacing() == Spacing::Joint);
    let at = tokens
        .windows(2)
        .position(|two| is(&two[0], '=') && is_joint(&two[0]) && is(&two[1], '>'))?;
    Some((&tokens[..at], tokens[at].span(), &tokens[at + 2..]))
}
