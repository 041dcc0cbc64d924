//! The schema, keys of several fields, and records.

use fks::Type;
use xxhash_rust::xxh3::xxh3_64;

use super::{Layout, Reader};

/// The type of a field, and its bytes unless it is null.
pub type Given = (Type, Option<Vec<u8>>);

/// The rows of the schema, as the code of each field's type and whether it has nulls. The second
/// list is that of the records.
fn rows(image: Reader<'_>) -> [Vec<(u8, bool)>; 2] {
    let start = image.body_end();
    let [keys, values] =
        [0, 2].map(|at| if image.at(168, 4) == 0 { 0 } else { image.at(start + at, 2) as usize });
    let row = |index: usize| (image.0[start + 8 + 8 * index], image.0[start + 9 + 8 * index] == 1);
    [(0..keys).map(row).collect(), (keys..keys + values).map(row).collect()]
}

/// Asserts the checksum, the counts, the places and the names of the schema, if there is one.
pub fn check(image: Reader<'_>) {
    let (start, end) = (image.body_end(), image.0.len() - 280);
    if start == end {
        return assert!(
            image.keys() == 0 || image.0[16] != 19 && image.0[17] != 20 && image.0[22] != 20
        );
    }
    assert_eq!(image.at(end - 8, 8), xxh3_64(&image.0[start..end - 8]));
    let (mut at, mut counts) = (start + 8, [0, 0]);
    for side in rows(image) {
        counts = [0, 0];
        for (code, _) in side {
            let width = image.width(at).or(matches!(code, 17 | 18).then_some(16));
            let count = &mut counts[usize::from(width.is_none())];
            assert_eq!(image.at(at + 2, 2), *count);
            (*count, at) = (*count + width.unwrap_or(1) as u64, at + 8);
        }
    }
    assert_eq!([image.at(start + 4, 2), image.at(start + 6, 2)], counts);
    assert_eq!(
        image.at(at - 4, 4) as usize,
        str::len(std::str::from_utf8(&image.0[at..end - 8]).unwrap())
    );
}

/// The type in the header, for keys whose fields have these `types`.
pub fn key_type(types: &[Type]) -> Type {
    let width = types.iter().map(|own| own.width()).sum::<Option<usize>>();
    let mut integers = [Type::U8, Type::U16, Type::U32, Type::U64, Type::U128].into_iter();
    integers.find(|integer| width.is_some() && width <= integer.width()).unwrap_or(Type::Tuple)
}

/// The key that `image` stores for these `fields`.
pub fn key(image: Reader<'_>, fields: &[Given]) -> Vec<u8> {
    let mut key = Vec::new();
    for (index, (own, bytes)) in fields.iter().enumerate() {
        let (bytes, is_open) = (bytes.as_deref().unwrap(), index > 0 && index + 1 == fields.len());
        let digits = Vec::from_iter(bytes.iter().flat_map(|byte| [48 + byte / 16, 48 + byte % 16]));
        let len = match bytes.len() {
            len @ ..255 => vec![len as u8],
            len => [&[0xFF][..], &(len as u32).to_le_bytes()].concat(),
        };
        let own = if matches!(own, Type::Hex | Type::Uuid | Type::Ip) { &Type::Bytes } else { own };
        key.extend(match (own, image.0[18]) {
            (Type::Str, _) | (Type::Bytes, 0) if is_open => bytes.to_vec(),
            (Type::Str, _) => [bytes, &[0xFE]].concat(),
            (Type::Bytes, 0) => [&len, bytes].concat(),
            (Type::Bytes, _) => [&digits, &[0xFE][..], bytes, &[0xFE]].concat(),
            (_, 0) => bytes.to_vec(),
            _ => digits,
        });
    }
    let types = Vec::from_iter(fields.iter().map(|(own, _)| *own));
    key.resize(key_type(&types).width().unwrap_or(key.len()), 0);
    key
}

/// The record that `image` stores for these `fields`.
pub fn record(image: Reader<'_>, fields: &[Given]) -> Vec<u8> {
    let (mut fixed, mut strings, mut ends) = (Vec::new(), Vec::new(), Vec::new());
    let mut bits = vec![0; fields.len().div_ceil(8)];
    for (index, (own, bytes)) in fields.iter().enumerate() {
        bits[index / 8] |= u8::from(bytes.is_none()) << (index % 8);
        if let Some(width) = own.width() {
            fixed.extend(bytes.clone().unwrap_or(vec![0; width]));
        } else {
            strings.extend(bytes.iter().flatten());
            ends.push(strings.len() as u32);
        }
    }
    let any_has_nulls = matches!(image.layout(), Layout::Dense | Layout::Keyless)
        && ends.is_empty()
        && rows(image)[1].iter().any(|row| row.1);
    let has_bits = any_has_nulls || fields.iter().any(|(_, bytes)| bytes.is_none());
    let (has_head, is_wide) = (ends.pop().is_some(), ends.iter().any(|&end| end > 255));
    let head = Vec::from_iter(has_head.then_some(u8::from(is_wide) + 2 * u8::from(has_bits)));
    let ends =
        ends.iter().flat_map(|end| end.to_le_bytes().into_iter().take(if is_wide { 4 } else { 1 }));
    [head, fixed, ends.collect(), if has_bits { bits } else { Vec::new() }, strings].concat()
}
