//! The methods that set the options of a [`Table`].

use std::ops::ControlFlow;
use std::path::PathBuf;

use fks_format::rust_type::RustType;
use fks_format::{Case, Layout, Type};
use fks_options::{Column, Duplicates, Folding, Format, Missing, Options, Quoting, Side};

use super::builder::Table;
use crate::event::{Event, Progress};
use crate::job::Watcher;

/// Options for reading files. A table that is made from an iterator ignores them.
impl Table<'_> {
    /// Sets the format of the input. By default each file's extension gives its format, and an
    /// unknown extension means [`Format::Lines`].
    pub fn format(mut self, format: Format) -> Self {
        self.job.options.format = Some(format);
        self
    }

    /// Chooses the column or the JSON field that holds the keys, by name or by number from 1. The
    /// default is the first. With a range such as `2..`, each field from that one on makes an
    /// entry, as each element of a JSON array does. With an array of columns, as in
    /// `key(["country", "postcode"])`, the key has several fields.
    ///
    /// ```
    /// let csv = "number,symbol,name\n2,He,helium\n";
    /// let table = fks_compiler::Table::from_reader("elements.csv", csv.as_bytes());
    /// let names = fks::Map::<str, str, _>::from_bytes(table.key("symbol").value(3).to_bytes()?)?;
    /// assert_eq!(names.get("He"), Some("helium"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn key(mut self, column: impl Into<Column>) -> Self {
        self.job.options.key = Some(column.into());
        self
    }

    /// Chooses the column or the JSON field that holds the values, by name or by number from 1. The
    /// default is the second. A range such as `2..` takes the rest of the line as it is written.
    /// With an array of columns, the value is a record.
    pub fn value(mut self, column: impl Into<Column>) -> Self {
        self.job.options.value = Some(column.into());
        self
    }

    /// Takes the first row as the names of the columns. That is already the default for CSV, and
    /// whenever a column is chosen by name.
    pub fn header(mut self) -> Self {
        (self.job.options.header, self.job.options.no_header) = (true, false);
        self
    }

    /// Takes the first row as data. That is already the default for TSV.
    pub fn no_header(mut self) -> Self {
        (self.job.options.header, self.job.options.no_header) = (false, true);
        self
    }

    /// Sets the ASCII character that separates fields. By default it is detected for CSV, and is a
    /// tab for TSV.
    pub fn delimiter(mut self, delimiter: char) -> Self {
        self.job.options.delimiter = Some(delimiter);
        self
    }

    /// Ignores the first `lines` lines of each input.
    pub fn skip(mut self, lines: u64) -> Self {
        self.job.options.skip = Some(lines);
        self
    }

    /// Ignores lines that start with `prefix`. Each call adds one prefix, and by default there are
    /// none.
    pub fn comment(mut self, prefix: impl Into<String>) -> Self {
        self.job.options.comment.push(prefix.into());
        self
    }

    /// Lets a [`comment`](Self::comment) also start after a space or a tab within a line.
    ///
    /// ```
    /// use fks_compiler::{Format, Table};
    ///
    /// let hosts = "# Blocked\n0.0.0.0  ads.example spy.example  # trackers\n";
    /// let table = Table::from_reader("hosts", hosts.as_bytes()).format(Format::Spaces);
    /// let image = table.key(2..).set().comment("#").inline_comments().to_bytes()?;
    ///
    /// let blocked = fks::Set::<str, _>::from_bytes(image)?;
    /// assert!(blocked.len() == 2 && blocked.contains("spy.example"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn inline_comments(mut self) -> Self {
        self.job.options.inline_comments = true;
        self
    }

    /// Sets what happens to a record that lacks its key or its value. By default it is an error.
    pub fn missing(mut self, policy: Missing) -> Self {
        self.job.options.missing = Some(policy);
        self
    }

    /// Sets how the fields of CSV and TSV are quoted. The default is [`Quoting::Auto`].
    pub fn quoting(mut self, quoting: Quoting) -> Self {
        self.job.options.quoting = Some(quoting);
        self
    }

    /// Says where the table is within a JSON document. `pointer` is a JSON pointer (RFC 6901), such
    /// as `/model/vocab`.
    pub fn root(mut self, pointer: impl Into<String>) -> Self {
        self.job.options.root = Some(pointer.into());
        self
    }

    /// Sets the encoding of the input by its WHATWG label, such as `windows-1252`. Every encoding
    /// but UTF-8 needs the `encodings` feature.
    pub fn encoding(mut self, label: impl Into<String>) -> Self {
        self.job.options.encoding = Some(label.into());
        self
    }

    /// Keeps the spaces around keys and values, which are otherwise trimmed. In a list of keys, an
    /// empty line is then the empty key.
    pub fn verbatim(mut self) -> Self {
        self.job.options.verbatim = true;
        self
    }
}

