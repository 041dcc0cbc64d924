//! Choosing the bytes that a key is hashed by. As in gperf, they are few, and together with the
//! length they differ for any two keys of the table.

use std::cmp::Reverse;

/// How many bytes from each end are considered first.
const REACH: usize = 32;

/// A position is judged on about this many keys, so that a large table takes no longer for each key.
const SAMPLE: usize = 4_096;

/// A place in a key. In a key that is too short to have it, the offset is taken to be 0.
#[derive(Clone, Copy)]
pub enum Position {
    FromStart(usize),
    FromEnd(usize),
}

impl Position {
    /// The byte of `key` at this position. The empty key has 0 everywhere.
    pub fn byte(self, key: &[u8]) -> u8 {
        let within = |offset| if offset < key.len() { offset } else { 0 };
        let byte = match self {
            Self::FromStart(offset) => key.get(within(offset)),
            Self::FromEnd(offset) => key.iter().nth_back(within(offset)),
        };
        byte.copied().unwrap_or(0)
    }
}

/// Keys that nothing tells apart yet.
type Group<'a> = Vec<&'a [u8]>;

/// Takes the position that separates the most pairs of `keys`, until no pair is left. The keys are
/// distinct.
pub fn choose(keys: &[&[u8]]) -> Vec<Position> {
    let (mut groups, mut chosen) = (split(keys.to_vec(), |key| key.len()), Vec::new());
    while let Some([one, other, ..]) = groups.first().map(Vec::as_slice) {
        // This one separates at least a pair, so the loop ends.
        let certain = one.iter().zip(*other).take_while(|(a, b)| a == b).count();
        let reach = groups.iter().map(|group| group[0].len()).max().unwrap_or(0).min(REACH);
        let near = (0..reach).flat_map(|at| [Position::FromStart(at), Position::FromEnd(at)]);
        let candidates = near.chain([Position::FromStart(certain)]);
        let best = candidates.min_by_key(|&position| Reverse(separated_pairs(&groups, position)));
        let best = best.expect("there is a candidate");
        groups = groups
            .into_iter()
            .flat_map(|group| split(group, |key| best.byte(key).into()))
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

/// How many pairs within the groups differ at `position`, among a sample that has the first two keys.
fn separated_pairs(groups: &[Group<'_>], position: Position) -> usize {
    let (mut pairs, mut seen) = (0, [0; 256]);
    let groups = groups.iter().step_by(groups.len().div_ceil(SAMPLE / 2));
    let each = SAMPLE / groups.len();
    for group in groups {
        let sample = group[..1].iter().chain(group[1..].iter().step_by(group.len().div_ceil(each)));
        let bytes = sample.map(|key| usize::from(position.byte(key)));
        for (earlier, byte) in bytes.clone().enumerate() {
            pairs += earlier - seen[byte];
            seen[byte] += 1;
        }
        bytes.for_each(|byte| seen[byte] = 0);
    }
    pairs
}
