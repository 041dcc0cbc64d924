//! Every key type and every value type, against the standard `HashMap`.

use std::borrow::Borrow;
use std::collections::HashMap;
use std::fmt::Debug;
use std::hash::Hash;

use fks::{Key, Layout, Map, Set, Value};
use fks_compiler::{Duplicates, Table, ToKey, ToValue};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::{ALL_LAYOUTS, LAYOUTS, checked, reference, seeded};

/// Entries, with repeated keys, become a `Map<K, V>`. Results are compared as `Debug` prints
/// them, which makes NaN equal to itself and owned values equal to borrowed ones.
fn agrees<K, V, Q, W>(keys: impl Strategy<Value = Q> + Clone, values: impl Strategy<Value = W>)
where
    K: Key + ?Sized,
    V: Value + ?Sized,
    Q: ToKey + Borrow<K> + Clone + Debug + Eq + Hash,
    W: ToValue + Clone + Debug,
{
    let layouts = if V::TYPE.width().is_some() { &ALL_LAYOUTS[..] } else { &LAYOUTS[..] };
    let layout = (prop::sample::select(layouts), 1.0..=2.0);
    let inputs = (vec((keys.clone(), values), 0..120), vec(keys, 40), any::<(u64, bool)>(), layout);
    let property =
        |(entries, others, (seed, ordered), (layout, load)): (Vec<(Q, W)>, Vec<Q>, _, _)| {
            let table = Table::from_entries(entries.clone())
                .keys::<K>()
                .duplicates(Duplicates::Last)
                .seed(seed);
            let table =
                if layout == Layout::Compact { table.load(load) } else { table.layout(layout) };
            let bytes = checked(if ordered { table.ordered() } else { table });
            let map = Map::<K, V, _>::from_bytes(&bytes).unwrap();
            let model: HashMap<_, _> = entries.iter().cloned().collect();
            assert_eq!((map.len(), map.is_empty()), (model.len(), model.is_empty()));

            let queries: Vec<Q> =
                entries.iter().map(|(key, _)| key.clone()).chain(others).collect();
            let expected = debug(queries.iter().map(|key| model.get::<Q>(key)));
            assert_eq!(debug(queries.iter().map(|key| map.get(key.borrow()))), expected);
            assert_eq!(debug(map.get_many(queries.clone())), expected);
            for key in &queries {
                assert_eq!(map.contains_key(key.borrow()), model.contains_key::<Q>(key));
                assert_eq!(
                    debug(map.get_key_value(key.borrow())),
                    debug(model.get_key_value::<Q>(key))
                );
            }
            assert_eq!(debug(map.keys().zip(map.values())), debug(&map));
            assert_eq!(map.iter().len(), model.len());
            assert!(debug(map.iter().rev()).iter().rev().eq(&debug(&map)));
            for (key, value) in map.image() {
                assert_eq!(reference::Reader(&bytes).get(key), Some(value));
            }

            let is_last = |&(at, (key, _)): &(usize, &(Q, W))| {
                entries[at + 1..].iter().all(|later| later.0 != *key)
            };
            let kept: Vec<_> =
                entries.iter().enumerate().filter(is_last).map(|(_, entry)| entry).collect();
            for (position, &entry) in kept.iter().enumerate() {
                assert_eq!(map.get_index_of(entry.0.borrow()), ordered.then_some(position));
                assert_eq!(debug(map.get_index(position)), debug(ordered.then_some(entry)));
            }
            assert!(map.get_index(kept.len()).is_none());
            let (mut found, mut kept) = (debug(&map), debug(kept));
            if !ordered {
                found.sort();
                kept.sort();
            }
            assert_eq!(found, kept);
            Ok(())
        };
    TestRunner::new(seeded(96)).run(&inputs, property).unwrap();
}

fn debug(items: impl IntoIterator<Item: Debug>) -> Vec<String> {
    items.into_iter().map(|item| format!("{item:?}")).collect()
}

/// Mostly of a few letters, so that keys repeat and misses are near; sometimes long.
fn text() -> BoxedStrategy<String> {
    prop_oneof![8 => "[ab\0]{0,5}", 8 => "[ab]{3,18}", 2 => "\\PC{0,12}", 1 => "a{0,300}"].boxed()
}

