//! [`Image`], a table whose types are known only at run time. The typed tables wrap it.

use core::borrow::Borrow;
use core::fmt;

use fks_format::fields::schema::Schema;
use fks_format::list::StoredList;
use fks_format::{Case, Header, Type, header, manifest, shard};

use super::batch::Batch;
use super::iter;
use super::stable::StableBytes;
use crate::error::{Cause, Damage, Error};
use crate::layouts::keyless::tags::Tags;
use crate::layouts::recount::require;
use crate::lookup::inspect::{self, Stats, Trace};
use crate::lookup::reader::{self, Reader};
use crate::lookup::routine;
use crate::opened::plan::{Contents, Opened, Plan, Utf8Check};
use crate::opened::text::is_utf8;
use crate::opened::view::View;

/// An image whose types are known only at run time. It is meant for tools that work on any image.
///
/// Keys and values are the bytes that are stored: text is UTF-8, and numbers are little-endian. `D`
/// is the type that holds the bytes of the image.
///
/// The image may be keyless, which [`tag_bits`](Self::tag_bits) tells. A lookup can then accept a key
/// that is absent, and the methods that return a stored key find nothing.
///
/// ```
/// # let bytes = fks_compiler::Table::from_entries([("zebra", 7_u16)]).to_bytes()?;
/// let image = fks::Image::from_bytes(bytes)?;
/// assert_eq!(image.value_type(), fks::Type::U16);
/// assert_eq!(image.get(b"zebra"), Some(&[7, 0][..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[repr(transparent)]
pub struct Image<D = &'static [u8]> {
    pub(crate) opened: Opened<D>,
}

impl<D: AsRef<[u8]>> Image<D> {
    /// Creates an image from the bytes in `data`, without copying them.
    ///
    /// This takes constant time, because only the header is read. Call [`verify`](Self::verify) to
    /// check the rest.
    ///
    /// # Errors
    ///
    /// If the header is not valid, or the length of `data` is not the one that the header gives.
    pub fn from_bytes(data: D) -> Result<Self, Error> {
        let bytes = data.as_ref();
        let header = Header::parse(bytes).map_err(Cause::Header)?;
        let (expected, found) = (header.file_bytes, bytes.len() as u64);
        if found != expected {
            return Err(Cause::Length { expected, found }.into());
        }
        let signatures = Schema::check(bytes, &header).map_err(Cause::Header)?;
        Ok(Self::new(data, routine::plan_for(header, signatures)))
    }

