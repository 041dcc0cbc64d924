//! The compiler and the runtime together, through their public APIs.

mod api;
mod case;
mod damage;
mod dense;
mod determinism;
mod dump;
mod exercise;
mod golden;
mod input;
mod keyless;
mod large;
mod layouts;
mod lists;
mod macros;
mod properties;
mod rare_paths;
mod records;
mod reference;
mod shapes;
mod shards;
mod structured;
mod text;
mod traits;
mod tuples;

use fks::{Image, Layout};
use fks_compiler::Table;
use proptest::test_runner::{Config, RngSeed};

/// A fixed seed, and no files of past failures.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1984), failure_persistence: None, ..Config::default() }
}

/// Builds `table`, and has both the runtime and the reference reader check the whole image.
#[track_caller]
fn checked(table: Table<'_>) -> Vec<u8> {
    let bytes = table.to_bytes().unwrap();
    let image = Image::from_bytes(&bytes).unwrap();
    image.verify().unwrap();
    reference::Reader(&bytes).check(&image.stats().unwrap());
    bytes
}

/// The layouts that any table can have.
const LAYOUTS: [Layout; 2] = [Layout::Direct, Layout::Compact];

/// The layouts that a table can have if its values have a fixed width.
const ALL_LAYOUTS: [Layout; 3] = [Layout::Direct, Layout::Dense, Layout::Compact];

/// The same for a small `table`, which is built in this `layout`.
#[track_caller]
fn checked_in(layout: Layout, table: Table<'_>) -> Vec<u8> {
    let bytes = checked(if layout == Layout::Direct { table } else { table.layout(layout) });
    assert_eq!(Image::from_bytes(&bytes).unwrap().stats().unwrap().layout, layout);
    bytes
}

#[track_caller]
fn assert_mentions(message: impl ToString, parts: &[&str]) {
    let message = message.to_string();
    for part in parts {
        assert!(message.contains(part), "{part:?} is not in:\n{message}");
    }
}
