//! Choosing the bytes that a key is hashed by. As in gperf, they are few, and together with the
//! length they differ for any two keys of the table.

use std::cmp::Reverse;
use std::ops::Range;

/// How many bytes from each end are considered first.
const REACH: usize = 32;

/// A position is judged on about this many keys, so that a large table takes no longer for each key.
const SAMPLE: usize = 4_096;

/// A place in a key. In a key that is too short to have an offset, that is taken to be 0.
#[derive(Clone, Copy)]
pub enum Position {
    FromStart(usize),
    FromEnd(usize),
    /// This many sixteenths of the way from the start to the end.
    Along(usize),
}

/// How many bytes are read at a position. Two are read if every key has two.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Width {
    Byte = 1,
    Pair = 2,
}

impl Position {
    /// The little-endian number in `key` at this position. The empty key has 0 everywhere.
    pub fn read(self, key: &[u8], width: Width) -> u16 {
        let Some(last) = key.len().checked_sub(width as usize) else { return 0 };
        let within = |offset| if offset <= last { offset } else { 0 };
        let start = match self {
            Self::FromStart(offset) => within(offset),
            Self::FromEnd(offset) => last - within(offset),
            Self::Along(sixteenths) => last * sixteenths / 16,
        };
        key[start..][..width as usize]
            .iter()
            .rev()
            .fold(0, |number, &byte| number << 8 | u16::from(byte))
    }

    /// The same offset in C, in a table whose keys have at least `shortest` bytes.
    pub fn offset_in_c(self, width: Width, shortest: usize) -> String {
        let width = width as usize;
        let within = |offset: usize| match offset + width <= shortest.max(1) {
            true => offset.to_string(),
            false => format!("@within($len - {}, {offset})", width - 1),
        };
        match self {
            Self::FromStart(offset) => within(offset),
            Self::FromEnd(offset) => format!("$len - {width} - {}", within(offset)),
            Self::Along(sixteenths) => format!("($len - {width}) * {sixteenths} / 16"),
        }
    }
}

/// Keys that nothing tells apart yet.
type Group<'a> = Vec<&'a [u8]>;

/// Takes the position that separates the most pairs of `keys`, until no pair is left. The keys are
/// distinct.
pub fn choose(keys: &[&[u8]], width: Width) -> Vec<Position> {
    let (mut groups, mut chosen) = (split(keys.to_vec(), |key| key.len()), Vec::new());
    let (shortest, mut seen) =
        (keys.iter().map(|key| key.len()).min().unwrap_or(0), vec![0; 1 << 16]);
    while let Some([one, other, ..]) = groups.first().map(Vec::as_slice) {
        // This one separates at least a pair, so the loop ends.
        let differs_at = one.iter().zip(*other).take_while(|(a, b)| a == b).count();
        let certain = Position::FromStart(differs_at.min(one.len() - width as usize));
        // Of equally good positions, the first takes the fewest instructions.
        let near = |offsets: Range<_>| {
            offsets.flat_map(|at| [Position::FromStart(at), Position::FromEnd(at)])
        };
        let longest = groups.iter().map(|group| group[0].len()).max().unwrap_or(0);
        let in_all = (shortest + 1).saturating_sub(width as usize).min(REACH);
        let along = (1..16).map(Position::Along).filter(|_| shortest < longest);
        let candidates =
            near(0..in_all).chain(along).chain(near(in_all..longest.min(REACH))).chain([certain]);
        let best = candidates.min_by_key(|at| {
            Reverse(separated_pairs(&groups, &mut seen, |key| at.read(key, width)))
        });
        let best = best.expect("there is a candidate");
        groups = groups
            .into_iter()
            .flat_map(|group| split(group, |key| best.read(key, width).into()))
            .collect();
        chosen.push(best);
    }
    chosen
}

/// The keys of `group` that have the same `property` as another, in groups.
fn split(mut group: Group<'_>, property: impl Fn(&[u8]) -> usize) -> Vec<Group<'_>> {
    group.sort_by_key(|key| property(key));
    let parts = group.chunk_by(|one, other| property(one) == property(other));
    parts.filter(|part| part.len() > 1).map(<[_]>::to_vec).collect()
}

/// How many pairs within the groups differ in what `read` gives, among a sample that has the first
/// two keys. `seen` has a zero for each number, before and after.
fn separated_pairs(groups: &[Group<'_>], seen: &mut [usize], read: impl Fn(&[u8]) -> u16) -> usize {
    let mut pairs = 0;
    let groups = groups.iter().step_by(groups.len().div_ceil(SAMPLE / 2));
    let each = SAMPLE / groups.len();
    for group in groups {
        let sample = group[..1].iter().chain(group[1..].iter().step_by(group.len().div_ceil(each)));
        let numbers = sample.map(|key| usize::from(read(key)));
        for (earlier, number) in numbers.clone().enumerate() {
            pairs += earlier - seen[number];
            seen[number] += 1;
        }
        numbers.for_each(|number| seen[number] = 0);
    }
    pairs
}
