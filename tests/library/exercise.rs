//! Everything that can be done with bytes that may be no image. The fuzzer shares this file.

use fks::{Image, Key, KeylessMap, List, Map, Value};
use fks_compiler::Format;
use fks_format::{Header, TAIL, header};
use xxhash_rust::xxh3::xxh3_64;

/// Makes every checksum right, as far as the header can be read, so that deeper checks are reached.
pub fn reseal(image: &mut [u8]) {
    let version = image.get(8..12).map_or(0, |field| u32::from_le_bytes(field.try_into().unwrap()));
    let end = header::len_in_version(version);
    let seal_header = |image: &mut [u8]| {
        let checksum = xxh3_64(&image[..end - 8]);
        image[end - 8..end].copy_from_slice(&checksum.to_le_bytes());
    };
    if image.len() < end {
        return;
    }
    seal_header(image);
    let schema_len = Header::parse(image).map_or(0, |header| header.schema_len as usize);
    let schema_end = image.len().saturating_sub(TAIL.len());
    if let Some(start) =
        schema_end.checked_sub(schema_len).filter(|&start| start >= end && schema_len >= 8)
    {
        let checksum = xxh3_64(&image[start..schema_end - 8]);
        image[schema_end - 8..schema_end].copy_from_slice(&checksum.to_le_bytes());
    }
    if let Some(checksum) = Header::parse(image).ok().and_then(|header| header.checksum_of(image)) {
        image[end - 16..end - 8].copy_from_slice(&checksum.to_le_bytes());
        seal_header(image);
    }
}

/// Runs every operation, none of which may panic or hang. Gives whether the image verifies, in
/// which case it must also be consistent with itself.
pub fn exercise(bytes: &[u8], keys: &[&[u8]]) -> bool {
    let Ok(image) = Image::from_bytes(bytes) else { return false };
    let entries: Vec<_> = image.iter().collect();
    assert!(entries.len() <= image.len() && image.len() <= bytes.len());
    assert!(
        entries.iter().map(|(key, value)| key.len() + value.len()).sum::<usize>() <= bytes.len()
    );
    let stored = entries.iter().map(|entry| entry.0);
    let keys: Vec<_> = stored.chain(keys.iter().copied()).chain([&b""[..]]).collect();
    let values: Vec<_> = keys.iter().map(|key| image.get(key)).collect();
    assert!(image.get_many(keys.iter().copied()).eq(values.iter().copied()));
    let explained: Vec<_> = keys.iter().map(|key| image.explain(key).found).collect();

    let texts: Vec<_> = keys.iter().filter_map(|key| std::str::from_utf8(key).ok()).collect();
    let words = |key: &&[u8]| key.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
    let (long, short): (Vec<_>, Vec<_>) =
        keys.iter().map(words).map(|word| (word, word as u32)).unzip();
    typed::<str>(bytes, &texts);
    typed::<[u8]>(bytes, &keys);
    typed::<u64>(bytes, &long.iter().collect::<Vec<_>>());
    typed::<u32>(bytes, &short.iter().collect::<Vec<_>>());
    typed::<u8>(bytes, &keys.iter().filter_map(|key| key.first()).collect::<Vec<_>>());
    let letters: Vec<_> = short.iter().filter_map(|&code| char::from_u32(code)).collect();
    typed::<char>(bytes, &letters.iter().collect::<Vec<_>>());

    keyless::<str, ()>(bytes, &texts);
    keyless::<[u8], u8>(bytes, &keys);
    keyless::<u64, u64>(bytes, &long.iter().collect::<Vec<_>>());
    if let Some(map) = keyless::<str, str>(bytes, &texts) {
        for map in [Some(map.clone()), map.verified().ok()].iter().flatten() {
            let mut values = texts.iter().filter_map(|key| map.get(*key));
            assert!(values.all(|text| std::str::from_utf8(text.as_bytes()).is_ok()));
        }
    }

    let has_fields = image.key_fields().chain(image.value_fields()).next().is_some();
    if has_fields {
        with_fields(&image, &keys);
    }

    let (stats, sound) = (image.stats(), image.verify().is_ok());
    let has_keys = image.tag_bits().is_none();
    assert_eq!(
        fks_compiler::dump(&image, Format::Cdb, std::io::sink()).is_ok(),
        sound && has_keys && !has_fields
    );
    assert!(!sound || values.iter().map(Option::is_some).eq(explained));
    if sound && has_keys {
        assert_eq!((entries.len(), stats.unwrap().keys), (image.len(), image.len() as u64));
        assert!(entries.iter().zip(values).all(|(entry, value)| Some(entry.1) == value));
        assert!(entries.iter().all(|&entry| image.get_key_value(entry.0) == Some(entry)));
    }
    sound
}

