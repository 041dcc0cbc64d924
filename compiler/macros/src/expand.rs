//! Building the image for a table, and the constant expression that embeds it.

use fks_construct::{BuildError, Case, Collector, Settings, Type, header, types};
use proc_macro::Delimiter::{Brace, Parenthesis};
use proc_macro::{Group, Literal, Span, TokenStream};

use crate::error::{MacroError, Result};
use crate::key::{self, rust_name};
use crate::parse::{Container, Invocation};
use crate::tokens::{code, group};

/// A `macro_rules!` macro that extracts the values from the untouched input. Taking the tokens
/// apart here would lose the invisible groups around another macro's arguments, and so turn `2 *
/// $sum` into `2 * 1 + 2`.
const VALUES: &str = "
    macro_rules! __fks_values {
        ($(#![$($option:tt)*])* $($($key:literal)|+ => $value:expr),* $(,)?) => { &[$($value),*] };
    }
    __fks_values!";

const NO_CASE: &str = "only strings can ignore case, and byte strings only ASCII's";

pub fn table(source: Invocation) -> Result<TokenStream> {
    if source.container == Container::Set {
        return Ok(code(&source.embed("Set", "")?));
    }
    // As a field, the array of values lives as long as the table. In a `const` block it would be
    // evaluated separately, and could not refer to the `static` that contains it.
    let input = Group::new(Parenthesis, source.tokens.clone());
    let values = group(Brace, code(VALUES).into_iter().chain([input.into()]));
    let indices = code(&format!("indices: {}, values:", source.embed("Map", ", u32")?));
    let fields = group(Brace, indices.into_iter().chain([values]));
    Ok(code("::fks::ExprMap").into_iter().chain([fields]).collect())
}

impl Invocation {
    /// The source of a constant of the type `name`. Its type parameters are the key type followed
    /// by `rest`.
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
        // Only rustc knows the table's type, so generate an image for each possible type and let it
        // choose. The unused images do not reach the binary.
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
                return Err(MacroError::new(
                    key.span,
                    format!("{} is out of range", key.describe()),
                ));
            }
            if index > 0 && !types.iter().any(|&one| key.suits(one)) {
                let earlier = Vec::from_iter(types.into_iter().map(rust_name)).join("` or `");
                let message = format!(
                    "keys must have one type: this is {}, and those before it are `{earlier}`",
                    key.describe()
                );
                return Err(MacroError::new(key.span, message));
            }
            types.retain(|&one| key.suits(one));
        }
        types.retain(|&one| types::allows_case(one, self.case(one)));
        match self.options.ignore_case {
            Some((span, _)) if types.is_empty() => Err(MacroError::new(span, NO_CASE)),
            _ => Ok(types),
        }
    }

    fn case(&self, key_type: Type) -> Case {
        let usual = types::default_folding(key_type);
        self.options.ignore_case.map_or(Case::Exact, |(_, named)| named.unwrap_or(usual))
    }

    /// Builds the image whose keys have this type, and whose values are the indices of the expressions.
    fn compile(&self, key_type: Type) -> Result<Vec<u8>> {
        let (case, ordered) = (self.case(key_type), self.options.ordered);
        let settings = Settings { case, ordered, threads: 1, ..Settings::default() };
        let value_type = if self.container == Container::Set { Type::Unit } else { Type::U32 };
        let (mut image, mut monitor) = (Vec::new(), |_| Ok(()));
        let mut collector = Collector::new(key_type, &settings, &mut monitor);
        let pushed = self.keys.iter().try_for_each(|(key, index)| {
            let value = &index.to_le_bytes()[..value_type.width().unwrap_or(0)];
            collector.push(&key.value.stored(key_type), value, 0)
        });
        match pushed
            .and_then(|()| fks_construct::build(collector.finish()?, value_type, &mut image))
        {
            Ok(_) => Ok(image),
            Err(BuildError::Duplicate(duplicate)) => {
                let span = self.keys[duplicate.second.index as usize].0.span;
                let folded = if case == Case::Exact { "" } else { ", with case ignored" };
                Err(MacroError::new(
                    span,
                    format!("duplicate key{folded}; remove this one or the first"),
                ))
            }
            Err(error) => Err(MacroError::new(
                Span::call_site(),
                format!(
                    "the table cannot be built ({error:?}); try a build script, which has more options"
                ),
            )),
        }
    }
}
