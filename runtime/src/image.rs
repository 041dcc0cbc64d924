//! An image of any types.

use core::borrow::Borrow;
use core::fmt;

use fks_format::list::Elements;
use fks_format::manifest::Manifest;
use fks_format::{Case, Header, Type, header, manifest};

use crate::batch::Batch;
use crate::error::{Cause, Damage};
use crate::shards::name_of;
use crate::view::{Contents, Plan, View};
use crate::{Error, Stats, Trace, inspect, iter};

/// An image whose types are known only at run time, for tools. Keys and values are the bytes that
/// are stored: text as UTF-8, numbers little-endian.
///
/// ```
/// # let bytes = fks_compiler::Table::from_entries([("zebra", 7_u16)]).to_bytes()?;
/// let image = fks::Image::from_bytes(bytes)?;
/// assert_eq!(image.value_type(), fks::Type::U16);
/// assert_eq!(image.get(b"zebra"), Some(&[7, 0][..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Image<D = &'static [u8]> {
    pub(crate) data: D,
    pub(crate) plan: Plan,
}

impl<D: AsRef<[u8]>> Image<D> {
    /// Uses the image in `data`, in constant time.
    ///
    /// # Errors
    ///
    /// If the header is not sound, or the length is not what the header says. Nothing else is
    /// read: see [`verify`](Self::verify).
    pub fn from_bytes(data: D) -> Result<Self, Error> {
        let bytes = data.as_ref();
        let header = Header::parse(bytes).map_err(Cause::Header)?;
        let (expected, found) = (header.file_bytes, bytes.len() as u64);
        if found != expected {
            return Err(Cause::Length { expected, found }.into());
        }
        Ok(Self { data, plan: Plan::new(header) })
    }

    /// The value of `key`, which is empty in a set.
    #[inline]
    pub fn get(&self, key: &[u8]) -> Option<&[u8]> {
        self.view().get(key)
    }

    /// The stored spelling of `key`, and its value.
    pub fn get_key_value(&self, key: &[u8]) -> Option<(&[u8], &[u8])> {
        self.view().find(key, self.plan.types).map(|record| (record.key, record.value))
    }

    /// The value of each of `keys`, in order. See [`Map::get_many`](crate::Map::get_many).
    pub fn get_many<I>(&self, keys: I) -> impl Iterator<Item = Option<&[u8]>>
    where
        I: IntoIterator<Item: Borrow<[u8]>>,
    {
        Batch::<[u8], [u8], _, _>::new(self.view(), self.plan.types, keys.into_iter())
    }

    /// Every key and its value: in input order if the image [is ordered](Self::is_ordered).
    pub fn iter(&self) -> iter::Entries<'_, [u8], [u8]> {
        iter::Entries::new(self.view())
    }

    /// Checks the checksum, the structure and the FKS bounds, and that every key leads to its own
    /// record, and in a folder to its own shard. It reads the whole image, and allocates nothing.
    ///
    /// # Errors
    ///
    /// The first damage found.
    pub fn verify(&self) -> Result<(), Error> {
        if let Some(reader) = self.view().reader() {
            return Ok(reader.verify()?);
        }
        self.shards().iter().enumerate().try_for_each(|(number, shard)| {
            let is_at_home =
                |(key, _)| self.plan.home_of(key).is_some_and(|(home, _)| home == number);
            let strays = || shard.iter().all(is_at_home).then_some(()).ok_or(Damage::Stray.into());
            shard
                .verify()
                .and_then(|()| strays())
                .map_err(|error| error.in_shard(name_of(number, shard)))
        })
    }

    /// The image's sizes and bounds, which for a folder are summed. It visits every bucket.
    ///
    /// # Errors
    ///
    /// If it meets damage. It does not look for any.
    pub fn stats(&self) -> Result<Stats, Error> {
        if let Some(reader) = self.view().reader() {
            return Ok(inspect::stats(reader)?);
        }
        self.shards().iter().enumerate().try_fold(Stats::OF_NO_SHARDS, |sum, (number, shard)| {
            Ok(sum.plus(&shard.stats().map_err(|error| error.in_shard(name_of(number, shard)))?))
        })
    }

    /// The steps of a lookup of `key`.
    pub fn explain(&self, key: &[u8]) -> Trace<'_> {
        match self.plan.home_of(key) {
            Some((number, shard)) => Trace { shard: Some(number), ..shard.explain(key) },
            None => inspect::trace(self.view(), key),
        }
    }

    /// A number that changes with any change to the image, as `from_static` takes it. It is the
    /// header's checksum, which covers the image's, or for a folder the manifest's.
    pub fn fingerprint(&self) -> u64 {
        let read =
            if self.shards().is_empty() { header::fingerprint } else { manifest::fingerprint };
        read(self.as_bytes()).unwrap_or_default()
    }

    /// The bytes of the image, or of a folder's manifest.
    pub fn as_bytes(&self) -> &[u8] {
        self.data.as_ref()
    }

    #[inline(always)]
    pub(crate) fn view(&self) -> View<'_> {
        View { bytes: self.data.as_ref(), plan: &self.plan }
    }
}

impl<D> Image<D> {
    /// Whether `manifest` lists this image, which has this `fingerprint`, as its shard `number`.
    pub(crate) const fn is_listed(
        &self,
        manifest: &Manifest<'_>,
        number: u32,
        fingerprint: u64,
    ) -> bool {
        match &self.plan.contents {
            Contents::File(header) => manifest.lists(number, header, fingerprint),
            Contents::Folder(_) => false,
        }
    }

    /// The number of keys.
    pub const fn len(&self) -> usize {
        self.plan.keys
    }

    /// Whether there are no keys.
    pub const fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The images of a folder of shards, in order. One image by itself has none.
    pub fn shards(&self) -> &[Image<&[u8]>] {
        self.plan.shards()
    }

    /// The type of the keys.
    pub const fn key_type(&self) -> Type {
        self.plan.types.key
    }

    /// The type of the values, which is [`Type::Unit`] in a set.
    pub const fn value_type(&self) -> Type {
        self.plan.types.value
    }

    /// The type of the elements, if the values are of [`Type::List`].
    pub const fn element_type(&self) -> Option<Type> {
        self.plan.types.element
    }

    /// The elements of a `value` from this image if it is a list, and otherwise the value itself.
    #[inline]
    pub fn elements<'v>(&self, value: &'v [u8]) -> impl Iterator<Item = &'v [u8]> + use<'v, D> {
        let list = self.element_type().map(|element| Elements::new(value, element));
        (0..).map_while(move |index| match list {
            Some(list) => list.get(index),
            None => (index == 0).then_some(value),
        })
    }

    /// Which differences of case lookups ignore.
    pub const fn case(&self) -> Case {
        self.plan.case
    }

    /// Whether the image keeps the order of its input.
    pub const fn is_ordered(&self) -> bool {
        matches!(self.plan.contents, Contents::File(Header { ordered: true, .. }))
    }
}

impl<'a, D: AsRef<[u8]>> IntoIterator for &'a Image<D> {
    type Item = (&'a [u8], &'a [u8]);
    type IntoIter = iter::Entries<'a, [u8], [u8]>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<D> fmt::Debug for Image<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Image")
            .field("key_type", &self.key_type())
            .field("value_type", &self.value_type())
            .field("len", &self.len())
            .finish_non_exhaustive()
    }
}
