//! Putting the expression for a table together: choosing the type of its keys, and adding its values.

use fks_construct::rust_type::RustType;
use fks_construct::{Case, ItemType, Type, types};
use proc_macro::Delimiter::Parenthesis;
use proc_macro::{Group, TokenStream, TokenTree};

use crate::error::{MacroError, Result};
use crate::image::TypedTable;
use crate::infer::{plausible_types, possible_types};
use crate::key::{INTEGERS, KeyLiteral};
use crate::parse::{Container, Invocation};
use crate::tokens::{code, template};

const NO_CASE: &str = "only strings can ignore case, and byte strings only ASCII's";
const TOO_WIDE: &str = "a key does not fit `usize` or `isize` on this target; use `u64` or `i64`, or put the entry under `#[cfg]`";

pub fn table(invocation: Invocation) -> Result<TokenStream> {
    let keys = keys(&invocation)?;
    if invocation.container == Container::Set {
        return Ok(keys);
    }
    // As a field, the array of values lives as long as the table. In a `const` block it would be evaluated
    // separately, and could not refer to the `static` that contains it.
    let parts =
        [("FKS", &invocation.options.fks), ("KEYS", &keys), ("VALUES", &values(&invocation))];
    Ok(template("FKS::ExprMap { indices: KEYS, values: { VALUES } }", &parts))
}

/// An expression for the array of values. It has a `macro_rules!` macro extract them from the untouched
/// input. Taking the tokens apart here would lose the invisible groups around another macro's arguments,
/// and so turn `2 * $sum` into `2 * 1 + 2`.
fn values(invocation: &Invocation) -> TokenStream {
    let options = String::from_iter(
        (0..invocation.options.count).map(|number| format!("#![$($option{number}:tt)*]")),
    );
    let conditions = invocation.entries.iter().map(|entry| match &entry.condition {
        Some(condition) => template("[#[cfg(CONDITION)]]", &[("CONDITION", condition)]),
        None => code("[]"),
    });
    let input = TokenTree::from(Group::new(Parenthesis, invocation.tokens.clone())).into();
    // The attributes and the bars of an entry are a part of the expression that `$keys` matches.
    let text = format!(
        "macro_rules! __fks_values {{
            ($([$($cfg:tt)*])* ({options} $($keys:expr => $value:expr),* $(,)?)) => {{ &[$($($cfg)* $value),*] }};
        }}
        __fks_values!(CONDITIONS INPUT)"
    );
    template(&text, &[("CONDITIONS", &conditions.collect()), ("INPUT", &input)])
}

/// A constant expression for the set, or for the map from keys to the indices of their values.
fn keys(invocation: &Invocation) -> Result<TokenStream> {
    let (fks, ignore_case) = (&invocation.options.fks, invocation.options.ignore_case);
    let keys = Vec::from_iter(invocation.entries.iter().flat_map(|entry| &entry.keys));
    let table_of = |key| match invocation.container {
        Container::Set => format!("FKS::Set::<{key}>"),
        Container::Map => format!("FKS::Map::<{key}, u32>"),
    };
    if keys.is_empty() && ignore_case.is_none() && !invocation.options.ordered {
        return Ok(template(&format!("{}::new()", table_of("_")), &[("FKS", fks)]));
    }
    let case_for = |key: RustType| {
        ignore_case.map_or(Case::Exact, |(_, named)| {
            named.unwrap_or(types::default_folding(key.stored_as_key()))
        })
    };
    let plausible = if keys.is_empty() {
        [Type::Str, Type::Bytes, Type::Char, Type::Bool]
            .map(RustType::Stored)
            .into_iter()
            .chain(INTEGERS)
            .collect()
    } else {
        plausible_types(&keys)
    };
    let mut possible = possible_types(&keys, &plausible)?;
    possible.retain(|&one| ItemType::of_key(one).allows(case_for(one)));
    let typed = |key_type| TypedTable::new(invocation, key_type, case_for(key_type));
    match (&possible[..], ignore_case) {
        ([], Some((span, _))) => Err(MacroError::new(span, NO_CASE)),
        (&[only], _) => {
            let table = typed(only);
            let checks = table
                .too_wide_keys()
                .map(|(span, targets)| MacroError::new(span, TOO_WIDE).report_if(&targets));
            let expression = table.expression(&only.to_string())?;
            // The first branch takes the declared key type. If that is `&str`, rustc finds that it is
            // not a `Key`, and prints that trait's advice.
            let text = format!(
                "const {{ CHECKS if false {{ {}::new() }} else {{ TABLE }} }}",
                table_of("_")
            );
            let parts = [("FKS", fks), ("CHECKS", &checks.collect()), ("TABLE", &expression)];
            Ok(template(&text, &parts))
        }
        // Only rustc knows the table's type, so generate an image for each possible type and let it choose.
        // The unused images do not reach the binary.
        _ => {
            let arms = plausible.iter().map(|&one| match misfit(&keys, one) {
                None if possible.contains(&one) => arm_for(&typed(one), one),
                fault => Ok(code(&format!(
                    "{} => ::core::panic!({:?}),",
                    one.code(),
                    fault.unwrap_or(NO_CASE.into())
                ))),
            });
            let text = format!(
                "const {{
                    const fn table<K: FKS::Key + ?::core::marker::Sized>() -> {} {{
                        match FKS::Map::<K, ()>::KEY_CODE {{ ARMS _ => ::core::panic!({:?}) }}
                    }}
                    table()
                }}",
                table_of("K"),
                "the keys do not have the table's type; if they are tuples, give the integers of the first one suffixes"
            );
            Ok(template(&text, &[("FKS", fks), ("ARMS", &arms.collect::<Result<_>>()?)]))
        }
    }
}

/// Why `keys` cannot have the type `wanted`, if they cannot.
fn misfit(keys: &[&KeyLiteral], wanted: RustType) -> Option<String> {
    let key = keys.iter().find(|key| !key.value.fits(wanted))?;
    Some(format!("{} is not a key of type `{wanted}`", key.value))
}

/// The arm of the `match` that is taken if the table is declared with keys of this type.
fn arm_for(table: &TypedTable<'_>, key_type: RustType) -> Result<TokenStream> {
    let too_wide = table
        .too_wide_keys()
        .map(|(_, targets)| template("TARGETS,", &[("TARGETS", &targets)]))
        .collect();
    let text = format!(
        "{} => {{ ::core::assert!(!::core::cfg!(any(WIDE)), {TOO_WIDE:?}); TABLE }}",
        key_type.code()
    );
    Ok(template(&text, &[("WIDE", &too_wide), ("TABLE", &table.expression("K")?)]))
}
