//! The type [`Table`], and the functions that create one from each kind of source.

use std::fmt;
use std::io::Read;
use std::path::Path;

use fks_format::fields::scalar;
use fks_format::rust_type::RustType;
use fks_format::{Type, types};
use fks_input::render::for_message;
use fks_input::{EntrySink, Input};
use fks_options::{Diagnostic, EntryTypes, ItemType, Options, Result, Side};

use crate::codegen::Declaration;
use crate::encode::{Encoder, ToKey, ToValue};
use crate::error::Error;
use crate::job::{Job, Push, Source, Watcher};

/// A table that is to be compiled into an image.
///
/// Create one with a `from_` function, set any options, and finish with
/// [`to_bytes`](Self::to_bytes), [`write_to`](Self::write_to), [`save`](Self::save) or
/// [`generate`](Self::generate). Nothing is read or checked until that last step.
///
/// Each option of `fks build` is a method of the same name. A table is not `Send`, so that its
/// iterator does not have to be. Create it on the thread that compiles it.
///
/// ```
/// use fks_compiler::{Case, Duplicates, Table};
///
/// let image = Table::from_entries([("GET", 1_u8), ("PUT", 2), ("get", 3)])
///     .ignore_case(Case::Ascii)
///     .duplicates(Duplicates::First)
///     .to_bytes()?;
///
/// let methods = fks::Map::<str, u8, _>::from_bytes(image)?;
/// assert_eq!(methods.get_key_value("Get"), Some(("GET", 1)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use = "a table does nothing until it is written"]
pub struct Table<'a> {
    pub(super) job: Job<'a>,
    pub(super) watcher: Watcher<'a>,
    pub(super) declaration: Declaration,
}

impl<'a> Table<'a> {
    /// Creates a table from the entries of a file. The extension of the file gives its format,
    /// unless [`format`](Self::format) is set. A list of keys makes a set, and rows with two or
    /// more columns make a map.
    ///
    /// ```no_run
    /// fks_compiler::Table::from_file("elements.csv").key("symbol").value("name").save("elements.fks")?;
    /// # Ok::<(), fks_compiler::Error>(())
    /// ```
    pub fn from_file(path: impl AsRef<Path>) -> Self {
        Self::new(Source::Inputs(vec![Input::File(path.as_ref().to_owned())]))
    }

    /// Creates a table from the entries of several files, which are read one after another. The
    /// path `-` means standard input.
    ///
    /// With the feature `images`, a file can be an image or a folder of shards. The first gives the
    /// defaults for types, fields, folding, order and lists. It is mapped, so no program may
    /// rewrite it in place during the build.
    pub fn from_files(paths: impl IntoIterator<Item: AsRef<Path>>) -> Self {
        Self::new(Source::Inputs(paths.into_iter().map(|path| Input::at(path.as_ref())).collect()))
    }

