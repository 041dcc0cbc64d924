//! Looking up a key of several fields with no allocation. The fields are encoded on the stack, unless
//! they are too long. They are then hashed and compared one piece at a time.

use fks_format::dense::LONGEST_KEY;
use fks_format::fields::scalar::Stored;
use fks_format::fields::tuple::{TupleReader, TupleWriter};
use fks_format::fields::{FieldSink, Output};
use fks_format::region::Record;
use fks_format::{Case, Pieces, Type, fold, shard};

use super::reader::{Reader, find};
use crate::opened::plan::Contents;
use crate::opened::view::View;

/// A key of up to this many bytes is encoded inline.
const SHORT: usize = 64;

/// A key of more bytes than this has over 128 however it is folded, so every layout hashes it as a stream.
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
    let (mut short, mut medium) = (Buffer::<SHORT>::EMPTY, None);
    let is_short = view.plan.case == Case::Exact && {
        key.write(&mut TupleWriter::new(&mut short, key.count(), Case::Exact));
        short.len <= SHORT
    };
    look_up(if is_short { &short.bytes[..short.len] } else { any_key(view, key, &mut medium) })
}

#[inline(never)]
fn any_key<'a>(
    view: View<'a>,
    key: &impl Fields,
    buffer: &'a mut Option<Buffer<MEDIUM>>,
) -> &'a [u8] {
    let (buffer, case) = (buffer.insert(Buffer::EMPTY), view.plan.case);
    key.write(&mut TupleWriter::new(buffer, key.count(), case));
    let folded = |take: &mut dyn FnMut(&[u8])| {
        let mut fold = |piece: &[u8]| fold::in_pieces(piece, case, take);
        key.write(&mut TupleWriter::new(&mut fold, key.count(), case));
    };
    buffer.bytes.get(..buffer.len).or_else(|| stored_key(view, &folded)).unwrap_or_default()
}

/// The key in the image that equals the long `key`.
#[inline]
fn stored_key<'a>(view: View<'a>, key: Pieces<'_>) -> Option<&'a [u8]> {
    let image = match &view.plan.contents {
        Contents::File(_) => view,
        Contents::Subset(subset) => View::of(subset.all),
        Contents::Folder(shards) => {
            let shards = shards.as_slice();
            View::of(shards.get(shard::of_long(key, shards.len() as u32) as usize)?)
        }
    };
    let stored = Reader::of(image)?.candidate_for_long(key)?.key;
    let mut len = 0;
    key(&mut |piece| len += piece.len());
    // Folding keeps the number of characters. The test bounds the time by the length of `key` alone.
    let (mut unmatched, mut is_same) =
        (fold::bytes(stored, view.plan.case), stored.len() / 4 <= len);
    key(&mut |piece| is_same = is_same && piece.iter().all(|&byte| unmatched.next() == Some(byte)));
    (is_same && unmatched.next().is_none()).then_some(stored)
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
    pub fn find_in(self, view: View<'_>) -> Option<Record<'_>> {
        if self.suits(view) {
            find(view, self.bytes)
        } else {
            with_key(view, &self, |key| find(view, key))
        }
    }

    /// Whether the two keys are spelled in the same way.
    pub fn equals(self, other: StoredKey<'_>) -> bool {
        let mut pairs = self.fields().zip(other.fields());
        if self.suits(other.origin) {
            self.bytes == other.bytes
        } else {
            pairs.all(|(one, other)| one.1.as_ref() == other.1.as_ref())
        }
    }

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

/// Room for `N` bytes. `len` goes on counting when they are full.
struct Buffer<const N: usize> {
    bytes: [u8; N],
    len: usize,
}

impl<const N: usize> Buffer<N> {
    const EMPTY: Self = Self { bytes: [0; N], len: 0 };
}

impl<const N: usize> Output for Buffer<N> {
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
