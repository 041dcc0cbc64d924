//! From keys to an image, and the constant expression that embeds it.

use std::collections::HashSet;

use fks_compiler::{Case, Table, ToKey, Type};
use fks_format::{fold, header};
use proc_macro::Delimiter::{Brace, Parenthesis};
use proc_macro::{Group, Literal, Span, TokenStream};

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

const NO_CASE: &str = "only strings can ignore case, and byte strings only ASCII's";

pub fn table(source: Source) -> Result<TokenStream> {
    if source.container == Container::Set {
        return Ok(code(&source.embed("Set", "")?));
    }
    // As a field, the array lasts as long as the table. In a `const` block it would be evaluated
    // apart, and could not refer to the `static` that it is in.
    let input = Group::new(Parenthesis, source.tokens.clone());
    let values = group(Brace, code(VALUES).into_iter().chain([input.into()]));
    let indices = code(&format!("indices: {}, values:", source.embed("Map", ", u32")?));
    let fields = group(Brace, indices.into_iter().chain([values]));
    Ok(code("::fks::ExprMap").into_iter().chain([fields]).collect())
}

impl Source {
    /// A constant of the type `name`, whose parameters are the keys' type and the `rest`.
    fn embed(&self, name: &str, rest: &str) -> Result<String> {
        let call = |key_type, key: &str| {
            let image = self.compile(key_type)?;
            let (bytes, fingerprint) = (Literal::byte_string(&image), header::fingerprint(&image));
            Ok(format!(
                "::fks::{name}::<{key}{rest}>::from_static({bytes}, {})",
                fingerprint.unwrap_or(0)
            ))
        };
        let types = self.key_types()?;
        if let [only] = types[..] {
            return Ok(format!("const {{ {} }}", call(only, &rust_name(only))?));
        }
        // Only rustc knows the table's type, so it chooses among images. The others leave no trace.
        let arm = |one: Type| {
            let outcome = match self.keys.iter().find(|(key, _)| !key.suits(one)) {
                Some((key, _)) => {
                    format!(r#"::core::panic!("{} is not a key of type `{one}`")"#, key.describe())
                }
                None if types.contains(&one) => call(one, "K")?,
                None => return Ok(String::new()),
            };
            Ok(format!("::fks::Type::{one:?} => {outcome},"))
        };
        let arms: String = key::TYPES.into_iter().map(arm).collect::<Result<_>>()?;
        Ok(format!(
            "const {{
                const fn table<K: ::fks::Key + ?::core::marker::Sized>() -> ::fks::{name}<K{rest}> {{
                    match <K as ::fks::Value>::TYPE {{ {arms} _ => ::core::panic!({NO_CASE:?}) }}
                }}
                table()
            }}"
        ))
    }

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
            Some((span, _)) if types.is_empty() => Err(Error::new(span, NO_CASE)),
            _ => Ok(types),
        }
    }

    fn case(&self, key_type: Type) -> Case {
        let usual = Case::usual_folding(key_type);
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
