//! Dictionaries from strings to `u32`, built at run time.

use std::fs::File;
use std::hash::{BuildHasher, Hasher};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use fks_compiler::Table;
use lexindex::PerfectHashIndex;
use ptr_hash::hash::KeyHasher;
use ptr_hash::{FastPtrHash, PtrHashParams};

use super::cdb::Cdb;
use super::dictionary::{Dictionary, Field, Function, Str, prefetch};
use super::earlier;
use crate::setup::Result;

pub fn enter(field: &mut Field<'_, Str>, keys: &[Str]) -> Result {
    let key_bytes: usize = keys.iter().map(|key| key.len()).sum();
    field.map::<str, u32>("fks", Table::from_keys(keys).number())?;
    field.other_forms::<str, u32>(keys.len(), || Table::from_entries(keys.iter().zip(0_u32..)))?;
    earlier::strings(field, keys)?;
    hash_maps(field, keys)?;
    ptr_hash(field, keys)?;
    lexindex(field, keys)?;
    field.build("phf", || {
        let state = phf_generator::ptrhash::generate_hash(keys);
        let entries =
            Vec::from_iter(state.map.iter().map(|&index| (keys[index], index as u32))).leak();
        let (pilots, remap) = (state.pilots.leak(), state.remap.leak());
        let bytes = key_bytes + size_of_val(entries) + size_of_val(pilots) + size_of_val(remap);
        let map = phf::Map { key: state.seed, pilots, remap, entries };
        Ok((Function(move |key: Str| map.get(key).map(|&value| value.into())), bytes))
    })?;
    field.build("fst", || {
        let mut sorted: Vec<_> = keys.iter().zip(0..).collect();
        sorted.sort_unstable();
        let map = fst::Map::from_iter(sorted)?;
        let bytes = map.as_fst().size();
        Ok((Function(move |key: Str| map.get(key)), bytes))
    })?;
    tinycdb(field, keys)
}

/// Sets, whose answer for any key is 0.
pub fn enter_sets(field: &mut Field<'_, Str>, keys: &[Str]) -> Result {
    field.map::<str, ()>("fks", Table::from_keys(keys))?;
    earlier::set(field, keys)?;
    field.build("hashbrown", || {
        let (set, bytes) = hashbrown(keys, std::iter::repeat(()));
        Ok((Function(move |key: Str| set.contains_key(key.as_bytes()).then_some(0)), bytes))
    })?;
    let path = field.folder.join("set.lexindex");
    field.build("lexindex", || {
        PerfectHashIndex::build_with_fingerprints(keys)?.save(&path)?;
        let (index, bytes) = map_lexindex(&path)?;
        Ok((Function(move |key: Str| index.contains(key).then_some(0)), bytes))
    })
}

fn tinycdb(field: &mut Field<'_, Str>, keys: &[Str]) -> Result {
    let path = field.folder.join("strings.cdb");
    field.build("tinycdb", || {
        Cdb::write(&path, keys)?;
        Ok((Cdb::open(&in_huge_pages(&path)?)?, path.metadata()?.len() as usize))
    })
}

/// A copy of a file that is written in large pieces, and so is cached in huge pages as an image is.
fn in_huge_pages(path: &Path) -> Result<PathBuf> {
    let copy = path.with_added_extension("copy");
    let mut from = BufReader::with_capacity(2 << 20, File::open(path)?);
    let mut to = File::create(&copy)?;
    while let piece @ [_, ..] = from.fill_buf()? {
        let len = piece.len();
        to.write_all(piece)?;
        from.consume(len);
    }
    Ok(copy)
}

/// Its exact index, mapped, in both of its forms. It gives ids, so the values are in an array.
fn lexindex(field: &mut Field<'_, Str>, keys: &[Str]) -> Result {
    type Build = fn(&[Str]) -> std::result::Result<PerfectHashIndex, lexindex::IndexError>;
    let forms: [(_, Build); 2] = [
        ("lexindex", |keys| PerfectHashIndex::build(keys)),
        ("lexindex, fingerprints", |keys| PerfectHashIndex::build_with_fingerprints(keys)),
    ];
    for (name, build) in forms {
        let path = field.folder.join(name);
        field.build(name, || {
            build(keys)?.save(&path)?;
            let (index, bytes) = map_lexindex(&path)?;
            let mut values = vec![0; keys.len()];
            keys.iter()
                .zip(0..)
                .for_each(|(key, value)| values[index.id_unchecked(key) as usize] = value);
            Ok((Lexindex { index, values }, bytes + size_of::<u32>() * keys.len()))
        })?;
    }
    Ok(())
}

fn map_lexindex(path: &Path) -> Result<(PerfectHashIndex, usize)> {
    let copy = in_huge_pages(path)?;
    // SAFETY: the file is in a folder of this process's own, and is not written again.
    Ok((unsafe { PerfectHashIndex::load_mmap(copy) }?, path.metadata()?.len() as usize))
}

struct Lexindex {
    index: PerfectHashIndex,
    values: Vec<u32>,
}

impl Dictionary<Str> for Lexindex {
    const BATCHES: bool = true;

    #[inline(always)]
    fn get(&self, key: Str) -> Option<u64> {
        self.index.id(key).map(|id| self.values[id as usize].into())
    }

    fn get_each(&self, keys: &[Str], mut answer: impl FnMut(Option<u64>)) {
        for group in keys.chunks(1024) {
            let ids = self.index.ids_of(group).into_iter();
            ids.for_each(|id| answer(id.map(|id| self.values[id as usize].into())));
        }
    }
}

/// A map with its default hasher that borrows its keys, and its size with them.
pub fn hashbrown<V>(
    keys: &[Str],
    values: impl Iterator<Item = V>,
) -> (hashbrown::HashMap<&'static [u8], V>, usize) {
    let mut map = hashbrown::HashMap::with_capacity(keys.len());
    map.extend(keys.iter().map(|key| key.as_bytes()).zip(values));
    let bytes = map.allocation_size() + keys.iter().map(|key| key.len()).sum::<usize>();
    (map, bytes)
}

/// hashbrown, and the standard map with its own hasher.
pub fn hash_maps(field: &mut Field<'_, Str>, keys: &[Str]) -> Result {
    let mut size = 0;
    field.build("hashbrown", || {
        let (map, bytes) = hashbrown(keys, 0_u32..);
        size = bytes;
        Ok((Function(move |key: Str| map.get(key.as_bytes()).map(|&value| value.into())), bytes))
    })?;
    field.build("std HashMap", || {
        let map = std::collections::HashMap::<_, _>::from_iter(
            keys.iter().map(|key| key.as_bytes()).zip(0_u32..),
        );
        Ok((Function(move |key: Str| map.get(key.as_bytes()).map(|&value| value.into())), size))
    })
}

fn ptr_hash(field: &mut Field<'_, Str>, keys: &[Str]) -> Result {
    field.build("ptr_hash", || {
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
