//! The builder: where a table's entries come from, and where its image goes.

mod generate;
mod settings;
mod shards;
#[cfg(feature = "cli")]
mod upgrade;

use std::fmt;
use std::io::{Read, Write};
use std::path::Path;

use fks_format::{Header, Type, Types};

#[cfg(feature = "cli")]
pub(crate) use self::upgrade::upgrade;
use crate::codegen::Declaration;
use crate::entries::{Collector, Entries, Origin};
use crate::image::Sink;
use crate::input::{self, Input};
use crate::options::{Building, Reading};
use crate::output::{Destination, Draft};
use crate::search::Caps;
use crate::summary::{Notes, Watcher};
use crate::text::named;
use crate::{Error, Result, Summary, ToKey, ToValue, pipeline};

/// A table to compile. Start with a `from_` function, set options, and end with
/// [`to_bytes`](Self::to_bytes), [`write_to`](Self::write_to), [`save`](Self::save) or
/// [`generate`](Self::generate). Nothing is read or checked until then.
///
/// Each option of `fks build` is a method of the same name. A table is not `Send`, so that its
/// iterator need not be: make it on the thread that compiles it.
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
    source: Source<'a>,
    pub(crate) reading: Reading,
    pub(crate) building: Building,
    declaration: Declaration,
    pub(crate) progress: Box<Watcher<'a>>,
}