    /// Creates a table from the text that `reader` gives. Messages call the input `name`, and the
    /// extension of `name` gives its format, as for a file.
    ///
    /// ```
    /// let table = fks_compiler::Table::from_reader("legs.tsv", "ant\t6\n".as_bytes());
    /// let legs = fks::Map::<str, str, _>::from_bytes(table.to_bytes()?)?;
    /// assert_eq!(legs.get("ant"), Some("6"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_reader(name: impl Into<String>, reader: impl Read + 'a) -> Self {
        Self::new(Source::Inputs(vec![Input::Reader(name.into(), Box::new(reader))]))
    }

    /// Creates a set from an iterator of keys. The Rust type of the keys decides their type in the
    /// image.
    ///
    /// ```
    /// let image = fks_compiler::Table::from_keys([2_u8, 3, 5, 7]).to_bytes()?;
    /// assert!(fks::Set::<u8, _>::from_bytes(image)?.contains(&5));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_keys<K: ToKey>(keys: impl IntoIterator<Item = K> + 'a) -> Self {
        Self::typed(K::GENERATED, RustType::Stored(Type::Unit), move |own, push| {
            let mut encoder = Encoder::new(own);
            keys.into_iter().try_for_each(|key| encoder.with(&key, |key| push(key, &[])))
        })
    }

    /// Creates a map from an iterator of keys and values. Their Rust types decide their types in
    /// the image. The iterator is read once, and does not have to fit in memory. A tuple is a key of several
    /// fields or a record. Its fields are called `key1`, `key2`, `value1` and so on.
    ///
    /// ```
    /// let image = fks_compiler::Table::from_entries([(404_u16, "Not Found")]).to_bytes()?;
    /// assert_eq!(fks::Map::<u16, str, _>::from_bytes(image)?.get(&404), Some("Not Found"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_entries<K: ToKey, V: ToValue>(
        entries: impl IntoIterator<Item = (K, V)> + 'a,
    ) -> Self {
        Self::typed(K::GENERATED, V::GENERATED, move |own, push| {
            let (mut keys, mut values) =
                (Encoder::new(own), Encoder::new(&ItemType::of_value(V::GENERATED)));
            entries.into_iter().try_for_each(|(key, value)| {
                keys.with(&key, |key| values.with(&value, |value| push(key, value)))
            })
        })
    }

    /// Creates a map whose values are serde types, which are stored as `fks::Structured`.
    ///
    /// Each value is decoded again during the build, and the build fails unless the result is equal
    /// to the value and encodes to the same bytes.
    ///
    /// A lookup can decode a `String` of `V` as a `&str`, which borrows from the image.
    ///
    /// ```
    /// let table = fks_compiler::Table::from_structured([("He", ("helium".to_owned(), 2_u8))]);
    /// let elements = fks::Map::<str, fks::Structured, _>::from_bytes(table.to_bytes()?)?;
    /// assert_eq!(elements.get("He").unwrap().decode::<(&str, u8)>()?, ("helium", 2));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[cfg(feature = "serde")]
    pub fn from_structured<K, V>(entries: impl IntoIterator<Item = (K, V)> + 'a) -> Self
    where
        K: ToKey,
        V: serde::Serialize + serde::de::DeserializeOwned + PartialEq,
    {
        let mut checker = crate::structured::Checker::default();
        Self::serialized(entries, move |value, encoded| checker.check(value, encoded))
    }

    /// Like [`from_structured`](Self::from_structured), but without its check, for values that
    /// borrow or cannot be compared. Beware that it accepts types which a lookup cannot decode, or
    /// decodes wrongly.
    #[cfg(feature = "serde")]
    pub fn from_serialized<K: ToKey, V: serde::Serialize>(
        entries: impl IntoIterator<Item = (K, V)> + 'a,
    ) -> Self {
        Self::serialized(entries, |_, _| Ok(()))
    }

    #[cfg(feature = "serde")]
    fn serialized<K: ToKey, V: serde::Serialize>(
        entries: impl IntoIterator<Item = (K, V)> + 'a,
        mut check: impl FnMut(&V, &[u8]) -> Result<()> + 'a,
    ) -> Self {
        Self::typed(K::GENERATED, RustType::Stored(Type::Structured), move |own, push| {
            let (mut keys, mut encoded) = (Encoder::new(own), Vec::new());
            entries.into_iter().try_for_each(|(key, value)| {
                let checked = crate::structured::encode(&value, &mut encoded)
                    .and_then(|()| check(&value, &encoded));
                keys.with(&key, |key| {
                    checked.map_err(|error| {
                        error.at(format!("at the key {}", fks_input::render::show(key, own)))
                    })?;
                    push(key, &encoded)
                })
            })
        })
    }

    /// Creates a table from keys and values whose types are known only at run time. It is meant for
    /// bindings to other languages, and for tools that copy entries from an `fks::Image`.
    ///
    /// `fill` is called once, and passes each key and its value to the function that it is given. They
    /// are in their stored form: text is UTF-8, and numbers are little-endian. For a set, `value_type`
    /// is [`Type::Unit`] and each value is empty. The build fails if an entry does not fit its types.
    ///
    /// ```
    /// use fks_compiler::{Table, Type};
    ///
    /// let table = Table::from_stored(Type::Str, Type::U16, |push| push(b"https", &443_u16.to_le_bytes()));
    /// let ports = fks::Map::<str, u16, _>::from_bytes(table.to_bytes()?)?;
    /// assert_eq!(ports.get("https"), Some(443));
    /// # Ok::<(), fks_compiler::Error>(())
    /// ```
    pub fn from_stored(
        key_type: Type,
        value_type: Type,
        fill: impl FnOnce(&mut dyn FnMut(&[u8], &[u8]) -> Result<(), Error>) -> Result<(), Error> + 'a,
    ) -> Self {
        Self::new(Source::computed(EntryTypes::scalars(key_type, value_type), move |_, push| {
            let has_parts = |own| matches!(own, Type::List | Type::Tuple | Type::Record);
            if !types::is_key(key_type) || has_parts(key_type) || has_parts(value_type) {
                let message =
                    format!("a table cannot be made of {key_type} keys and {value_type} values");
                let help =
                    "use keys that are text, bytes or integers, and push each element of a list";
                return Err(Diagnostic::options(message, help));
            }
            let mut checked_push = |key: &[u8], value: &[u8]| {
                check_stored(Side::Key, key, key_type)?;
                check_stored(Side::Value, value, value_type)?;
                Ok(push(key, value)?)
            };
            Ok(fill(&mut checked_push)?)
        }))
    }

    /// Creates a table from a function that passes entries to a sink. This is how the Python package
    /// gives its objects and its frames. The types belong to internal crates.
    #[doc(hidden)]
    pub fn from_function(
        read: impl FnOnce(&mut dyn EntrySink, &Options) -> Result<EntryTypes> + 'a,
    ) -> Self {
        Self::new(Source::Function(Box::new(read)))
    }

    fn typed(
        key: RustType,
        value: RustType,
        fill: impl FnOnce(&ItemType, &mut Push<'_>) -> Result<()> + 'a,
    ) -> Self {
        let types = EntryTypes { key: ItemType::of_key(key), value: ItemType::of_value(value) };
        let mut table = Self::new(Source::computed(types, fill));
        (table.declaration.key, table.declaration.value) = (Some(key), Some(value));
        table
    }

    fn new(source: Source<'a>) -> Self {
        let job = Job { source, options: Options::default() };
        Self { job, watcher: Watcher::default(), declaration: Declaration::default() }
    }
}

#[inline]
fn check_stored(side: Side, bytes: &[u8], stored: Type) -> Result<()> {
    if scalar::is_valid(stored, bytes, |text| std::str::from_utf8(text).is_ok()) {
        return Ok(());
    }
    Err(Diagnostic::input(
        format!("the {side} {} is not of type {stored}", for_message(bytes, Type::Bytes)),
        "give text as UTF-8, and a number as its little-endian bytes",
    ))
}

impl fmt::Debug for Table<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").field("options", &self.job.options).finish_non_exhaustive()
    }
}
