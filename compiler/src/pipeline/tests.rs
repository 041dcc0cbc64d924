//! The paths that only lower caps can reach with a small input.

use fks_format::Type;
use fks_format::hash::scale;

use super::*;
use crate::ErrorKind;
use crate::entries::{Collector, Origin};

fn build(keys: &[u64], options: &Building, caps: Caps) -> Result<(Header, Vec<u8>)> {
    let mut progress = |_| Ok(());
    let mut entries = Collector::new(Type::U64, options, &mut progress);
    for key in keys {
        entries.push(&key.to_le_bytes(), key.to_string().as_bytes(), Origin::default())?;
    }
    let mut image = Vec::new();
    Ok((
        compile(
            &mut entries.finish()?,
            Layout::new(Type::U64, Type::Str),
            options,
            caps,
            &mut image,
        )?,
        image,
    ))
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
    let (keys, options) = (crowded(40, 40), Building::default());
    let error = build(&keys, &options, Caps { first_level_draws: 1, ..Caps::USUAL }).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Search);
    assert_eq!(
        error.to_string(),
        "no first-level function was found in 1 draws\n  help: build again with another --seed"
    );
    assert!(build(&keys, &options, Caps::USUAL).unwrap().0.draws > 1);
}

#[test]
fn the_second_level_search_ends_in_an_error_at_its_cap() {
    let (keys, options) = (crowded(60, 20_000), Building::default());
    let error = build(&keys, &options, Caps { second_level_draws: 0, ..Caps::USUAL }).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Search);
    assert!(error.to_string().starts_with("no second-level function"), "{error}");
}

/// With offsets of 12 bits, 4 KiB stands for 4 GiB.
#[test]
fn the_unit_grows_until_the_offsets_fit() {
    let caps = Caps { offset: (1 << 12) - 1, ..Caps::USUAL };
    let mut units = Vec::new();
    for (count, ordered) in (100..2_000).step_by(37).zip([false, true].into_iter().cycle()) {
        let keys: Vec<u64> = (0..count).collect();
        let options = Building { ordered, ..Building::default() };
        let (header, image) = build(&keys, &options, caps).unwrap();
        let tiny = Building { memory: 0, ..options };
        assert_eq!(build(&keys, &tiny, caps).unwrap().1, image);
        let map = fks::Map::<u64, str, _>::from_bytes(image).unwrap();
        map.verify().unwrap();
        assert!(keys.iter().all(|key| map.get(key) == Some(&key.to_string())));
        assert!(map.get_many(&keys).all(|value| value.is_some()));
        units.push(header.unit_log2);
    }
    assert!((0..=4).all(|unit| units.contains(&unit)), "{units:?}");
}

#[test]
fn hints_are_the_same_at_any_unit_and_budget() {
    let caps = Caps { offset: (1 << 12) - 1, unhinted_keys: 0, ..Caps::USUAL };
    for (count, ordered) in (1..2_000).step_by(31).zip([false, true].into_iter().cycle()) {
        let keys: Vec<u64> = (0..count).collect();
        let options = Building { ordered, ..Building::default() };
        let (header, image) = build(&keys, &options, caps).unwrap();
        assert!(header.hinted, "{count} keys");
        assert_eq!(build(&keys, &Building { memory: 0, ..options }, caps).unwrap().1, image);
        let map = fks::Map::<u64, str, _>::from_bytes(image).unwrap().verified().unwrap();
        let found = map.get_many(0..2 * count).map(|value| value?.parse().ok());
        assert!(found.eq((0..2 * count).map(|key| (key < count).then_some(key))));
    }
}

#[test]
fn hints_are_written_as_in_the_golden_image() {
    let options = Building { ordered: true, ..Building::default() };
    let caps = Caps { unhinted_keys: 0, ..Caps::USUAL };
    let (_, image) = build(&Vec::from_iter(0..70), &options, caps).unwrap();
    let golden = concat!(env!("CARGO_MANIFEST_DIR"), "/../fixtures/golden/hinted.fks");
    assert_eq!(image, std::fs::read(golden).unwrap());
}
