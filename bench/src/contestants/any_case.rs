//! Dictionaries from strings to `u32` that ignore case.

use std::hash::{Hash, Hasher};

use fks::Case;
use fks_compiler::Table;

use super::dictionary::{Field, Function, Str};
use super::earlier;
use crate::keys::Spelling;
use crate::setup::Result;

pub fn enter(field: &mut Field<'_, Str>, keys: &[Str]) -> Result {
    let table = || Table::from_keys(keys).number();
    field.map::<str, u32>("fks, exact case", table())?;
    field.spelling = Spelling::AnyCase;
    field.map::<str, u32>("fks", table().ignore_case(Case::Unicode))?;
    field.map::<str, u32>("fks, ASCII folding", table().ignore_case(Case::Ascii))?;
    earlier::any_case(field, keys)?;
    hashbrown(field, keys)
}

/// Keys are hashed and compared in place, which is faster than looking up a lower-case copy.
pub fn hashbrown(field: &mut Field<'_, Str>, keys: &[Str]) -> Result {
    field.build("hashbrown", || {
        let map: hashbrown::HashMap<_, _> =
            keys.iter().map(|&key| AnyCase(key)).zip(0_u32..).collect();
        let bytes = map.allocation_size() + keys.iter().map(|key| key.len()).sum::<usize>();
        Ok((Function(move |key| map.get(&AnyCase(key)).map(|&value| value.into())), bytes))
    })
}

struct AnyCase(Str);

impl Hash for AnyCase {
    #[inline(always)]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let key = self.0.as_bytes();
        let mut write = |word: u64| hasher.write_u64(word | 0x2020_2020_2020_2020);
        if let Some(last) = key.last_chunk() {
            let words = key[..key.len() - 1].as_chunks().0.iter().chain([last]);
            words.for_each(|word| write(u64::from_le_bytes(*word)));
        } else if let (Some(&first), Some(&last)) = (key.first_chunk(), key.last_chunk()) {
            write(u64::from(u32::from_le_bytes(first)) << 32 | u64::from(u32::from_le_bytes(last)));
        } else if let (Some(&first), Some(&last)) = (key.first(), key.last()) {
            write(u32::from_le_bytes([first, key[key.len() / 2], last, key.len() as u8]).into());
        }
    }
}

impl PartialEq for AnyCase {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.0.eq_ignore_ascii_case(other.0)
    }
}

impl Eq for AnyCase {}
