//! Images that outgrow the cache: hints, the batches that overlap lookups, and advice.

use fks::{Access, Case, Map, Set};
use fks_compiler::Table;

use crate::checked;

fn has_hints(image: &[u8]) -> bool {
    image[12] & 4 != 0
}

#[test]
fn only_many_keys_get_hints_and_they_cost_an_eighth_of_a_byte_each() {
    let most = 1 << 18;
    let [without, with] = [most, most + 1].map(|count| checked(Table::from_keys(0..count as u32)));
    assert_eq!([has_hints(&without), has_hints(&with)], [false, true]);
    let set = Set::<u32, _>::from_bytes(&with).unwrap();
    assert!((0..2 * most as u32).all(|key| set.contains(&key) == (key <= most as u32)));
    let cells = set.image().stats().unwrap().cells as usize - (most / 2 + 1);
    assert_eq!(with.len() - (192 + 7 * (most / 2 + 1) + 4 * cells + 280), most / 8 + 8);
    // At this load they would cost a quarter.
    assert!(!has_hints(&Table::from_keys(0..=most as u32).load(1.0).to_bytes().unwrap()));
}

#[test]
fn batches_of_every_length_answer_in_order_and_then_end() {
    let key = |number: usize| format!("{}{number}", "Key ".repeat(number % 50));
    let table = Table::from_entries((0..12_000).map(|n| (key(2 * n), n as u32)));
    let image = checked(table.ignore_case(Case::Unicode));
    assert!(image.len() > 1 << 20);
    let map = Map::<str, u32, _>::from_bytes(image).unwrap();
    for count in (0..100).chain([24_000]) {
        let keys = || (0..count).map(|number| key(number).to_uppercase());
        let expected: Vec<_> = (0..count as u32).map(|n| (n % 2 == 0).then_some(n / 2)).collect();
        let mut batch = map.get_many(keys());
        for (done, &value) in expected.iter().enumerate() {
            assert_eq!(batch.size_hint(), (count - done, Some(count - done)));
            assert_eq!(batch.next(), Some(value));
        }
        assert_eq!([batch.next(), batch.next()], [None, None]);

        let mut rest = Vec::new();
        map.get_many(keys()).skip(3).for_each(|value| rest.push(value));
        assert_eq!(rest, expected[count.min(3)..]);
    }
}

#[test]
#[allow(unsafe_code)]
fn advice_changes_no_answer() {
    let file = tempfile::NamedTempFile::new().unwrap();
    Table::from_entries((0..5000_u32).map(|n| (n, n.to_string()))).save(&file).unwrap();
    // SAFETY: nothing else knows of the file.
    let map = unsafe { Map::<u32, str, _>::open(&file) }.unwrap().verified().unwrap();
    for access in [Access::Random, Access::Preload, Access::Normal] {
        map.advise(access).unwrap();
        assert_eq!([map.get(&4999), map.get(&5000)], [Some("4999"), None]);
    }
}