    /// Looks up the stored bytes of a key, and returns the stored bytes of its value, or `None` if
    /// the key is absent. In a set, the value of every key is empty.
    ///
    /// ```
    /// # let bytes = fks_compiler::Table::from_entries([("ant", 6_u8), ("spider", 8)]).to_bytes()?;
    /// let image = fks::Image::from_bytes(bytes)?;
    /// assert_eq!(image.get(b"ant"), Some(&[6][..]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn get(&self, key: &[u8]) -> Option<&[u8]> {
        self.view().get(key)
    }

    /// Returns the key as it is stored together with its value, or `None` if the key is absent. The
    /// stored key can differ from `key` if the image ignores case.
    pub fn get_key_value(&self, key: &[u8]) -> Option<(&[u8], &[u8])> {
        reader::find(self.view(), key).map(|record| (record.key, record.value))
    }

    /// Returns the position of `key` in the input, as [`Map::get_index_of`](crate::Map::get_index_of) does.
    pub fn get_index_of(&self, key: &[u8]) -> Option<usize> {
        reader::position_of(self.view(), key)
    }

    /// Returns the key and the value at a position in the input, as [`Map::get_index`](crate::Map::get_index) does.
    #[inline]
    pub fn get_index(&self, position: usize) -> Option<(&[u8], &[u8])> {
        reader::record_at(self.view(), position).map(|record| (record.key, record.value))
    }

    /// Looks up each of `keys`, and yields the results in the same order. See
    /// [`Map::get_many`](crate::Map::get_many).
    pub fn get_many<I>(&self, keys: I) -> impl Iterator<Item = Option<&[u8]>>
    where
        I: IntoIterator<Item: Borrow<[u8]>>,
    {
        Batch::<[u8], [u8], _, _>::new(self.view(), self.opened.plan.types, keys.into_iter())
    }

    /// Iterates over the stored bytes of all keys and values. The order is that of the input if the
    /// image [is ordered](Self::is_ordered), and is otherwise arbitrary.
    pub fn iter(&self) -> iter::Entries<'_, [u8], [u8]> {
        iter::Entries::new(self.view())
    }

    /// Reads the whole image and checks that it is undamaged.
    ///
    /// This checks the checksum, the structure and the FKS bounds, and that every key leads to its
    /// own record. In a folder, it also checks that every key is in the right shard. In a keyless image
    /// it checks the checksum, and that every value is valid. It allocates
    /// nothing, but needs 64 KiB of stack for a dense image of more than about 2,500 keys.
    ///
    /// Lookups are memory-safe without this check, but in a damaged image they can give wrong
    /// answers.
    ///
    /// ```
    /// # let bytes = fks_compiler::Table::from_entries([("ant", 6_u8), ("spider", 8)]).to_bytes()?;
    /// let mut damaged = bytes.clone();
    /// *damaged.last_mut().unwrap() ^= 1;
    /// assert!(fks::Image::from_bytes(bytes)?.verify().is_ok());
    /// assert!(fks::Image::from_bytes(damaged)?.verify().is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the image is damaged. The error describes the first damage that was found.
    pub fn verify(&self) -> Result<(), Error> {
        if self.shards().is_empty() {
            self.reader()?.verify()?;
            return Ok(self.verify_fields()?);
        }
        self.shards().iter().enumerate().try_for_each(|(number, shard)| {
            let belongs_here =
                |(key, _)| self.opened.plan.shard_of(key).is_some_and(|(home, _)| home == number);
            let fits_folder = || {
                require(shard.schema().has_fields_of(self.schema()), Damage::Fields)?;
                require(shard.iter().all(belongs_here), Damage::Stray)
            };
            shard
                .verify()
                .and_then(|()| Ok(fits_folder()?))
                .map_err(|error| error.in_shard(name_of(number, shard)))
        })
    }

    /// Returns the image's sizes and its FKS bounds. For a folder, they are summed over the shards.
    /// This visits every cell, and needs as much stack as [`verify`](Self::verify).
    ///
    /// ```
    /// # let bytes = fks_compiler::Table::from_entries([("ant", 6_u8), ("spider", 8)]).to_bytes()?;
    /// let stats = fks::Image::from_bytes(bytes)?.stats()?;
    /// assert!(stats.cells <= 4 * stats.keys);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it comes across damage. It does not find all the damage that [`verify`](Self::verify) does.
    pub fn stats(&self) -> Result<Stats, Error> {
        if self.shards().is_empty() {
            return Ok(inspect::stats(self.reader()?)?);
        }
        self.shards().iter().enumerate().try_fold(Stats::OF_NO_SHARDS, |sum, (number, shard)| {
            Ok(sum.plus(&shard.stats().map_err(|error| error.in_shard(name_of(number, shard)))?))
        })
    }

    /// Looks `key` up, and returns what happened at each step. This is what `fks explain` prints.
    pub fn explain(&self, key: &[u8]) -> Trace<'_> {
        match self.opened.plan.shard_of(key) {
            Some((number, _)) => {
                Trace { shard: Some(number), ..self.shards()[number].explain(key) }
            }
            None => {
                let trace = inspect::trace(self.reader().ok(), key);
                let is_subset = matches!(self.opened.plan.contents, Contents::Subset(_));
                Trace { found: trace.found && (!is_subset || self.get(key).is_some()), ..trace }
            }
        }
    }

    /// Returns a number that identifies this exact image, and changes whenever the image does.
    ///
    /// It is the checksum of the header, which contains the checksum of the whole image. For a
    /// folder, it is the checksum of the manifest.
    pub fn fingerprint(&self) -> u64 {
        let read =
            if self.shards().is_empty() { header::fingerprint } else { manifest::fingerprint };
        read(self.as_bytes()).unwrap_or_default()
    }

    /// Returns all the bytes of the image. For a folder, it returns the bytes of the manifest.
    pub fn as_bytes(&self) -> &[u8] {
        self.opened.data.as_ref()
    }

    /// The section that describes the fields. It is for the other crates of fks.
    #[doc(hidden)]
    pub fn schema(&self) -> Schema<'_> {
        self.view().schema()
    }

    /// Every value that a lookup can give, even in a keyless image. It is for the other crates of fks.
    #[doc(hidden)]
    pub fn stored_values(&self) -> impl Iterator<Item = &[u8]> {
        let files = self.opened.plan.shards().iter().map(View::of).chain([self.view()]);
        self.iter().map(|(_, value)| value).chain(files.filter_map(Tags::of).flat_map(Tags::values))
    }

    /// Checks every key of several fields and every record against the schema.
    fn verify_fields(&self) -> Result<(), Damage> {
        let (schema, plan) = (self.schema(), &self.opened.plan);
        let is_key = |(key, _)| schema.is_key(key, plan.types.key, plan.case, is_utf8);
        require(schema.key_fields == 0 || self.iter().all(is_key), Damage::Fields)?;
        let has_records = |value| self.elements(value).all(|one| schema.is_record(one, is_utf8));
        require(schema.shape.fields == 0 || self.stored_values().all(has_records), Damage::Fields)
    }

    #[inline(always)]
    pub(crate) fn view(&self) -> View<'_> {
        View::of(&self.opened)
    }

    /// The reader of what the bytes hold, which for a subset includes the keys that `#[cfg]` left out.
    fn reader(&self) -> Result<Reader<'_>, Damage> {
        let view = match &self.opened.plan.contents {
            Contents::Subset(subset) => View::of(subset.all),
            Contents::File(_) | Contents::Folder(_) => self.view(),
        };
        Reader::of(view).ok_or(Damage::Count("bytes"))
    }
}

