//! Dictionaries from strings to `u32`, built at run time.

use std::hash::{BuildHasher, Hasher};
use std::path::Path;

use ptr_hash::hash::KeyHasher;
use ptr_hash::{FastPtrHash, PtrHashParams};

use super::{Cdb, Contestant, Dictionary, Function, prefetch};
use crate::Result;

type Str = &'static str;

pub fn all(keys: &[Str], folder: &Path) -> Result<Vec<Contestant<Str>>> {
    let key_bytes: usize = keys.iter().map(|key| key.len()).sum();
    let fks = Contestant::built("fks", || {
        let path = folder.join("strings.fks");
        let summary = fks_compiler::Table::from_keys(keys).number().save(&path)?;
        // SAFETY: the file is in a folder of this process's own, and is only ever replaced.
        Ok((unsafe { fks::Map::<str, u32, _>::open(path) }?, summary.file_bytes() as usize))
    })?;
    let phf = Contestant::built("phf", || {
        let state = phf_generator::ptrhash::generate_hash(keys);
        let entries =
            Vec::from_iter(state.map.iter().map(|&index| (keys[index], index as u32))).leak();
        let (pilots, remap) = (state.pilots.leak(), state.remap.leak());
        let bytes = key_bytes + size_of_val(entries) + size_of_val(pilots) + size_of_val(remap);
        let map = phf::Map { key: state.seed, pilots, remap, entries };
        Ok((Function(move |key: Str| map.get(key).map(|&value| value.into())), bytes))
    })?;
    let fst = Contestant::built("fst", || {
        let mut sorted: Vec<_> = keys.iter().zip(0..).collect();
        sorted.sort_unstable();
        let map = fst::Map::from_iter(sorted)?;
        let bytes = map.as_fst().size();
        Ok((Function(move |key: Str| map.get(key)), bytes))
    })?;
    let [hashbrown, standard] = hash_maps(keys)?;
    Ok(vec![fks, hashbrown, standard, ptr_hash(keys)?, phf, fst, tinycdb(keys, folder)?])
}

fn tinycdb(keys: &[Str], folder: &Path) -> Result<Contestant<Str>> {
    let (path, copy) = (folder.join("strings.cdb"), folder.join("copy.cdb"));
    let built = Contestant::built("tinycdb", || {
        Cdb::write(&path, keys)?;
        Ok((Cdb::open(&path)?, path.metadata()?.len() as usize))
    })?;
    // Written in one piece, the file is cached in huge pages, as an image is.
    std::fs::write(&copy, std::fs::read(&path)?)?;
    Ok(Contestant { dictionary: Box::new(Cdb::open(&copy)?), ..built })
}

/// hashbrown with its default hasher, and the standard map with its own. Both borrow their keys.
pub fn hash_maps(keys: &[Str]) -> Result<[Contestant<Str>; 2]> {
    let entries = || keys.iter().map(|key| key.as_bytes()).zip(0_u32..);
    let mut bytes = keys.iter().map(|key| key.len()).sum();
    let hashbrown = Contestant::built("hashbrown", || {
        let map = hashbrown::HashMap::<_, _>::from_iter(entries());
        bytes += map.allocation_size();
        Ok((Function(move |key: Str| map.get(key.as_bytes()).map(|&value| value.into())), bytes))
    })?;
    let standard = Contestant::built("std HashMap", || {
        let map = std::collections::HashMap::<_, _>::from_iter(entries());
        Ok((Function(move |key: Str| map.get(key.as_bytes()).map(|&value| value.into())), bytes))
    })?;
    Ok([hashbrown, standard])
}

fn ptr_hash(keys: &[Str]) -> Result<Contestant<Str>> {
    Contestant::built("ptr_hash + arrays", || {
        let function = FastPtrHash::new(keys, PtrHashParams::default_fast());
        let mut by_slot = vec![None; function.max_index() + 1];
        keys.iter()
            .zip(0..)
            .for_each(|(key, value)| by_slot[function.index(key)] = Some((key, value)));
        let (mut slots, mut text) = (Vec::with_capacity(by_slot.len()), Vec::new());
        for (key, value) in by_slot.into_iter().map(|entry| entry.unwrap_or((&"", 0))) {
            slots.push((text.len() as u32, value));
            text.extend_from_slice(key.as_bytes());
        }
        let pilots = function.bits_per_element().0 / 8.0 * keys.len() as f64;
        let bytes = pilots as usize + size_of_val(&slots[..]) + text.len();
        Ok((PtrHashArrays { function, slots, text }, bytes))
    })
}

/// The fastest variant of ptr_hash, with the keys packed in slot order.
struct PtrHashArrays {
    function: FastPtrHash<Foldhash, Str>,
    /// Where each slot's key starts, and its value.
    slots: Vec<(u32, u32)>,
    text: Vec<u8>,
}

/// ptr_hash's own fast string hash needs AES, which is not a default target feature.
#[derive(Clone)]
struct Foldhash;

impl KeyHasher<Str> for Foldhash {
    type H = u64;

    #[inline(always)]
    fn hash(key: &Str, seed: u64) -> u64 {
        let mut hasher = foldhash::fast::FixedState::with_seed(seed).build_hasher();
        hasher.write(key.as_bytes());
        hasher.finish()
    }
}

impl PtrHashArrays {
    #[inline(always)]
    fn compare(&self, slot: usize, key: Str) -> Option<u64> {
        let ((start, value), (end, _)) = (self.slots[slot], self.slots[slot + 1]);
        (&self.text[start as usize..end as usize] == key.as_bytes()).then_some(value.into())
    }
}

impl Dictionary<Str> for PtrHashArrays {
    const BATCHES: bool = true;

    #[inline(always)]
    fn get(&self, key: Str) -> Option<u64> {
        self.compare(self.function.index(&key), key)
    }

    #[inline(always)]
    fn get_each(&self, keys: &[Str], mut answer: impl FnMut(Option<u64>)) {
        let (groups, rest) = keys.as_chunks::<64>();
        for &group in groups {
            let slots = self.function.index_batch(group);
            slots.iter().for_each(|&slot| prefetch(&self.slots[slot]));
            for &slot in &slots {
                prefetch(self.text.as_ptr().wrapping_add(self.slots[slot].0 as usize));
                prefetch(self.text.as_ptr().wrapping_add(self.slots[slot + 1].0 as usize));
            }
            slots.into_iter().zip(group).for_each(|(slot, key)| answer(self.compare(slot, key)));
        }
        rest.iter().for_each(|&key| answer(self.get(key)));
    }
}

impl<D: AsRef<[u8]>> Dictionary<Str> for fks::Map<str, u32, D> {
    const BATCHES: bool = true;

    #[inline(always)]
    fn get(&self, key: Str) -> Option<u64> {
        self.get(key).map(u64::from)
    }

    #[inline(always)]
    fn get_each(&self, keys: &[Str], mut answer: impl FnMut(Option<u64>)) {
        self.get_many(keys.iter().copied()).for_each(|value| answer(value.map(u64::from)));
    }
}
