//! The paths that only lower caps can reach with a small input.

use fks::Layout;
use fks_format::Type;
use fks_format::hash::scale;

use super::*;
use crate::ErrorKind;
use crate::entries::{Collector, Origin};

fn build(keys: &[u64], options: &Building, caps: Caps) -> Result<Vec<u8>> {
    let mut progress = |_| Ok(());
    let mut entries = Collector::new(Type::U64, options, &mut progress);
    for key in keys {
        entries.push(&key.to_le_bytes(), key.to_string().as_bytes(), Origin::default())?;
    }
    let (types, mut image) = (Types::new(Type::U64, Type::Str), Vec::new());
    compile(&mut entries.finish()?, types, options, caps, &mut image)?;
    Ok(image)
}

/// The statistics of the table of `keys`, once it is seen to be sound and to hold them.
fn stats(keys: &[u64], options: &Building, caps: Caps) -> fks::Stats {
    let map = fks::Map::<u64, str, _>::from_bytes(build(keys, options, caps).unwrap()).unwrap();
    map.verify().unwrap();
    assert!(keys.iter().all(|key| map.get(key) == Some(&key.to_string())));
    map.image().stats().unwrap()
}

fn compact() -> Building {
    Building { compact: true, ..Building::default() }
}

/// `total` keys, of which the first draw puts at least `crowd` in one bucket.
fn crowded(crowd: usize, total: u32) -> Vec<u64> {
    let function = Draws::new(0).first_level(1).word;
    let in_first_bucket = |&key: &u64| scale(function.hash(key), total / 2) == 0;
    let others = (0..).filter(|key| !in_first_bucket(key));
    (0..).filter(in_first_bucket).take(crowd).chain(others).take(total as usize).collect()
}

#[test]
fn the_first_level_search_ends_in_an_error_at_its_cap() {
    let keys = crowded(40, 40);
    let error = build(&keys, &compact(), Caps { first_level_draws: 1, ..Caps::USUAL }).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Search);
    assert_eq!(
        error.to_string(),
        "no first-level function was found in 1 draws\n  help: build again with another --seed"
    );
    assert!(stats(&keys, &compact(), Caps::USUAL).first_level_draws > 1);
}

#[test]
fn the_second_level_search_ends_in_an_error_at_its_cap() {
    let caps = Caps { second_level_draws: 0, ..Caps::USUAL };
    let error = build(&crowded(60, 20_000), &compact(), caps).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Search);
    assert!(error.to_string().starts_with("no second-level function"), "{error}");
}

#[test]
fn a_direct_search_falls_back_to_two_levels_and_then_to_the_compact_layout() {
    let keys = Vec::from_iter((1..=40_u64).map(|number| number.wrapping_pow(13)));
    let shape = |caps| {
        let stats = stats(&keys, &Building::default(), caps);
        (stats.layout, stats.buckets)
    };
    let few_draws = Caps { one_level_draws: 2, ..Caps::USUAL };
    assert_eq!(shape(Caps::USUAL), (Layout::Direct, 120));
    assert_eq!(shape(few_draws), (Layout::Direct, 32));
    assert_eq!(shape(Caps { word_draws: 1, ..few_draws }), (Layout::Compact, 20));

    let fallback = build(&keys, &Building::default(), Caps { two_level_draws: 0, ..few_draws });
    assert_eq!(fallback.unwrap(), build(&keys, &compact(), Caps::USUAL).unwrap());
}