impl<D: StableBytes> Image<D> {
    /// [Verifies](Self::verify) the image, and remembers that for a [`Map`](crate::Map) or a [`Set`](crate::Set) that is
    /// made from it. See [`Map::verified`](crate::Map::verified).
    ///
    /// # Errors
    ///
    /// If the image is damaged.
    pub fn verified(mut self) -> Result<Self, Error> {
        if self.opened.plan.utf8_check == Utf8Check::EachTime {
            self.verify()?;
            self.opened.plan.utf8_check = Utf8Check::AlreadyDone;
        }
        Ok(self)
    }

    /// Borrows this image as an `Image<&[u8]>`, so that code which works on images need not be
    /// generic over what holds their bytes. A folder keeps its shards.
    ///
    /// The result can be verified, so the method exists only where the bytes cannot change:
    ///
    /// ```compile_fail,E0599
    /// fn borrow(image: &fks::Image<impl AsRef<[u8]>>) -> fks::Image<&[u8]> {
    ///     image.borrowed()
    /// }
    /// ```
    pub fn borrowed(&self) -> Image<&[u8]> {
        Image::new(self.as_bytes(), self.opened.plan)
    }
}

impl<D> Image<D> {
    pub(crate) const fn new(data: D, plan: Plan) -> Self {
        Self { opened: Opened { data, plan } }
    }

    /// Returns the number of keys.
    pub const fn len(&self) -> usize {
        self.opened.plan.keys
    }

    /// Returns whether the image has no keys.
    pub const fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Returns the images of a folder of shards, in order. For a single image, the slice is empty.
    #[allow(unsafe_code)]
    pub fn shards(&self) -> &[Image<&[u8]>] {
        // SAFETY: an `Image` is a transparent wrapper of what it has opened.
        unsafe { &*(core::ptr::from_ref(self.opened.plan.shards()) as *const [Image<&[u8]>]) }
    }

    /// Returns the type of the keys.
    pub const fn key_type(&self) -> Type {
        self.opened.plan.types.key
    }

    /// Returns the type of the values. It is [`Type::Unit`] for a set, and [`Type::List`] if each
    /// key has several values.
    pub const fn value_type(&self) -> Type {
        self.opened.plan.types.value
    }

    /// Returns the type of the elements if the values are lists, and otherwise `None`.
    pub const fn element_type(&self) -> Option<Type> {
        self.opened.plan.types.element
    }

    /// Splits a `value` from this image into its elements. If the values are not lists, the value
    /// itself is the only element.
    #[inline]
    pub fn elements<'v>(&self, value: &'v [u8]) -> impl Iterator<Item = &'v [u8]> + use<'v, D> {
        let list = self.element_type().map(|element| StoredList::new(value, element));
        (0..).map_while(move |index| match list {
            Some(list) => list.get(index),
            None => (index == 0).then_some(value),
        })
    }

    /// Returns which differences of letter case the lookups ignore.
    pub const fn case(&self) -> Case {
        self.opened.plan.case
    }

    /// Returns the number of bits in each tag if the image is keyless, and `None` if it has its keys.
    pub const fn tag_bits(&self) -> Option<u32> {
        if let Some(bits) = self.opened.plan.tag_bits { Some(bits as u32) } else { None }
    }

    /// Returns whether the image keeps the order of its input.
    pub const fn is_ordered(&self) -> bool {
        matches!(
            self.opened.plan.contents,
            Contents::File(Header { ordered: true, .. }) | Contents::Subset(_)
        )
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

/// The file name of `image`, which is the shard with this `number`.
fn name_of(number: usize, image: &Image<&[u8]>) -> shard::Name {
    shard::Name { number: number as u32, fingerprint: image.fingerprint() }
}
