//! Dictionaries from `u64` to `u64`.

use fks_compiler::Table;
use ptr_hash::{FastPtrHash, PtrHashParams};

use super::dictionary::{Dictionary, Field, Function, prefetch};
use super::earlier;
use crate::setup::Result;

pub fn enter(field: &mut Field<'_, u64>, keys: &[u64]) -> Result {
    let entries = || keys.iter().copied().zip(0_u64..);
    field.map::<u64, u64>("fks", Table::from_entries(entries()))?;
    field.other_forms::<u64, u64>(keys.len(), || Table::from_entries(entries()))?;
    earlier::integers(field, keys)?;
    let mut table_bytes = 0;
    field.build("hashbrown", || {
        let map = hashbrown::HashMap::<_, _>::from_iter(entries());
        table_bytes = map.allocation_size();
        Ok((Function(move |key| map.get(&key).copied()), table_bytes))
    })?;
    field.build("std HashMap", || {
        let map = std::collections::HashMap::<_, _>::from_iter(entries());
        Ok((Function(move |key| map.get(&key).copied()), table_bytes))
    })?;
    field.build("ptr_hash", || {
        let function = <FastPtrHash>::new(keys, PtrHashParams::default_fast());
        // A vacant slot holds a key that leads elsewhere.
        let mut slots = vec![(keys[0], 0); function.max_index()];
        entries().for_each(|entry| slots[function.index(&entry.0)] = entry);
        let pilots = function.bits_per_element().0 / 8.0 * keys.len() as f64;
        let bytes = pilots as usize + size_of_val(&slots[..]);
        Ok((PtrHashArray { function, slots }, bytes))
    })?;
    field.build("odht", || {
        let mut table = odht::HashTableOwned::<Odht>::with_capacity(keys.len(), 87);
        entries().for_each(|(key, value)| _ = table.insert(&key, &value));
        let bytes = table.raw_bytes().len();
        Ok((Function(move |key| table.get(&key)), bytes))
    })
}

struct PtrHashArray {
    function: FastPtrHash,
    slots: Vec<(u64, u64)>,
}

impl PtrHashArray {
    #[inline(always)]
    fn compare(&self, slot: usize, key: u64) -> Option<u64> {
        let (stored, value) = self.slots[slot];
        (stored == key).then_some(value)
    }
}

impl Dictionary<u64> for PtrHashArray {
    const BATCHES: bool = true;

    #[inline(always)]
    fn get(&self, key: u64) -> Option<u64> {
        self.compare(self.function.index(&key), key)
    }

    #[inline(always)]
    fn get_each(&self, keys: &[u64], mut answer: impl FnMut(Option<u64>)) {
        let (groups, rest) = keys.as_chunks::<64>();
        for &group in groups {
            let slots = self.function.index_batch(group);
            slots.iter().for_each(|&slot| prefetch(&self.slots[slot]));
            slots.into_iter().zip(group).for_each(|(slot, key)| answer(self.compare(slot, key)));
        }
        rest.iter().for_each(|&key| answer(self.get(key)));
    }
}

struct Odht;

impl odht::Config for Odht {
    type Key = u64;
    type Value = u64;
    type EncodedKey = [u8; 8];
    type EncodedValue = [u8; 8];
    type H = odht::FxHashFn;

    fn encode_key(key: &u64) -> [u8; 8] {
        key.to_le_bytes()
    }

    fn encode_value(value: &u64) -> [u8; 8] {
        value.to_le_bytes()
    }

    fn decode_key(key: &[u8; 8]) -> u64 {
        u64::from_le_bytes(*key)
    }

    fn decode_value(value: &[u8; 8]) -> u64 {
        u64::from_le_bytes(*value)
    }
}
