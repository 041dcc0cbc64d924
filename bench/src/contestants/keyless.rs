//! Tables that do not store their keys. In each race, the peer enters first.

use std::borrow::Borrow;
use std::hash::BuildHasher;

use constmap::{NOT_FOUND, PairedVerifiedConstMap};
use fks::{KeylessMap, KeylessSet};
use fks_compiler::Table;
use xorf::{BinaryFuse16, Filter};

use super::dictionary::{Dictionary, Field, Function, Str};
use crate::setup::Result;

pub fn enter_maps(field: &mut Field<'_, Str>, keys: &[Str]) -> Result {
    field.build("constmap", || {
        let map = PairedVerifiedConstMap::new(keys, &Vec::from_iter(0..keys.len() as u64))?;
        let bytes = map.write_to(&mut std::io::sink())?;
        Ok((map, bytes as usize))
    })?;
    field.build("fks", || {
        let image: &[u8] = Table::from_keys(keys).number().keyless(16).to_bytes()?.leak();
        Ok((KeylessMap::<str, u32>::from_bytes(image)?, image.len()))
    })
}

pub fn enter_sets(field: &mut Field<'_, Str>, keys: &[Str]) -> Result {
    field.build("xorf", || {
        let hash = |key: &str| foldhash::fast::FixedState::with_seed(1).hash_one(key);
        let filter = BinaryFuse16::try_from(Vec::from_iter(keys.iter().map(|key| hash(key))))?;
        let bytes = 2 * filter.len();
        Ok((Function(move |key: Str| filter.contains(&hash(key)).then_some(0)), bytes))
    })?;
    field.build("fks", || {
        let image: &[u8] = Table::from_keys(keys).keyless(16).to_bytes()?.leak();
        Ok((KeylessSet::<str>::from_bytes(image)?, image.len()))
    })
}

impl Dictionary<Str> for PairedVerifiedConstMap {
    const BATCHES: bool = true;

    #[inline(always)]
    fn get(&self, key: Str) -> Option<u64> {
        Some(self.map(key)).filter(|&value| value != NOT_FOUND)
    }

    fn get_each(&self, keys: &[Str], mut answer: impl FnMut(Option<u64>)) {
        let mut values = [0; 1024];
        for batch in keys.chunks(values.len()) {
            self.map_many_into(&mut values[..batch.len()], batch);
            values[..batch.len()]
                .iter()
                .for_each(|&value| answer((value != NOT_FOUND).then_some(value)));
        }
    }
}

dictionary!(KeylessMap<str, u32>, Str: str, |map| map, u64::from);

impl Dictionary<Str> for KeylessSet<str> {
    const BATCHES: bool = true;

    #[inline(always)]
    fn get(&self, key: Str) -> Option<u64> {
        self.contains(key).then_some(0)
    }

    #[inline(always)]
    fn get_each(&self, keys: &[Str], mut answer: impl FnMut(Option<u64>)) {
        self.contains_many(keys.iter().copied()).for_each(|is_found| answer(is_found.then_some(0)));
    }
}
