//! Bounds-checked reads from an image. An offset that comes from an image is never trusted, and is
//! a `u64` on every target.

/// The bytes from `start` up to `end`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn between(bytes: &[u8], start: u64, end: u64) -> Option<&[u8]> {
    let found = bytes.get(usize::try_from(start).ok()?..usize::try_from(end).ok()?);
    if found.is_none() {
        crate::hint::cold_path();
    }
    found
}

/// The bytes from `start` on.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn from(bytes: &[u8], start: u64) -> Option<&[u8]> {
    between(bytes, start, bytes.len() as u64)
}

/// The `N` bytes at `offset`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn array<const N: usize>(bytes: &[u8], offset: u64) -> Option<&[u8; N]> {
    between(bytes, offset, offset.checked_add(N as u64)?)?.first_chunk()
}

/// The `N` little-endian numbers of `SIZE` bytes each at `offset`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn numbers<const SIZE: usize, const N: usize>(bytes: &[u8], offset: u64) -> Option<[u64; N]> {
    let all = between(bytes, offset, offset.checked_add((SIZE * N) as u64)?)?;
    let mut numbers = [0; N];
    for (index, number) in numbers.iter_mut().enumerate() {
        let mut word = [0; 8];
        word[..SIZE].copy_from_slice(all.get(index * SIZE..(index + 1) * SIZE)?);
        *number = u64::from_le_bytes(word);
    }
    Some(numbers)
}

/// The little-endian `u32` at `offset`.
#[inline(always)]
pub fn u32_at(bytes: &[u8], offset: u64) -> Option<u32> {
    array(bytes, offset).map(|word| u32::from_le_bytes(*word))
}

/// The little-endian `u64` at `offset`.
#[inline(always)]
pub fn u64_at(bytes: &[u8], offset: u64) -> Option<u64> {
    Some(u64::from_le_bytes(*array(bytes, offset)?))
}

/// Reads consecutive little-endian fields from a structure whose length has already been checked.
pub(crate) struct FieldReader<'a>(pub &'a [u8]);

impl FieldReader<'_> {
    #[inline]
    pub const fn take<const N: usize>(&mut self) -> [u8; N] {
        let (field, rest) = self.0.split_first_chunk().expect("the structure holds its fields");
        self.0 = rest;
        *field
    }

    #[inline]
    pub const fn u16(&mut self) -> u16 {
        u16::from_le_bytes(self.take())
    }

    #[inline]
    pub const fn u32(&mut self) -> u32 {
        u32::from_le_bytes(self.take())
    }

    #[inline]
    pub const fn u64(&mut self) -> u64 {
        u64::from_le_bytes(self.take())
    }

    #[inline]
    pub const fn u128(&mut self) -> u128 {
        u128::from_le_bytes(self.take())
    }
}

/// Joins `fields` into one structure, which they must fill.
pub(crate) fn join<const N: usize>(fields: &[&[u8]]) -> [u8; N] {
    let mut joined = [0; N];
    let mut end = 0;
    for field in fields {
        joined[end..][..field.len()].copy_from_slice(field);
        end += field.len();
    }
    assert_eq!(end, N, "the fields fill the structure");
    joined
}