fn bytes() -> BoxedStrategy<Vec<u8>> {
    prop_oneof![vec(0..2_u8, 0..18), vec(any::<u8>(), 0..24)].boxed()
}

/// Each layout for each key type: a set, values of variable width, and values of these fixed ones.
macro_rules! agree {
    ($($name:ident: $key:ty = $keys:expr => $($number:ty),*;)*) => {$(
        #[test]
        fn $name() {
            agrees::<$key, (), _, _>($keys, Just(()));
            agrees::<$key, str, _, _>($keys, text());
            $(agrees::<$key, $number, _, _>($keys, any::<$number>());)*
        }
    )*};
}

agree! {
    str_keys: str = text() => u8, u32, f64;
    bytes_keys: [u8] = bytes() => u16, i64;
    char_keys: char = prop_oneof![prop::char::range('a', 'z'), any::<char>()] => char, u8;
    u8_keys: u8 = any::<u8>() => u8, u64;
    u16_keys: u16 = prop_oneof![0..50_u16, any::<u16>()] => char;
    i8_keys: i8 = any::<i8>() => u16;
    i16_keys: i16 = prop_oneof![-25..25_i16, any::<i16>()] => i8;
    u32_keys: u32 = prop_oneof![0..50_u32, any::<u32>()] => i8, u64;
    u64_keys: u64 = prop_oneof![0..50_u64, any::<u64>()] => u64, f32;
    i32_keys: i32 = prop_oneof![-25..25_i32, any::<i32>()] => i32;
    i64_keys: i64 = prop_oneof![-25..25_i64, any::<i64>()] => i16, bool, i128;
    bool_keys: bool = any::<bool>() => bool, u128;
    usize_keys: usize = prop_oneof![0..50_usize, any::<usize>()] => isize;
    isize_keys: isize = prop_oneof![-25..25_isize, any::<isize>()] => usize;
    u128_keys: u128 = (0..9_u128, 0..9_u128).prop_map(|(high, low)| high << 124 | low) => u128, u8;
    i128_keys: i128 = prop_oneof![-25..25_i128, any::<i128>()] => bool;
    array_keys: [u8; 3] = [0..4_u8, 0..4, 0..4] => u32;
    padded_tuple_keys: (bool, i16) = (any::<bool>(), -20..20_i16) => u8;
    pair_keys: (char, char) = (prop::char::range('a', 'h'), prop::char::range('a', 'h')) => u32;
    long_tuple_keys: (u64, [u8; 2], i8) = (0..4_u64, [0..2_u8, 0..2], -3..3_i8) => u64;
}

#[test]
fn every_key_of_a_small_type_can_be_present() {
    let bytes = Set::<u8, _>::from_bytes(checked(Table::from_keys(0..=u8::MAX))).unwrap();
    assert!(bytes.contains_many(0..=u8::MAX).all(|found| found));
    let words = Set::<i16, _>::from_bytes(checked(Table::from_keys(i16::MIN..=i16::MAX))).unwrap();
    assert!((i16::MIN..=i16::MAX).all(|key| words.contains(&key)));
}

#[test]
fn bytes_values() {
    agrees::<[u8], [u8], _, _>(bytes(), bytes());
    agrees::<u32, [u8], _, _>(0..200_u32, bytes());
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_set_agrees_with_a_hash_set(keys in prop::collection::hash_set(text(), 0..60), others in vec(text(), 60)) {
        let set = Set::<str, _>::from_bytes(checked(Table::from_keys(&keys))).unwrap();
        let queries: Vec<_> = keys.iter().chain(&others).map(String::as_str).collect();
        for (&key, batched) in queries.iter().zip(set.contains_many(queries.iter().copied())) {
            assert_eq!((set.contains(key), batched), (keys.contains(key), keys.contains(key)));
            assert_eq!(set.get(key), keys.get(key).map(String::as_str));
        }
        assert_eq!(set.iter().map(String::from).collect::<std::collections::HashSet<_>>(), keys);
        assert_eq!((set.len(), set.iter().count()), (keys.len(), keys.len()));
    }
}
