//! Tests of the fallbacks and errors that a small input reaches only with lowered retry limits.

use fks::Layout;
use fks_format::Type;
use fks_format::hash::scale;

use super::build_within;
use crate::draws::Draws;
use crate::entries::Collector;
use crate::error::{BuildError, Level, Result};
use crate::item::EntryTypes;
use crate::search::RetryLimits;
use crate::settings::{Layouts, Settings};

fn build(keys: &[u64], settings: &Settings, limits: RetryLimits) -> Result<Vec<u8>> {
    let mut monitor = |_| Ok(());
    let mut collector = Collector::new(Type::U64, settings, &mut monitor);
    for key in keys {
        collector.push(&key.to_le_bytes(), key.to_string().as_bytes(), 0)?;
    }
    let mut image = Vec::new();
    build_within(
        limits,
        collector.finish()?,
        &EntryTypes::scalars(Type::U64, Type::Str),
        &mut image,
    )?;
    Ok(image)
}

/// Builds the table of `keys`, checks that it is valid and holds them all, and returns its
/// statistics.
fn stats(keys: &[u64], settings: &Settings, limits: RetryLimits) -> fks::Stats {
    let map = fks::Map::<u64, str, _>::from_bytes(build(keys, settings, limits).unwrap()).unwrap();
    map.verify().unwrap();
    assert!(keys.iter().all(|key| map.get(key) == Some(&key.to_string())));
    map.image().stats().unwrap()
}

fn compact() -> Settings {
    Settings { layouts: Layouts::Only(Layout::Compact), ..Settings::default() }
}

/// `total` keys, of which the first draw puts at least `crowd` in one bucket.
fn crowded(crowd: usize, total: u32) -> Vec<u64> {
    let function = Draws::new(0).first_level(1).word;
    let in_first_bucket = |&key: &u64| scale(function.hash(key), total / 2) == 0;
    let others = (0..).filter(|key| !in_first_bucket(key));
    (0..).filter(in_first_bucket).take(crowd).chain(others).take(total as usize).collect()
}

#[test]
fn the_first_level_search_ends_in_an_error_at_its_limit() {
    let keys = crowded(40, 40);
    let error =
        build(&keys, &compact(), RetryLimits { first_level_draws: 1, ..RetryLimits::DEFAULT })
            .unwrap_err();
    assert!(matches!(error, BuildError::NoFunction { level: Level::First, draws: 1 }), "{error:?}");
    assert!(stats(&keys, &compact(), RetryLimits::DEFAULT).first_level_draws > 1);
}

#[test]
fn the_second_level_search_ends_in_an_error_at_its_limit() {
    let limits = RetryLimits { second_level_draws: 0, ..RetryLimits::DEFAULT };
    let error = build(&crowded(60, 20_000), &compact(), limits).unwrap_err();
    assert!(matches!(error, BuildError::NoFunction { level: Level::Second, .. }), "{error:?}");
}

#[test]
fn a_direct_search_falls_back_to_two_levels_and_then_to_the_compact_layout() {
    let keys = Vec::from_iter((1..=40_u64).map(|number| number.wrapping_pow(13)));
    let shape = |limits| {
        let stats = stats(&keys, &Settings::default(), limits);
        (stats.layout, stats.buckets)
    };
    let few_draws = RetryLimits { one_level_draws: 2, ..RetryLimits::DEFAULT };
    assert_eq!(shape(RetryLimits::DEFAULT), (Layout::Direct, 120));
    assert_eq!(shape(few_draws), (Layout::Direct, 32));
    assert_eq!(shape(RetryLimits { word_draws: 1, ..few_draws }), (Layout::Compact, 20));

    let fallback =
        build(&keys, &Settings::default(), RetryLimits { two_level_draws: 0, ..few_draws });
    assert_eq!(fallback.unwrap(), build(&keys, &compact(), RetryLimits::DEFAULT).unwrap());
}

#[test]
fn a_duplicate_is_returned_as_data() {
    let error = build(&[7, 8, 9, 8, 7], &Settings::default(), RetryLimits::DEFAULT).unwrap_err();
    let BuildError::Duplicate(duplicate) = error else { panic!("{error:?}") };
    assert_eq!(duplicate.first.key, 8_u64.to_le_bytes());
    assert_eq!((duplicate.first.index, duplicate.second.index, duplicate.total), (1, 3, 2));
}
