//! Dictionaries whose keys are two strings.

use std::borrow::Borrow;

use fks::Map;
use fks_compiler::Table;

use super::dictionary::{Dictionary, Field, Function, Str};
use crate::keys::{Key, Spelling};
use crate::setup::Result;

/// Two strings. They also lie side by side in `whole`, with a byte between them.
#[derive(Clone, Copy)]
pub struct Pair {
    fields: (Str, Str),
    whole: Str,
}

impl Pair {
    pub fn split(whole: Str) -> Self {
        Self { fields: whole.split_once(',').expect("a pair has a comma"), whole }
    }
}

impl Key for Pair {
    fn copied(keys: Vec<Self>, spelling: Spelling) -> Vec<Self> {
        let wholes = Str::copied(keys.into_iter().map(|key| key.whole).collect(), spelling);
        wholes.into_iter().map(Self::split).collect()
    }

    fn payload(self) -> usize {
        self.whole.payload() - 1
    }
}

impl Borrow<(Str, Str)> for Pair {
    #[inline(always)]
    fn borrow(&self) -> &(Str, Str) {
        &self.fields
    }
}

impl Borrow<str> for Pair {
    #[inline(always)]
    fn borrow(&self) -> &str {
        self.whole
    }
}

dictionary!(<D> Map<(Str, Str), u32, D>, Pair: (Str, Str), |map| map, u64::from);
dictionary!(<D> Map<str, u32, D>, Pair: str, |map| map, u64::from);

pub fn enter(field: &mut Field<'_, Pair>, keys: &[Pair]) -> Result {
    let tuples = || keys.iter().map(|key| key.fields).zip(0_u32..);
    field.map::<(Str, Str), u32>("fks", Table::from_entries(tuples()))?;
    let wholes = keys.iter().map(|key| key.whole).zip(0_u32..);
    field.map::<str, u32>("fks, as one string", Table::from_entries(wholes))?;
    field.build("hashbrown", || {
        let map = hashbrown::HashMap::<_, _>::from_iter(tuples());
        let bytes =
            map.allocation_size() + keys.iter().map(|key| key.whole.len() - 1).sum::<usize>();
        Ok((Function(move |key: Pair| map.get(&key.fields).map(|&value| value.into())), bytes))
    })
}
