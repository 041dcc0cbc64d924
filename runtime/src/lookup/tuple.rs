//! Looking up a key of several fields with no allocation. The fields are encoded on the stack, unless
//! they are too long. They are then hashed and compared one piece at a time.

use fks_format::dense::LONGEST_KEY;
use fks_format::fields::scalar::Stored;
use fks_format::fields::tuple::{TupleReader, TupleWriter};
use fks_format::fields::{FieldSink, Output};
use fks_format::query::Joined;
use fks_format::region::Record;
use fks_format::{Case, Pieces, Type, fold, shard};

use super::reader::{Reader, find};
use crate::opened::plan::Contents;
use crate::opened::view::View;

/// The longest key that is encoded on the stack, in bytes. A longer one still has over 128 bytes after
/// folding, so every layout can hash it one piece at a time.
const MEDIUM: usize = 4 * LONGEST_KEY;

/// The fields of a key.
pub(crate) trait Fields {
    fn count(&self) -> usize;

    fn write(&self, out: &mut impl FieldSink);
}

/// Calls `look_up` with the bytes of `key`. For a long key, those are the bytes of the equal key in
/// the image, or no bytes if there is none. No key of several fields is empty.
#[inline(always)]
pub(crate) fn with_key<T>(
    view: View<'_>,
    key: &impl Fields,
    look_up: impl FnOnce(&[u8]) -> T,
) -> T {
    let (mut short, mut medium) = ([0; Joined::LONGEST], None);
    let stored = || find_long(view, key).map_or(&[][..], |record| record.key);
    look_up(encoded(view, key, &mut short, &mut medium).unwrap_or_else(stored))
}

/// The same for a caller that needs only the value, which even a keyless image has. The value of a long
/// key is passed straight to `decode`.
#[inline(always)]
pub(crate) fn with_value<'a, T>(
    view: View<'a>,
    key: &impl Fields,
    look_up: impl FnOnce(&[u8]) -> Option<T>,
    decode: impl FnOnce(&'a [u8]) -> Option<T>,
) -> Option<T> {
    match encoded(view, key, &mut [0; Joined::LONGEST], &mut None) {
        Some(bytes) => look_up(bytes),
        None => decode(find_long(view, key)?.value),
    }
}

/// The bytes of `key` in one of two buffers, unless it is too long for both.
#[inline(always)]
fn encoded<'a>(
    view: View<'_>,
    key: &impl Fields,
    short: &'a mut [u8; Joined::LONGEST],
    medium: &'a mut Option<Buffer>,
) -> Option<&'a [u8]> {
    #[inline(never)]
    fn any_key<'a>(
        key: &impl Fields,
        case: Case,
        room: &'a mut Option<Buffer>,
    ) -> Option<&'a [u8]> {
        let buffer = room.insert(Buffer { bytes: [0; MEDIUM], len: 0 });
        key.write(&mut TupleWriter::new(buffer, key.count(), case));
        buffer.bytes.get(..buffer.len)
    }
    if view.plan.case == Case::Exact {
        let mut joined = Joined::default();
        key.write(&mut TupleWriter::new(&mut joined, key.count(), Case::Exact));
        if let Some(bytes) = joined.store(short) {
            return Some(bytes);
        }
    }
    any_key(key, view.plan.case, medium)
}

/// The record of a `key` that is too long for any buffer.
#[inline(never)]
fn find_long<'a>(view: View<'a>, key: &impl Fields) -> Option<Record<'a>> {
    let (case, count) = (view.plan.case, key.count());
    let key: Pieces<'_> = &|take| {
        let mut fold = |piece: &[u8]| fold::in_pieces(piece, case, take);
        key.write(&mut TupleWriter::new(&mut fold, count, case));
    };
    let in_image = |view| Reader::of(view)?.find_long(key);
    match &view.plan.contents {
        Contents::File(_) => in_image(view),
        Contents::Subset(subset) => subset.narrow(in_image(View::of(subset.all))?, view.plan.types),
        Contents::Folder(shards) => {
            let shards = shards.as_slice();
            in_image(View::of(shards.get(shard::of_long(key, shards.len() as u32) as usize)?))
        }
    }
}

/// A key as one image stores it. The encoding of a tuple depends on whether its image ignores case,
/// so another image may have other bytes for it.
#[derive(Clone, Copy)]
pub(crate) struct StoredKey<'a> {
    pub origin: View<'a>,
    pub bytes: &'a [u8],
}

impl<'a> StoredKey<'a> {
    /// The record that this key has in the image of `view`.
    #[inline]
    pub fn find_in(self, view: View<'_>) -> Option<Record<'_>> {
        if self.suits(view) {
            find(view, self.bytes)
        } else {
            with_key(view, &self, |key| find(view, key))
        }
    }

    /// Whether the two keys are spelled in the same way.
    #[inline]
    pub fn equals(self, other: StoredKey<'_>) -> bool {
        let mut pairs = self.fields().zip(other.fields());
        if self.suits(other.origin) {
            self.bytes == other.bytes
        } else {
            pairs.all(|(one, other)| one.1.as_ref() == other.1.as_ref())
        }
    }

    #[inline]
    fn suits(self, view: View<'_>) -> bool {
        let folds = |view: View<'_>| view.plan.case != Case::Exact;
        view.plan.types.key != Type::Tuple || folds(view) == folds(self.origin)
    }

    fn fields(self) -> impl Iterator<Item = (Type, Stored<'a>)> {
        let mut reader = TupleReader::new(self.bytes, self.count(), self.origin.plan.case);
        self.origin
            .schema()
            .key()
            .map_while(move |own| Some((own.field_type, reader.field(own.field_type)?)))
    }
}

impl Fields for StoredKey<'_> {
    fn count(&self) -> usize {
        self.origin.schema().key_fields
    }

    fn write(&self, out: &mut impl FieldSink) {
        self.fields().for_each(|(stored, field)| out.put(stored, Some(field.as_ref())));
    }
}

/// Room for a key of medium length. `len` goes on counting when it is full.
struct Buffer {
    bytes: [u8; MEDIUM],
    len: usize,
}

impl Output for Buffer {
    #[inline(always)]
    fn append(&mut self, piece: &[u8]) {
        if let Some(room) =
            self.bytes.get_mut(self.len..).and_then(|rest| rest.get_mut(..piece.len()))
        {
            room.copy_from_slice(piece);
        }
        self.len = self.len.saturating_add(piece.len());
    }
}
