//! Noticing keys that were absent because of how they were written, and not because of what they are.

use fks::Image;
use fks_format::{Type, types};
use fks_input::query::{LookupKey, describe_key, join_key, split_row};
use fks_input::render::render_fields;
use fks_input::stored::{integer_in_float, is_integer, is_number};
use fks_options::message::{Count, Quoted};
use fks_options::{ItemType, Parts, Unquoted, Warning, option, phrase};

/// The suspicious misses in one input.
pub struct MissCheck<'a> {
    image: &'a Image<&'a [u8]>,
    key_type: &'a ItemType,
    /// Keys or fields that are not UTF-8, although they should be text.
    undecodable: Examples,
    /// Other keys or fields that cannot be of their type.
    invalid: Examples,
    /// Those of them that start like a number, such as `1,000`, or that have a digit and should be in a notation.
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

impl<'a> MissCheck<'a> {
    pub fn new(image: &'a Image<&'a [u8]>, key_type: &'a ItemType) -> Self {
        let [undecodable, invalid, malformed, codes, floats] = Default::default();
        Self { image, key_type, undecodable, invalid, malformed, codes, floats }
    }

    /// Examines the text of a key that was not found. A key of several fields is one row.
    #[inline(always)]
    pub fn examine(&mut self, key: &[u8]) {
        if self.key_type.stored() != Type::Str || !key.is_ascii() || key.ends_with(b".0") {
            self.examine_slowly(key);
        }
    }

    /// Examines a key that was not found, and that is stored as a string.
    #[inline(always)]
    pub fn examine_stored(&mut self, key: &[u8]) {
        if matches!(self.key_type.stored(), Type::Str | Type::Bytes) {
            self.examine(key);
        } else if self.key_type.has_fields() && key.windows(2).any(|two| two == b".0") {
            let mut texts = Parts::default();
            render_fields(key, self.key_type, &mut texts, &mut Vec::new());
            self.examine_fields(&texts);
        }
    }

    fn examine_slowly(&mut self, key: &[u8]) {
        if !self.key_type.has_fields() {
            if let Some(integer) = self.examine_scalar(key, self.key_type.stored()) {
                self.image.get(&integer).inspect(|_| self.floats.add(key));
            }
            return;
        }
        match split_row(key) {
            texts if texts.iter().len() == self.key_type.fields().len() => {
                self.examine_fields(&texts)
            }
            _ => self.invalid.add(key),
        }
    }

    /// Examines the text of each field of a key that was not found.
    pub fn examine_fields(&mut self, texts: &Parts) {
        let (mut integers, mut float, mut key) = (Parts::default(), None, Vec::new());
        for (text, stored) in texts.iter().flatten().zip(self.key_type.types()) {
            let integer = self.examine_scalar(text, stored);
            float = float.or(integer.as_ref().and(Some(text)));
            integers.push(integer.as_deref().or(Some(text)));
        }
        if let Some(float) =
            float.filter(|_| join_key(&integers, self.key_type, &mut Parts::default(), &mut key))
        {
            self.image.get(&key).inspect(|_| self.floats.add(float));
        }
    }

    /// Notes `text` if it cannot be of the type `stored`. If it is a string such as `2.0`, returns
    /// the digits of that integer.
    fn examine_scalar(&mut self, text: &[u8], stored: Type) -> Option<Vec<u8>> {
        match stored {
            Type::Str | Type::Bytes if text.ends_with(b".0") => return integer_in_float(text),
            Type::Str if std::str::from_utf8(text).is_err() => self.undecodable.add(text),
            // An integer that is too large for the type is an ordinary miss.
            _ if is_number(stored) && is_integer(text.trim_ascii()) => {}
            _ if matches!(LookupKey::scalar(text, stored), LookupKey::Invalid) => {
                self.invalid.add(text);
                if is_number(stored) && text.len() > 3 && text.iter().all(u8::is_ascii_hexdigit) {
                    self.codes.add(text);
                }
                if is_number(stored) && matches!(text, [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..])
                    || types::is_notation(stored) && text.iter().any(u8::is_ascii_digit)
                {
                    self.malformed.add(text);
                }
            }
            _ => {}
        }
        None
    }

    /// Whether at least a tenth of this many `keys` are hexadecimal with no `0x`. The others are then
    /// likely to be so too, and any that matched did so as another number.
    pub fn has_many_codes(&self, keys: u64) -> bool {
        self.codes.count > 0 && self.codes.count * 10 >= keys
    }

    /// The warnings about an input that had this many `keys`. Each continues a sentence that starts with
    /// its name. A word such as `NA` among numbers is an ordinary miss, unless such words are
    /// more than half of the keys.
    pub fn warnings(&self, keys: u64) -> impl Iterator<Item = Warning> + use<> {
        let suspects = if self.invalid.count * 2 > keys {
            &self.invalid
        } else if self.has_many_codes(keys) {
            &self.codes
        } else {
            &self.malformed
        };
        let describe = |Examples { count, first }: &Examples, fault: &str| {
            format!("has {} that {fault}, such as {}", Count(*count, "key"), Quoted(first))
        };
        let undecodable = (self.undecodable.count > 0).then(|| {
            Warning::new(
                describe(
                    &self.undecodable,
                    "can match nothing because of bytes that are not UTF-8",
                ),
                phrase!(
                    "give its encoding, as in {}",
                    option::ENCODING.is(Unquoted("windows-1252"))
                ),
            )
        });
        let invalid = (suspects.count > 0).then(|| {
            let fault = format!(
                "cannot match, as each key of the image is {}",
                describe_key(self.key_type)
            );
            let has_numbers = self.key_type.types().any(is_number);
            let spelling = if has_numbers { "write 0x before a hexadecimal number; " } else { "" };
            Warning::new(
                describe(suspects, &fault),
                phrase!(
                    "check {}; {spelling}if the keys are text, build the image with {}",
                    option::KEY,
                    option::KEY_TYPE.is(Type::Str)
                ),
            )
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
        undecodable.into_iter().chain(invalid).chain(floats)
    }
}
