//! Case folding. It decides where keys are stored, so it is part of the format and uses a table
//! of its own, not the one that changes with Rust.

mod table;

use crate::Case;

/// Whether `a` and `b` are the same key under `case`.
#[inline]
pub fn same(a: &[u8], b: &[u8], case: Case) -> bool {
    match case {
        Case::Exact => a == b,
        Case::Ascii => a.eq_ignore_ascii_case(b),
        Case::Unicode => a.eq_ignore_ascii_case(b) || bytes(a, case).eq(bytes(b, case)),
    }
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