/// Options for what the image holds.
impl Table<'_> {
    /// Parses the keys as the type `K`. The default is `str`, or `[u8]` for cdb input. A Parquet or
    /// an Arrow file has its own types. A tuple gives the type of each of several columns.
    ///
    /// Generated code has this type. So `keys::<[u8; 4]>()` makes a table of arrays, where the
    /// default for an iterator of arrays is `[u8]`.
    pub fn keys<K: fks::Key + ?Sized>(self) -> Self {
        let mut table = self.key_type(K::TYPE);
        table.declare_fields(Side::Key, K::DESCRIPTION);
        table.declaration.key = Some(K::DESCRIPTION);
        table
    }

    /// Parses the values as the type `V`. The default is `str`, or `[u8]` for cdb input.
    /// `fks::List<V>` parses each value as `V`, and also sets [`Duplicates::All`].
    pub fn values<V: fks::Value + ?Sized>(self) -> Self {
        let mut table = match V::ELEMENT {
            Some(element) => self.value_type(element).duplicates(Duplicates::All),
            None => self.value_type(V::TYPE),
        };
        table.declare_fields(Side::Value, V::DESCRIPTION);
        table.declaration.value = Some(V::DESCRIPTION);
        table
    }

    /// Like [`keys`](Self::keys), for a type that is chosen at run time, or for a notation such as [`Type::Hex`].
    pub fn key_type(mut self, key_type: Type) -> Self {
        (self.job.options.key_type, self.declaration.key) = (vec![key_type], None);
        self.job.options.packed_fields[Side::Key as usize].clear();
        self
    }

    /// Like [`keys`](Self::keys) with a tuple, for fields whose types are chosen at run time.
    pub fn key_types(self, fields: impl IntoIterator<Item = Type>) -> Self {
        let mut table = self.key_type(Type::Str);
        table.job.options.key_type = Vec::from_iter(fields);
        table
    }

    /// Like [`values`](Self::values), for a type that is chosen at run time.
    pub fn value_type(mut self, value_type: Type) -> Self {
        self.declaration.value = None;
        self.job.options.set = value_type == Type::Unit;
        self.job.options.value_type =
            Vec::from_iter((value_type != Type::Unit).then_some(value_type));
        self.job.options.packed_fields[Side::Value as usize].clear();
        self
    }

    /// Like [`values`](Self::values) with a tuple, for fields whose types are chosen at run time.
    pub fn value_types(self, fields: impl IntoIterator<Item = Type>) -> Self {
        let mut table = self.value_type(Type::Str);
        table.job.options.value_type = Vec::from_iter(fields);
        table
    }

    /// Gives the columns of one `side` the types of the fields of `rust`, if that is a tuple.
    fn declare_fields(&mut self, side: Side, rust: RustType) {
        let (options, mut fields) = (&mut self.job.options, Vec::new());
        rust.for_each_field(&mut |field| fields.push(field.stored()));
        match (rust, side) {
            _ if rust.is_packed() => options.packed_fields[side as usize] = fields,
            (RustType::Tuple(_), Side::Key) => options.key_type = fields,
            (RustType::Tuple(_), Side::Value) => options.value_type = fields,
            _ => {}
        }
    }

    /// Discards any values, so that the image is a set of the keys.
    pub fn set(self) -> Self {
        self.value_type(Type::Unit)
    }

    /// Makes the value of each key the number of its record in the input, counted from 0, as a
    /// `u32`.
    pub fn number(mut self) -> Self {
        self.job.options.number = true;
        self
    }

    /// Sets what happens when a key occurs more than once. By default it is an error.
    pub fn duplicates(mut self, policy: Duplicates) -> Self {
        self.job.options.duplicates = Some(policy);
        self
    }

    /// Makes lookups ignore the differences of case that `case` names. The stored keys keep their
    /// spelling. `[u8]` keys allow only [`Case::Ascii`].
    pub fn ignore_case(mut self, case: Case) -> Self {
        self.job.options.ignore_case = Some(Folding::Named(case));
        self
    }

    /// Keeps the order of the input, so that iteration follows it and `get_index` works. This costs
    /// about 12 bytes for each key.
    pub fn ordered(mut self) -> Self {
        self.job.options.ordered = true;
        self
    }

    /// Stores a tag of this many `bits` in place of each key. The image is then much smaller, but
    /// accepts one absent key in 2 to the power of `bits`. It opens as an `fks::KeylessMap` or an `fks::KeylessSet`.
    ///
    /// `bits` is 8, 16 or 32. A map can also have 0, and then every absent key gives the value of
    /// some other key.
    ///
    /// ```
    /// let urls = (0..10_000).map(|page| format!("https://example.org/{page}"));
    /// let image = fks_compiler::Table::from_keys(urls).keyless(16).to_bytes()?;
    /// assert!(image.len() < 26_000);
    /// assert!(fks::KeylessSet::<str, _>::from_bytes(image)?.contains("https://example.org/7"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn keyless(mut self, bits: u32) -> Self {
        self.job.options.keyless = Some(bits);
        self
    }

    /// Sets the seed of the random search. The default is 0. If an adversary can choose the keys,
    /// pick a seed at random after the keys have been chosen.
    pub fn seed(mut self, seed: u64) -> Self {
        self.job.options.seed = Some(seed);
        self
    }

    /// Sets the mean number of keys in a bucket, from 1 to 2. Setting any load selects the
    /// [compact](Self::compact) layout. Its default is 2, which gives the smaller image, and the FKS
    /// paper uses 1.
    pub fn load(mut self, keys_per_bucket: f64) -> Self {
        self.job.options.load = Some(keys_per_bucket);
        self
    }

    /// Uses this layout. The build fails, and says why, if the entries do not allow it.
    ///
    /// Without this call, a table gets the layout in which it is fastest. For a table that fits in the
    /// cache, that is the direct layout, which is also the largest. Where size matters more, choose
    /// the dense layout, or the compact one if the values vary in width.
    ///
    /// ```
    /// # use fks_compiler::{Layout, Table};
    /// let squares = || Table::from_entries((0..1000_u32).map(|n| (n.to_string(), n * n)));
    /// assert!(squares().layout(Layout::Dense).to_bytes()?.len() < squares().to_bytes()?.len() / 3);
    /// # Ok::<(), fks_compiler::Error>(())
    /// ```
    pub fn layout(mut self, layout: Layout) -> Self {
        self.job.options.layout = Some(layout);
        self
    }

    /// The same as [`layout`](Self::layout) with [`Layout::Compact`].
    pub fn compact(mut self) -> Self {
        self.job.options.compact = true;
        self
    }

    /// Makes [`save`](Self::save) write a folder of `count` images and a manifest. The runtime
    /// opens such a folder just as it opens one image. Shards cannot be combined with
    /// [`ordered`](Self::ordered) or [`number`](Self::number).
    pub fn shards(mut self, count: u32) -> Self {
        self.job.options.shards = Some(count);
        self
    }
}

