//! The hash families against their stated collision rates, and the folding table.

use fks_format::hash::{MultiplyAddShift, Polynomial, scale};
use fks_format::{Case, Family, FirstLevel, Type, fold};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

const DRAWS: u32 = 30_000;

/// Asserts that `collide`, which draws a function, is true about once in `range` times.
#[track_caller]
fn assert_rate(range: u32, what: &str, collide: impl Fn(&mut dyn FnMut() -> u64) -> bool) {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(range.into());
    let count = (0..DRAWS).filter(|_| collide(&mut || generator.next_u64())).count() as f64;
    let expected = f64::from(DRAWS) / f64::from(range);
    assert!((count - expected).abs() < 5.0 * expected.sqrt(), "{what}: {count}, not {expected}");
}

#[test]
fn multiply_add_shift_collides_once_in_the_range() {
    let pairs = [(0, 1), (0, 1 << 63), (1 << 62, 3 << 62), (u64::MAX, u64::MAX - 1), (1 << 32, 1)];
    for ((x, y), range) in pairs.into_iter().flat_map(|pair| [2, 9, 100].map(|range| (pair, range)))
    {
        assert_rate(range, &format!("{x} and {y}"), |random| {
            let function = MultiplyAddShift::draw(random);
            scale(function.hash(x), range) == scale(function.hash(y), range)
        });
    }
}

#[test]
fn strings_collide_once_in_the_range_in_every_family() {
    let mut pairs = vec![(b"abcdefgh".to_vec(), b"efghabcd".to_vec())];
    // Two blocks change places, or the two halves of each.
    pairs.push(([[1; 16], [2; 16]].concat(), [[2; 16], [1; 16]].concat()));
    pairs.push(([[1; 8], [2; 8]].concat().repeat(2), [[2; 8], [1; 8]].concat().repeat(2)));
    for len in [0, 1, 2, 3, 4, 6, 7, 8, 12, 13, 15, 16, 17, 32, 40, 64, 96, 127, 128] {
        // Only the length differs, or only the top bit of the last byte.
        pairs.push((vec![0; len], vec![0; len + 1]));
        pairs.push((vec![0; len + 1], [vec![0; len], vec![0x80]].concat()));
    }
    for (x, y) in &pairs {
        let fast = [Family::Compact, Family::Direct]
            .into_iter()
            .flat_map(|family| [(family, 2), (family, 77)]);
        for (family, range) in fast.chain([(Family::Format1, 77), (Family::Polynomial, 50)]) {
            assert_rate(range, &format!("{x:?} and {y:?}"), |random| {
                let function = FirstLevel::draw(family, random);
                let bucket = |key| scale(function.hash(key, Type::Bytes, Case::Exact), range);
                bucket(x) == bucket(y)
            });
        }
    }
}

#[test]
fn the_polynomial_is_exact_at_the_edges_of_its_field() {
    // At −1 the terms alternate: piece − piece + length.
    let at_minus_one = Polynomial::at(Polynomial::PRIME - 1);
    assert_eq!(at_minus_one.hash(&|take| take(&[0xFF; 14])), 14);
    assert_eq!(
        at_minus_one.hash(&|take| take(&[0xFF; 7])),
        Polynomial::PRIME - ((1 << 56) - 1) + 7
    );
    assert_eq!(Polynomial::at(10).hash(&|take| take(&[3])), 31);
}

#[test]
fn the_folding_table_is_the_one_that_images_were_built_with() {
    let folded = |letter| fold::character(letter, Case::Unicode);
    let changed: Vec<_> = ('\0'..=char::MAX).filter(|&letter| folded(letter) != letter).collect();
    assert_eq!(changed.len(), 1512);
    assert!(changed.iter().all(|&letter| folded(folded(letter)) == folded(letter)));
    let pairs: String = changed.iter().flat_map(|&letter| [letter, folded(letter)]).collect();
    assert_eq!(xxhash_rust::xxh3::xxh3_64(pairs.as_bytes()), 0x2d54_5638_0ff2_a78f);
}