enum Source<'a> {
    Inputs(Vec<Input<'a>>),
    /// An iterator's types, and a function that drains it.
    Computed(Types, Drain<'a>),
}

type Drain<'a> = Box<dyn FnOnce(&mut dyn FnMut(&[u8], &[u8]) -> Result<()>) -> Result<()> + 'a>;

impl<'a> Table<'a> {
    /// The entries of a file, in the format that its extension suggests. A key list makes a set,
    /// and a table makes a map.
    pub fn from_file(path: impl AsRef<Path>) -> Self {
        Self::new(Source::Inputs(vec![Input::File(path.as_ref().to_owned())]))
    }

    /// The entries of several files, one after another. The path `-` is standard input.
    pub fn from_files(paths: impl IntoIterator<Item: AsRef<Path>>) -> Self {
        Self::new(Source::Inputs(paths.into_iter().map(|path| Input::at(path.as_ref())).collect()))
    }

    /// The entries that `reader` gives. Messages call it `name`, whose extension suggests a format.
    pub fn from_reader(name: impl Into<String>, reader: impl Read + 'a) -> Self {
        Self::new(Source::Inputs(vec![Input::Reader(name.into(), Box::new(reader))]))
    }

    /// A set of these keys.
    pub fn from_keys<K: ToKey>(keys: impl IntoIterator<Item = K> + 'a) -> Self {
        Self::computed(K::TYPE, Type::Unit, move |push| {
            keys.into_iter().try_for_each(|key| push(key.encode().as_ref(), &[]))
        })
    }

    /// A map of these keys and values.
    pub fn from_entries<K: ToKey, V: ToValue>(
        entries: impl IntoIterator<Item = (K, V)> + 'a,
    ) -> Self {
        Self::computed(K::TYPE, V::TYPE, move |push| {
            let mut entries = entries.into_iter();
            entries
                .try_for_each(|(key, value)| push(key.encode().as_ref(), value.encode().as_ref()))
        })
    }

    /// A map of these keys and `fks::Structured` values. Each value is decoded again, and the build
    /// fails unless it comes back equal and gives the same bytes.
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

    /// [`from_structured`](Self::from_structured) without its check, for values that borrow or
    /// cannot be compared. It accepts types that no lookup can decode, or that decode wrongly.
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
        Self::computed(K::TYPE, Type::Structured, move |push| {
            let mut encoded = Vec::new();
            entries.into_iter().try_for_each(|(key, value)| {
                let key = key.encode();
                let checked = crate::structured::encode(&value, &mut encoded)
                    .and_then(|()| check(&value, &encoded));
                checked.map_err(|error| {
                    error.place(format_args!(
                        "at the key {}",
                        crate::text::shown(key.as_ref(), K::TYPE)
                    ))
                })?;
                push(key.as_ref(), &encoded)
            })
        })
    }

    pub(crate) fn computed(
        key: Type,
        value: Type,
        drain: impl FnOnce(&mut dyn FnMut(&[u8], &[u8]) -> Result<()>) -> Result<()> + 'a,
    ) -> Self {
        Self::new(Source::Computed(Types::new(key, value), Box::new(drain)))
    }

    fn new(source: Source<'a>) -> Self {
        Self {
            source,
            reading: Reading::default(),
            building: Building::default(),
            declaration: Declaration::default(),
            progress: Box::new(|_| Ok(())),
        }
    }

    /// Compiles the image in memory.
    ///
    /// # Errors
    ///
    /// If the options or the input are wrong, or a file cannot be used.
    pub fn to_bytes(self) -> Result<Vec<u8>> {
        let mut image = Vec::new();
        self.compile(&mut image)?;
        Ok(image)
    }

    /// Compiles the image in a temporary file, and then copies it to `writer`. Nothing is written
    /// unless the build succeeds.
    ///
    /// # Errors
    ///
    /// As [`to_bytes`](Self::to_bytes).
    pub fn write_to(self, mut writer: impl Write) -> Result<Summary> {
        let mut draft = Draft::in_temp_dir(&self.building.temp_dir())?;
        let summary = self.compile(&mut draft)?;
        draft.copy_to(&mut writer).map_err(|error| Error::io("write the image", error))?;
        Ok(summary)
    }

    /// Compiles the image and renames it to `path` once it is synced, so the path holds the old
    /// image or the new one at every moment, and programs that have the old one mapped go on
    /// undisturbed. The file keeps its permissions. A device or a pipe is written to instead.
    ///
    /// # Errors
    ///
    /// As [`to_bytes`](Self::to_bytes), or if `path` is one of the inputs.
    pub fn save(mut self, path: impl AsRef<Path>) -> Result<Summary> {
        let path = path.as_ref();
        if self.inputs().iter().any(|input| input.is_file(path)) {
            let message = format!("the output {} is also an input", named(path));
            return Err(Error::options(
                message,
                "give -o another path, such as one that ends in .fks",
            ));
        }
        if let Some(shards) = self.building.shards {
            return self.save_folder(path, shards);
        }
        let destination = Destination::new(path)?;
        // The system's temporary folder is often memory, which is what spilling should spare.
        self.building.temp_dir =
            self.building.temp_dir.or(destination.folder().map(Path::to_owned));
        let mut draft = destination.draft(&self.building.temp_dir())?;
        let summary = self.compile(&mut draft)?;
        destination.commit(draft)?;
        Ok(summary)
    }

    pub(crate) fn stored_key_type(&self) -> Type {
        match &self.source {
            Source::Inputs(inputs) => input::key_type(inputs, &self.reading),
            Source::Computed(types, _) => types.key,
        }
    }

    fn inputs(&self) -> &[Input<'a>] {
        if let Source::Inputs(inputs) = &self.source { inputs } else { &[] }
    }

    fn compile(self, sink: &mut dyn Sink) -> Result<Summary> {
        if self.building.shards.is_some() {
            let message = "shards are a folder of files, not one stream of bytes";
            return Err(Error::options(message, "save them at a path, or leave out --shards"));
        }
        let building = self.building.clone();
        self.read(|mut entries, types| {
            Ok(vec![pipeline::compile(&mut entries, types, &building, Caps::USUAL, sink)?])
        })
    }

    /// Reads the entries, and has `write` make images of them and give their headers.
    fn read(
        mut self,
        write: impl FnOnce(Entries<'_>, Types) -> Result<Vec<Header>>,
    ) -> Result<Summary> {
        if self.declaration.expression_type.is_some() {
            let message = "only `generate` can make a table of expressions";
            return Err(Error::options(message, "call it in build.rs, or leave out `expressions`"));
        }
        self.reading.check()?;
        let key_type = self.stored_key_type();
        self.building.check(key_type)?;
        let mut entries = Collector::new(key_type, &self.building, &mut self.progress);
        let mut notes = Notes::default();
        let value_type = match self.source {
            Source::Inputs(inputs) => input::read(inputs, &self.reading, &mut entries, &mut notes)?,
            Source::Computed(types, drain) => collect(types, drain, &self.reading, &mut entries)?,
        };
        let count = entries.count();
        let headers = write(entries.finish()?, self.building.types(key_type, value_type)?)?;
        Ok(Summary { notes, headers, entries: count.into() })
    }
}

/// Drains an iterator of the types in `given` into `entries`, and gives the type of the values.
fn collect(
    given: Types,
    drain: Drain<'_>,
    reading: &Reading,
    entries: &mut Collector<'_>,
) -> Result<Type> {
    let values = match reading {
        Reading { number: true, .. } => Type::U32,
        Reading { value_type: Some(Type::Unit), .. } => Type::Unit,
        _ => given.value,
    };
    let sides = [("keys", given.key, reading.key_type), ("values", values, reading.value_type)];
    for (side, given, asked) in sides {
        if let Some(asked) = asked.filter(|&asked| asked != given) {
            let message = format!("the iterator's {side} are {given}, not {asked}");
            return Err(Error::options(message, format!("convert the {side} in the iterator")));
        }
    }
    drain(&mut |key, value| {
        let serial = entries.count();
        let number = serial.to_le_bytes();
        let value = match values {
            _ if reading.number => &number,
            Type::Unit => &[][..],
            _ => value,
        };
        let pushed = entries.push(key, value, Origin::default());
        pushed.map_err(|error| error.place(format_args!("at entry {}", serial + 1)))
    })?;
    Ok(values)
}

impl fmt::Debug for Table<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table")
            .field("reading", &self.reading)
            .field("building", &self.building)
            .finish_non_exhaustive()
    }
}