/// Options for how the build runs. They never change the image.
impl<'a> Table<'a> {
    /// Sets the number of threads. The default is 0, which means one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.job.options.threads = Some(threads);
        self
    }

    /// Sets how many bytes of memory the build uses. Entries that do not fit are kept in a
    /// temporary file. The default is 1 GiB.
    pub fn memory(mut self, bytes: u64) -> Self {
        self.job.options.memory = Some(bytes);
        self
    }

    /// Sets the folder for that temporary file. By default [`save`](Self::save) uses the folder of
    /// its output, and the other methods use the system's temporary folder.
    pub fn temp_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.job.options.temp_dir = Some(folder.into());
        self
    }

    /// Calls `report` from time to time during the build, on the calling thread. It replaces any
    /// function that was given to [`watch`](Self::watch).
    pub fn progress(self, mut report: impl FnMut(Progress) + 'a) -> Self {
        self.watch(move |event| {
            if let Event::Progress(progress) = event {
                report(progress);
            }
            ControlFlow::Continue(())
        })
    }

    /// Calls `watcher` with each [`Event`] of the build, on the calling thread. If it returns
    /// [`ControlFlow::Break`], the build ends with [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled),
    /// and any old image is left as it was. It replaces any function that was given to
    /// [`progress`](Self::progress).
    ///
    /// This treats warnings as errors:
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// use fks_compiler::{Event, Table};
    ///
    /// let table = Table::from_reader("empty.txt", std::io::empty()).watch(|event| match event {
    ///     Event::Warning(_) => ControlFlow::Break(()),
    ///     _ => ControlFlow::Continue(()),
    /// });
    /// assert!(table.to_bytes().is_err());
    /// ```
    pub fn watch(mut self, watcher: impl FnMut(Event<'_>) -> ControlFlow<()> + 'a) -> Self {
        self.watcher = Watcher::new(watcher);
        self
    }

    /// Replaces all options at once. This is how the `fks` command and the Python package pass on their
    /// arguments. `Options` belongs to an internal crate, so other programs should use the methods above.
    pub fn with_options(mut self, options: Options) -> Self {
        self.job.options = options;
        self
    }
}