/// The types are those of the golden images.
fn with_fields(image: &Image<&[u8]>, keys: &[&[u8]]) {
    for record in image.iter().flat_map(|(_, value)| image.elements(value)).take(100) {
        let fields = (0..=image.value_fields().count().min(20))
            .filter_map(|index| image.field(record, index));
        assert!(fields.map(<[u8]>::len).all(|len| len <= record.len()));
    }
    for fields in keys.chunks(image.key_fields().count().max(1)) {
        assert!(image.get_by_fields(fields).is_none() || !image.is_empty());
    }
    let dumped = fks_compiler::dump(image, Format::Jsonl, std::io::sink());
    assert!(dumped.is_err() || image.verify().is_ok());

    let (bytes, long) = (image.as_bytes(), "k".repeat(600));
    let places = [&("DE", 10115), &("de", 65), &(&long[..], 1)];
    lookups::<(&str, u32), (f32, Option<i16>)>(bytes, &places);
    lookups::<(&str, u32), List<(f32, &str)>>(bytes, &places);
    lookups::<(u32, char), (f32, u128)>(bytes, &[&(10115, 'a')]);
    if let Some(map) = lookups::<(&str, u32), (f32, Option<i16>, &str, &str)>(bytes, &places) {
        for map in [Some(map.clone()), map.verified().ok()].iter().flatten() {
            let mut texts =
                map.iter().flat_map(|((land, _), (_, _, name, note))| [land, name, note]);
            assert!(texts.all(|text| std::str::from_utf8(text.as_bytes()).is_ok()));
        }
    }
}

fn typed<K: Key + ?Sized>(bytes: &[u8], keys: &[&K]) {
    lookups::<K, ()>(bytes, keys);
    lookups::<K, u32>(bytes, keys);
    lookups::<K, u64>(bytes, keys);
    lookups::<K, char>(bytes, keys);
    lookups::<K, [u8]>(bytes, keys);
    if let Some(map) = lookups::<K, List<u16>>(bytes, keys) {
        assert!(map.values().all(|list| list.iter().count() == list.len()));
    }
    if let Some(map) = lookups::<K, List<str>>(bytes, keys) {
        for map in [Some(map.clone()), map.verified().ok()].iter().flatten() {
            for list in map.values().chain(keys.iter().filter_map(|key| map.get(key))) {
                assert!(list.len() + list.iter().map(str::len).sum::<usize>() <= 2 * bytes.len());
                let mut texts = (0..=list.len().min(64)).filter_map(|index| list.get(index));
                assert!(texts.all(|text| std::str::from_utf8(text.as_bytes()).is_ok()));
            }
        }
    }
    if let Some(map) = lookups::<K, str>(bytes, keys) {
        only_text(&map, keys);
        if let Ok(verified) = map.verified() {
            only_text(&verified, keys);
        }
    }
}

fn only_text<K: Key + ?Sized>(map: &Map<K, str, &[u8]>, keys: &[&K]) {
    let mut texts = map.values().chain(keys.iter().filter_map(|key| map.get(key)));
    assert!(texts.all(|text| std::str::from_utf8(text.as_bytes()).is_ok()));
}

fn lookups<'a, K, V>(bytes: &'a [u8], keys: &[&K]) -> Option<Map<K, V, &'a [u8]>>
where
    K: Key + ?Sized,
    V: Value + ?Sized,
{
    let map = Map::<K, V, _>::from_bytes(bytes).ok()?;
    for (key, batched) in keys.iter().zip(map.get_many(keys.iter().copied())) {
        assert_eq!(map.get(key).is_some(), batched.is_some());
        assert!(map.get_key_value(key).is_none() || !map.is_empty());
        assert!(map.get_index_of(key).is_none_or(|position| position < map.len()));
    }
    assert!(map.iter().count() <= map.len() && map.get_index(map.len()).is_none());
    Some(map)
}

fn keyless<'a, K, V>(bytes: &'a [u8], keys: &[&K]) -> Option<KeylessMap<K, V, &'a [u8]>>
where
    K: Key + ?Sized,
    V: Value + ?Sized,
{
    let map = KeylessMap::<K, V, _>::from_bytes(bytes).ok()?;
    let batched = map.get_many(keys.iter().copied()).map(|value| value.is_some());
    assert!(keys.iter().map(|key| map.get(key).is_some()).eq(batched));
    Some(map)
}
