//! Encoding serde values, and checking that a lookup will be able to decode them.

use std::fmt::Display;

use fks_options::{Diagnostic, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Replaces the contents of `out` with the encoding of `value`.
pub fn encode(value: &impl Serialize, out: &mut Vec<u8>) -> Result<()> {
    out.clear();
    bincode::serde::encode_into_std_write(value, out, bincode::config::standard())
        .map(drop)
        .map_err(|error| {
            let help = "use a type whose sequences and maps know their length, with no `flatten`";
            Diagnostic::input(format!("cannot serialize a value: {error}"), help)
        })
}

/// Checks that values come back as they went in.
#[derive(Default)]
pub struct Checker {
    values: usize,
    again: Vec<u8>,
}

impl Checker {
    /// The first `THOROUGH` values are each checked `TRIES` times, because a `HashMap` of two keys
    /// keeps its order half the time.
    const THOROUGH: usize = 64;
    const TRIES: usize = 32;

    pub fn check<V>(&mut self, value: &V, encoded: &[u8]) -> Result<()>
    where
        V: Serialize + DeserializeOwned + PartialEq,
    {
        const SKIPS: &str = "write and read the same fields, with no `skip` attribute of any kind";
        let reject =
            |fault: &dyn Display, help: &str| Diagnostic::input(format!("a value {fault}"), help);
        self.values += 1;
        for _ in 0..if self.values <= Self::THOROUGH { Self::TRIES } else { 1 } {
            let decoded: V = fks::Encoded::new(encoded).decode().map_err(|error| {
                let text = error.to_string();
                let cause = text.lines().next().and_then(|line| line.split_once(": "));
                let fault = format!("would not decode: {}", cause.map_or("", |(_, cause)| cause));
                let help = "use plain structs and enums, nested at most 128 levels deep";
                reject(&fault, help).add_help(SKIPS).add_help("store JSON as a string")
            })?;
            // A value that contains a NaN is not even equal to itself, so only its bytes can be
            // compared.
            if decoded != *value && V::eq(value, value) {
                return Err(reject(&"would decode as another", SKIPS));
            }
            encode(&decoded, &mut self.again)?;
            if self.again != encoded {
                let help = "use `BTreeMap` and `BTreeSet`, not `HashMap` and `HashSet`";
                return Err(reject(&"does not give the same bytes each time", help).add_help(SKIPS));
            }
        }
        Ok(())
    }
}
