//! The notations `hex`, `uuid` and `ip`, which are ways to write bytes as text.

use std::io::{self, Write as _};
use std::net::IpAddr;

use fks_format::Type;
use fks_options::{OptionName, Phrase, pass, phrase};

/// The bytes in each group of a UUID.
const UUID_GROUPS: [usize; 5] = [4, 2, 2, 2, 6];

/// The bytes that `text` spells in this `notation`, if any. They are put in `room`.
#[inline]
pub fn parse<'a>(text: &[u8], notation: Type, room: &'a mut Vec<u8>) -> Option<&'a [u8]> {
    let text = text.trim_ascii();
    room.clear();
    match notation {
        Type::Hex => push_hex(without_prefix(text, "0x"), room)?,
        Type::Uuid => push_uuid(text, room)?,
        _ => match std::str::from_utf8(text).ok()?.parse::<IpAddr>().ok()?.to_canonical() {
            IpAddr::V4(address) => room.extend(address.octets()),
            IpAddr::V6(address) => room.extend(address.octets()),
        },
    }
    Some(room)
}

fn without_prefix<'a>(text: &'a [u8], prefix: &str) -> &'a [u8] {
    let parts = text.split_at_checked(prefix.len());
    parts
        .filter(|(start, _)| start.eq_ignore_ascii_case(prefix.as_bytes()))
        .map_or(text, |(_, rest)| rest)
}

/// The value of each hexadecimal digit, and 255 for every other byte. Digests mix letters and digits at
/// random, so a branch on that would be mispredicted.
static DIGITS: [u8; 256] = {
    let (mut values, mut byte) = ([u8::MAX; 256], 0);
    while byte < values.len() {
        if let Some(value) = (byte as u8 as char).to_digit(16) {
            values[byte] = value as u8;
        }
        byte += 1;
    }
    values
};

#[inline]
fn push_hex(digits: &[u8], out: &mut Vec<u8>) -> Option<()> {
    let mut union = 0;
    out.extend(digits.chunks_exact(2).map(|pair| {
        let [high, low] = [DIGITS[usize::from(pair[0])], DIGITS[usize::from(pair[1])]];
        union |= high | low;
        high << 4 | low
    }));
    (union < 16 && digits.len() % 2 == 0 && !digits.is_empty()).then_some(())
}

fn push_uuid(text: &[u8], out: &mut Vec<u8>) -> Option<()> {
    let bare = if let [b'{', within @ .., b'}'] = text {
        within
    } else {
        without_prefix(text, "urn:uuid:")
    };
    if bare.len() == 32 {
        return push_hex(bare, out);
    }
    let groups = || bare.split(|&byte| byte == b'-');
    groups().map(<[u8]>::len).eq(UUID_GROUPS.map(|bytes| 2 * bytes)).then_some(())?;
    groups().try_for_each(|group| push_hex(group, out))
}

/// Appends the usual text of `bytes` in this `notation`. Bytes that are damaged are written in hexadecimal.
pub(crate) fn write(bytes: &[u8], notation: Type, text: &mut Vec<u8>) -> io::Result<()> {
    let address = <[u8; 4]>::try_from(bytes)
        .map(IpAddr::from)
        .or(<[u8; 16]>::try_from(bytes).map(IpAddr::from));
    if let (Type::Ip, Ok(address)) = (notation, address) {
        return write!(text, "{address}");
    }
    for (index, byte) in bytes.iter().enumerate() {
        text.extend((notation == Type::Uuid && matches!(index, 4 | 6 | 8 | 10)).then_some(b'-'));
        text.extend([byte >> 4, byte & 15].map(|digit| b"0123456789abcdef"[usize::from(digit)]));
    }
    Ok(())
}

/// What the text of this `notation` is called.
pub fn describe(notation: Type) -> &'static str {
    match notation {
        Type::Hex => "bytes in hexadecimal",
        Type::Uuid => "a UUID",
        _ => "an IP address",
    }
}

/// The end of a sentence that says why `text` is not in this `notation`, and the remedy.
/// `type_option` is the option that chose the notation.
pub fn fault(text: &[u8], notation: Type, type_option: OptionName) -> (String, Phrase) {
    let text = text.trim_ascii();
    let is_valid = |text: &[u8]| parse(text, notation, &mut Vec::new()).is_some();
    let mut numbers =
        text.rsplit(|&byte| byte == b':').next().unwrap_or(text).split(|&byte| byte == b'.');
    let has_zero =
        text.contains(&b'.') && numbers.any(|number| matches!(number, [b'0', b'0'..=b'9', ..]));
    let is_network =
        text.iter().position(|&byte| byte == b'/').is_some_and(|at| is_valid(&text[..at]));
    let not_one = || format!("is not {}", describe(notation));
    let (fault, help) = match notation {
        Type::Hex if !text.is_empty() && is_valid(&[text, b"0"].concat()) => {
            ("has an odd number of digits".into(), "write two for each byte, with any leading 0")
        }
        Type::Hex => (not_one(), "write two digits for each byte, as in 1f or 0x1F"),
        Type::Uuid => (not_one(), "write it as in 123e4567-e89b-12d3-a456-426614174000"),
        _ if is_network => (
            "is a network, and keys are matched whole".into(),
            "list each of its addresses, because fks cannot match by a prefix",
        ),
        _ if has_zero => (
            "has a leading zero, which is ambiguous because some programs read it as octal".into(),
            "write each number in decimal with no leading zero",
        ),
        _ => (not_one(), "write it as in 192.0.2.1 or 2001:db8::1, with no port or zone"),
    };
    (fault, phrase!("{help}; or to store the text as it is, {}", pass(type_option.is(Type::Str))))
}
