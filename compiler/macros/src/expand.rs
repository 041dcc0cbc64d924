//! From keys to an image, and the constant expression that embeds it.

use std::collections::HashSet;

use fks_compiler::{Case, Table, ToKey, Type};
use fks_format::{fold, header};
use proc_macro::Delimiter::{Brace, Parenthesis};
use proc_macro::{Group, Literal, Span, TokenStream, TokenTree};

use crate::key::{self, Value, rust_name};
use crate::parse::{Container, Source};
use crate::{Error, Result, code, group};

/// Has rustc pick the values out of the untouched input. Tokens that are taken apart here lose the
/// grouping of another macro's arguments, which would turn `2 * $sum` into `2 * 1 + 2`.
const VALUES: &str = "
    macro_rules! __fks_values {
        ($(#![$($option:tt)*])* $($($key:literal)|+ => $value:expr),* $(,)?) => { &[$($value),*] };
    }
    __fks_values!";

pub fn table(source: Source) -> Result<TokenStream> {
    let types = source.key_types()?;
    let (name, value_type, parameter, argument) = match source.container {
        Container::Map => ("ExprMap", ", T", "values: &'static [T]", "values"),
        Container::Set => ("Set", "", "", ""),
    };
    let embed = |key_type| {
        let image = source.compile(key_type)?;
        let (bytes, fingerprint) = (Literal::byte_string(&image), header::fingerprint(&image));
        Ok(format!("::fks::{name}::from_static({bytes}, {}, {argument})", fingerprint.unwrap_or(0)))
    };
    let (generic, key, body) = match types[..] {
        [only] => ("", rust_name(only), embed(only)?),
        // Only rustc knows the table's type, so it chooses among images. The others leave no trace.
        _ => {
            let arm = |&one: &Type| Ok(format!("::fks::Type::{one:?} => {},", embed(one)?));
            let arms: String = types.iter().map(arm).collect::<Result<_>>()?;
            let refusal = r#"::core::panic!("a key does not fit the table's key type")"#;
            let choice = format!("match <K as ::fks::Value>::TYPE {{ {arms} _ => {refusal} }}");
            ("K: ::fks::Key + ?::core::marker::Sized", "K".to_owned(), choice)
        }
    };
    let generics = format!("{generic}{value_type}");
    // In a block of its own, the function's name is hidden from the values.
    let function = code(&format!(
        "({{ const fn table<{}>({parameter}) -> ::fks::{name}<{key}{value_type}> {{ {body} }} table }})",
        generics.trim_start_matches(',')
    ));
    let values =
        constant(code(VALUES).into_iter().chain([Group::new(Brace, source.tokens).into()]));
    let arguments = group(Parenthesis, values.filter(|_| source.container == Container::Map));
    Ok(constant(function.into_iter().chain([arguments])).collect())
}

fn constant(tokens: impl Iterator<Item = TokenTree>) -> impl Iterator<Item = TokenTree> {
    code("const").into_iter().chain([group(Brace, tokens)])
}

impl Source {
    /// The types that all the keys, and the options, allow.
    fn key_types(&self) -> Result<Vec<Type>> {
        let mut types = key::TYPES.to_vec();
        for (index, (key, _)) in self.keys.iter().enumerate() {
            if !key::TYPES.iter().any(|&one| key.suits(one)) {
                return Err(Error::new(key.span, format!("{} is out of range", key.describe())));
            }
            if index > 0 && !types.iter().any(|&one| key.suits(one)) {
                let earlier = Vec::from_iter(types.into_iter().map(rust_name)).join("` or `");
                let message = format!(
                    "keys must have one type: this is {}, and those before it are `{earlier}`",
                    key.describe()
                );
                return Err(Error::new(key.span, message));
            }
            types.retain(|&one| key.suits(one));
        }
        types.retain(|&one| self.case(one).suits(one));
        match self.options.ignore_case {
            Some((span, _)) if types.is_empty() => {
                Err(Error::new(span, "only strings can ignore case, and byte strings only ASCII's"))
            }
            _ => Ok(types),
        }
    }

    fn case(&self, key_type: Type) -> Case {
        let usual = if key_type == Type::Bytes { Case::Ascii } else { Case::Unicode };
        self.options.ignore_case.map_or(Case::Exact, |(_, named)| named.unwrap_or(usual))
    }

    fn compile(&self, key_type: Type) -> Result<Vec<u8>> {
        macro_rules! by_type {
            ($($name:ident $rust:ty),*) => {
                match key_type {
                    Type::Str => self.table(|key| String::from_utf8_lossy(key.text())),
                    Type::Char => self.table(Value::letter),
                    $(Type::$name => self.table(|key| key.integer() as $rust),)*
                    _ => self.table(Value::text),
                }
            };
        }
        let table = by_type!(U8 u8, U16 u16, U32 u32, U64 u64, I8 i8, I16 i16, I32 i32, I64 i64);
        let table = if self.container == Container::Set { table.set() } else { table };
        let table = if self.options.ordered { table.ordered() } else { table };
        let case = self.case(key_type);
        table.ignore_case(case).threads(1).to_bytes().map_err(|error| {
            self.duplicate(case).unwrap_or_else(|| Error::new(Span::call_site(), error.to_string()))
        })
    }

    fn table<'a, K: ToKey>(&'a self, convert: impl Fn(&'a Value) -> K + 'a) -> Table<'a> {
        Table::from_entries(self.keys.iter().map(move |(key, index)| (convert(&key.value), index)))
    }

    /// The first key that repeats another.
    fn duplicate(&self, case: Case) -> Option<Error> {
        let mut seen = HashSet::new();
        let (key, _) = self.keys.iter().find(|(key, _)| {
            !seen.insert(match &key.value {
                Value::Text(text) => Value::Text(fold::bytes(text, case).collect()),
                other => other.clone(),
            })
        })?;
        let folded = if case == Case::Exact { "" } else { ", with case ignored" };
        Some(Error::new(key.span, format!("duplicate key{folded}; remove this one or the first")))
    }
}
