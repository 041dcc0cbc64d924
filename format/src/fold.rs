//! Case folding. Folding decides where keys are stored, so it is part of the format. This module
//! therefore has its own table, because the standard library's changes with each version of
//! Unicode.

mod table;

use crate::hash::Pieces;
use crate::types::Case;

/// The most bytes in a character. Folding keeps the number of characters, so no spelling of a key
/// is more than this many times as long as another.
const LONGEST_CHARACTER: usize = 4;

/// Whether `stored` and `key` are the same key under `case`, in time linear in `key` alone.
pub fn same(stored: &[u8], key: &[u8], case: Case) -> bool {
    match case {
        Case::Exact => stored == key,
        Case::Ascii => stored.eq_ignore_ascii_case(key),
        Case::Unicode if stored.len() / LONGEST_CHARACTER > key.len() => false,
        Case::Unicode => {
            stored.eq_ignore_ascii_case(key) || bytes(stored, case).eq(bytes(key, case))
        }
    }
}

/// The same for a `key` that has been folded, and comes in pieces.
#[inline]
pub fn same_as_pieces(stored: &[u8], key: Pieces<'_>, case: Case) -> bool {
    let mut len = 0;
    key(&mut |piece| len += piece.len());
    let (mut unmatched, mut is_same) =
        (bytes(stored, case), stored.len() / LONGEST_CHARACTER <= len);
    key(&mut |piece| is_same = is_same && piece.iter().all(|&byte| unmatched.next() == Some(byte)));
    is_same && unmatched.next().is_none()
}

/// Removes from the start of `key` a piece that is sure to fit in `buffer`, and returns that piece
/// folded.
pub(crate) fn piece<'a>(key: &mut &[u8], case: Case, buffer: &'a mut [u8; 512]) -> &'a [u8] {
    // Folding lengthens a character by at most half. The cut is moved to the end of the character
    // that it falls in.
    let cut = key.len().min(buffer.len() / 2);
    let rest =
        key[cut..].iter().take(LONGEST_CHARACTER - 1).take_while(|&byte| byte & 0xC0 == 0x80);
    let (now, later) = key.split_at(cut + rest.count());
    *key = later;
    if case == Case::Ascii || now.is_ascii() {
        let lowered = buffer.iter_mut().zip(now).map(|(to, from)| *to = from.to_ascii_lowercase());
        let len = lowered.count();
        return &buffer[..len];
    }
    within(now, case, buffer).unwrap_or_default()
}

/// Passes the folded `key` to `take`, one piece at a time.
pub fn in_pieces(mut key: &[u8], case: Case, take: &mut dyn FnMut(&[u8])) {
    if case == Case::Exact {
        return take(key);
    }
    let mut buffer = [0; 512];
    while !key.is_empty() {
        take(piece(&mut key, case, &mut buffer));
    }
}

/// Folds `key` into `buffer`, or returns `None` if the result does not fit. The time is linear in
/// the length of the buffer, however long the key is.
#[inline]
pub fn within<'a>(key: &[u8], case: Case, buffer: &'a mut [u8]) -> Option<&'a [u8]> {
    if key.len() / LONGEST_CHARACTER > buffer.len() {
        return None;
    }
    let mut len = 0;
    for chunk in key.utf8_chunks() {
        for letter in chunk.valid().chars() {
            let folded = character(letter, case);
            len += folded.encode_utf8(buffer.get_mut(len..len + folded.len_utf8())?).len();
        }
        for &byte in chunk.invalid() {
            *buffer.get_mut(len)? = byte;
            len += 1;
        }
    }
    Some(buffer.split_at(len).0)
}

/// The bytes of the folded `key`. Bytes that are not UTF-8 stay as they are.
pub fn bytes(key: &[u8], case: Case) -> impl Iterator<Item = u8> {
    key.utf8_chunks().flat_map(move |chunk| {
        let folded = chunk.valid().chars().flat_map(move |letter| {
            let mut utf8 = [0; 4];
            let len = character(letter, case).encode_utf8(&mut utf8).len();
            utf8.into_iter().take(len)
        });
        folded.chain(chunk.invalid().iter().copied())
    })
}

/// What `letter` folds to.
pub fn character(letter: char, case: Case) -> char {
    match case {
        Case::Exact => letter,
        Case::Unicode if !letter.is_ascii() => simple_folding(letter).unwrap_or(letter),
        Case::Ascii | Case::Unicode => letter.to_ascii_lowercase(),
    }
}

fn simple_folding(letter: char) -> Option<char> {
    let code = u32::from(letter);
    let run = table::RUNS.partition_point(|&(_, last, ..)| last < code);
    let &(first, _, step, folded_first) = table::RUNS.get(run)?;
    let distance = code.checked_sub(first).filter(|distance| distance % step == 0)?;
    char::from_u32(folded_first + distance)
}
