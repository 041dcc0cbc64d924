//! Noticing keys that were absent because of how they were written, and not because of what they are.

use fks::Image;
use fks_format::Type;
use fks_input::stored::{LookupKey, describe_fixed, integer_in_float, is_integer, is_number};
use fks_options::message::{Count, Quoted};
use fks_options::{Unquoted, Warning, option, phrase};

/// The suspicious misses in one input.
#[derive(Default)]
pub struct MissCheck {
    /// Keys that cannot be of the image's type.
    invalid: Examples,
    /// Those of them that start like a number, such as `1,000`.
    malformed: Examples,
    /// Those of them that are made of hexadecimal digits, such as `DEADBEEF`.
    codes: Examples,
    /// Keys such as `2.0` that are absent from an image of text, although `2` is present.
    floats: Examples,
}

#[derive(Default)]
struct Examples {
    count: u64,
    first: Vec<u8>,
}

impl Examples {
    #[cold]
    fn add(&mut self, key: &[u8]) {
        if self.count == 0 {
            self.first = key.to_vec();
        }
        self.count += 1;
    }
}

impl MissCheck {
    /// Examines the text of a key that was not found in `image`.
    #[inline(always)]
    pub fn examine(&mut self, key: &[u8], image: &Image<&[u8]>) {
        let is_ordinary = image.key_type() == Type::Str && key.is_ascii() && !key.ends_with(b".0");
        if !is_ordinary {
            self.examine_slowly(key, image);
        }
    }

    fn examine_slowly(&mut self, key: &[u8], image: &Image<&[u8]>) {
        match image.key_type() {
            Type::Str | Type::Bytes if key.ends_with(b".0") => {
                if integer_in_float(key).is_some_and(|integer| image.get(&integer).is_some()) {
                    self.floats.add(key);
                }
            }
            Type::Str if !key.is_ascii() && std::str::from_utf8(key).is_err() => {
                self.invalid.add(key)
            }
            Type::Str | Type::Bytes => {}
            // An integer that is too large for the type is an ordinary miss.
            fixed if is_number(fixed) && is_integer(key.trim_ascii()) => {}
            fixed => {
                if let LookupKey::Invalid = LookupKey::new(key, fixed) {
                    self.invalid.add(key);
                    if is_number(fixed) && key.len() > 3 && key.iter().all(u8::is_ascii_hexdigit) {
                        self.codes.add(key);
                    }
                    if is_number(fixed)
                        && matches!(key, [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..])
                    {
                        self.malformed.add(key);
                    }
                }
            }
        }
    }

    /// Whether at least a tenth of this many `keys` are hexadecimal with no `0x`. The others are then
    /// likely to be so too, and any that matched did so as another number.
    pub fn has_many_codes(&self, keys: u64) -> bool {
        self.codes.count > 0 && self.codes.count * 10 >= keys
    }

    /// The warnings about an input that had this many `keys`. Each continues a sentence that starts with
    /// its name. A word such as `NA` among numbers is an ordinary miss, unless such words are
    /// more than half of the keys.
    pub fn warnings(&self, key_type: Type, keys: u64) -> impl Iterator<Item = Warning> + use<> {
        let suspects = if key_type == Type::Str || self.invalid.count * 2 > keys {
            &self.invalid
        } else if self.has_many_codes(keys) {
            &self.codes
        } else {
            &self.malformed
        };
        let describe = |Examples { count, first }: &Examples, fault: &str| {
            format!("has {} that {fault}, such as {}", Count(*count, "key"), Quoted(first))
        };
        let invalid = (suspects.count > 0).then(|| match key_type {
            Type::Str => Warning::new(
                describe(suspects, "can match nothing because of bytes that are not UTF-8"),
                phrase!(
                    "give its encoding, as in {}",
                    option::ENCODING.is(Unquoted("windows-1252"))
                ),
            ),
            _ => Warning::new(
                describe(
                    suspects,
                    &format!(
                        "cannot match, as each key of the image is {}",
                        describe_fixed(key_type)
                    ),
                ),
                phrase!(
                    "check {}; write 0x before a hexadecimal number; if the keys are text, build the image with {}",
                    option::KEY,
                    option::KEY_TYPE.is(Type::Str)
                ),
            ),
        });
        let floats = (self.floats.count > 0).then(|| {
            Warning::new(
                describe(&self.floats, "would match without the \".0\" at the end"),
                phrase!(
                    "if the keys are numbers, build the image with {}",
                    option::KEY_TYPE.is(Type::I64)
                ),
            )
        });
        invalid.into_iter().chain(floats)
    }
}
