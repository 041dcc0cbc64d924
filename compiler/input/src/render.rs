//! Writing stored keys and values as text, as a user would type them.

use std::io::Write as _;

use fks_format::fields::scalar::{Integer, Scalar, Stored};
use fks_format::{Type, types};
use fks_options::message::Quoted;
use fks_options::{ItemType, Parts};

use crate::notation;
use crate::stored::is_number;

/// The text of a stored scalar. A string is its own text, and any other is written in `room`. A
/// character is written by its number if it is invisible, or could be taken for a separator.
#[inline]
pub fn render<'a>(bytes: &'a [u8], stored: Type, room: &'a mut Vec<u8>) -> &'a [u8] {
    room.clear();
    let Some(scalar) = Scalar::read(bytes, stored) else { return &[] };
    let written = match scalar {
        Scalar::Bytes(bytes) if types::is_notation(stored) => notation::write(bytes, stored, room),
        Scalar::Text(bytes) | Scalar::Bytes(bytes) => return bytes,
        Scalar::Char(c) if c.is_control() || c.is_whitespace() || c == '\u{FEFF}' => {
            write!(room, "U+{:04X}", u32::from(c))
        }
        Scalar::Char(letter) => write!(room, "{letter}"),
        Scalar::Bool(truth) => write!(room, "{truth}"),
        Scalar::Integer(Integer { is_negative: true, magnitude }) => write!(room, "-{magnitude}"),
        Scalar::Integer(Integer { magnitude, .. }) => write!(room, "{magnitude}"),
        Scalar::F32(number)
            if write_short(number.into(), 7, |read| read as f32 == number, room) =>
        {
            Ok(())
        }
        Scalar::F64(number) if write_short(number, 15, |read| read == number, room) => Ok(()),
        // `Debug` gives a float an exponent where `Display` would give 300 digits.
        Scalar::F32(number) => write!(room, "{number:?}"),
        Scalar::F64(number) => write!(room, "{number:?}"),
    };
    written.expect("writing to a Vec cannot fail");
    room
}

/// Writes what `Debug` would, but three times as fast, if `number` has at most this many `digits`. Most
/// floats in tables have. Two such decimals are never the same float, so if `is_read_back` accepts
/// one, it is the shortest.
#[inline]
fn write_short(
    number: f64,
    digits: u32,
    is_read_back: impl Fn(f64) -> bool,
    out: &mut Vec<u8>,
) -> bool {
    let whole_digits = (number.abs() as u64).checked_ilog10().map_or(0, |log| log + 1);
    let Some(places @ 1..) = digits.checked_sub(whole_digits) else { return false };
    let scale = 10_u64.pow(places) as f64;
    let mut scaled = (number.abs() * scale + 0.5) as u64;
    if number.abs() < 1e-3 || !is_read_back((scaled as f64 / scale).copysign(number)) {
        return false;
    }
    let (mut text, mut start) = ([b'.'; 20], 20);
    let point = start - 1 - places as usize;
    while scaled > 0 || start >= point {
        start -= 1 + usize::from(start - 1 == point);
        (text[start], scaled) = (b'0' + (scaled % 10) as u8, scaled / 10);
    }
    let zeros = text[point + 2..].iter().rev().take_while(|&&digit| digit == b'0').count();
    out.extend((number < 0.0).then_some(b'-'));
    out.extend_from_slice(&text[start..text.len() - zeros]);
    true
}

/// Appends to `texts` the text of each field of a stored key or value. A null has no text.
#[inline]
pub fn render_fields(item: &[u8], own: &ItemType, texts: &mut Parts, room: &mut Vec<u8>) {
    for (stored, field) in own.split(item) {
        texts.push(field.as_ref().map(|field| render(field.as_ref(), stored, room)));
    }
}

/// Writes a stored scalar for a message. Text is quoted and escaped.
pub fn for_message(bytes: &[u8], stored: Type) -> String {
    let mut room = Vec::new();
    let text = render(bytes, stored, &mut room);
    if is_number(stored) || stored == Type::Bool {
        String::from_utf8_lossy(text).into_owned()
    } else {
        Quoted(text).to_string()
    }
}

/// Writes a stored key or value for a message. Several fields are put in parentheses.
pub fn show(item: &[u8], own: &ItemType) -> String {
    let field = |(stored, field): (_, Option<Stored<'_>>)| {
        field.map_or("null".into(), |own| for_message(own.as_ref(), stored))
    };
    let fields = Vec::from_iter(own.split(item).map(field)).join(", ");
    if own.has_fields() { format!("({fields})") } else { fields }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_float_is_written_as_the_standard_library_writes_it() {
        let (mut room, mut random) = (Vec::new(), 1_u64);
        for _ in 0..200_000 {
            random = random.wrapping_mul(0xD134_2543_DE82_EF95).wrapping_add(1);
            let (digits, exponent) =
                ((random >> 8) % 10_u64.pow((random >> 60) as u32 + 1), random >> 32);
            let decimal =
                format!("{}{digits}e-{}", ["", "-"][(exponent >> 9) as usize % 2], exponent % 20);
            for wide in [
                decimal.parse().unwrap(),
                f64::from_bits(random),
                f32::from_bits(exponent as u32).into(),
            ] {
                let narrow = wide as f32;
                assert_eq!(
                    render(&wide.to_le_bytes(), Type::F64, &mut room),
                    format!("{wide:?}").as_bytes()
                );
                assert_eq!(
                    render(&narrow.to_le_bytes(), Type::F32, &mut room),
                    format!("{narrow:?}").as_bytes()
                );
            }
        }
    }
}
