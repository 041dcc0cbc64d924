//! The options of a [`Table`].

use std::path::PathBuf;

use super::Table;
use crate::options::FirstRow;
use crate::{Case, Column, Duplicates, Format, Missing, Progress, Quoting, Type};

/// How files are read. A table from an iterator ignores these.
impl Table<'_> {
    /// The input's format. The default goes by each file's extension, and is otherwise
    /// [`Format::Lines`].
    pub fn format(mut self, format: Format) -> Self {
        self.reading.format = Some(format);
        self
    }

    /// The column or field of the keys. The default is the first. With a range, such as `2..`,
    /// each field from that one on makes an entry, as each element of a JSON array does.
    pub fn key(mut self, column: impl Into<Column>) -> Self {
        self.reading.key = Some(column.into());
        self
    }

    /// The column or field of the values. The default is the second. A range, such as `2..`, is
    /// the rest of the line as it is written.
    pub fn value(mut self, column: impl Into<Column>) -> Self {
        self.reading.value = Some(column.into());
        self
    }

    /// Takes the first row as the names of the columns, as is the default for CSV.
    pub fn header(mut self) -> Self {
        self.reading.first_row = Some(FirstRow::Header);
        self
    }

    /// Takes the first row as data, as is the default for TSV.
    pub fn no_header(mut self) -> Self {
        self.reading.first_row = Some(FirstRow::Data);
        self
    }

    /// The ASCII character between fields. The default is detected for CSV, and a tab for TSV.
    pub fn delimiter(mut self, delimiter: char) -> Self {
        self.reading.delimiter = Some(delimiter);
        self
    }

    /// Ignores the first `lines` lines of each input.
    pub fn skip(mut self, lines: u64) -> Self {
        self.reading.skip = lines;
        self
    }

    /// Ignores lines that start with `prefix`. Each call adds one, and by default there are none.
    pub fn comment(mut self, prefix: impl Into<String>) -> Self {
        self.reading.comments.push(prefix.into());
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
        self.reading.inline_comments = true;
        self
    }

    /// What to do with a record that lacks its key or its value. The default is an error.
    pub fn missing(mut self, policy: Missing) -> Self {
        self.reading.missing = policy;
        self
    }

    /// How fields of CSV and TSV are quoted. The default is [`Quoting::Auto`].
    pub fn quoting(mut self, quoting: Quoting) -> Self {
        self.reading.quoting = Some(quoting);
        self
    }

    /// Where the table is within a JSON document, as an RFC 6901 pointer such as `/model/vocab`.
    pub fn root(mut self, pointer: impl Into<String>) -> Self {
        self.reading.root = Some(pointer.into());
        self
    }

    /// The input's encoding, by its WHATWG label, such as `windows-1252`. Any but UTF-8 needs the
    /// `encodings` feature.
    pub fn encoding(mut self, label: impl Into<String>) -> Self {
        self.reading.encoding = Some(label.into());
        self
    }

    /// Keeps the spaces around keys and values. An empty line of a key list is then the empty key.
    pub fn verbatim(mut self) -> Self {
        self.reading.verbatim = true;
        self
    }
}

/// What the image holds.
impl Table<'_> {
    /// Parses keys as `K`. The default is `str`, and `[u8]` for cdb input.
    pub fn keys<K: fks::Key + ?Sized>(mut self) -> Self {
        self.reading.key_type = Some(K::TYPE);
        self
    }

    /// Parses values as `V`. The default is `str`, and `[u8]` for cdb input.
    /// `fks::List<V>` parses them as `V`, and sets [`Duplicates::All`].
    pub fn values<V: fks::Value + ?Sized>(mut self) -> Self {
        self.reading.value_type = Some(V::ELEMENT.unwrap_or(V::TYPE));
        if V::ELEMENT.is_some() { self.duplicates(Duplicates::All) } else { self }
    }

    /// [`keys`](Self::keys), for a type that is chosen at run time.
    pub fn key_type(mut self, key_type: Type) -> Self {
        self.reading.key_type = Some(key_type);
        self
    }

    /// [`values`](Self::values), for a type that is chosen at run time.
    pub fn value_type(mut self, value_type: Type) -> Self {
        self.reading.value_type = Some(value_type);
        self
    }

    /// Keeps the keys only.
    pub fn set(mut self) -> Self {
        self.reading.value_type = Some(Type::Unit);
        self
    }

    /// Makes each key's value its record number in the input, from 0, as `u32`.
    pub fn number(mut self) -> Self {
        self.reading.number = true;
        self
    }

    /// What to do when a key occurs more than once. The default is an error.
    pub fn duplicates(mut self, policy: Duplicates) -> Self {
        self.building.duplicates = policy;
        self
    }

    /// Makes lookups ignore case. Keys keep their spelling. `[u8]` keys take [`Case::Ascii`] only.
    pub fn ignore_case(mut self, case: Case) -> Self {
        self.building.case = case;
        self
    }

    /// Keeps the input's order, for iteration and for positions. It costs about 12 bytes for each key.
    pub fn ordered(mut self) -> Self {
        self.building.ordered = true;
        self
    }

    /// The seed of the random search. The default is 0. If an adversary may choose the keys, draw
    /// one at random after they are chosen.
    pub fn seed(mut self, seed: u64) -> Self {
        self.building.seed = seed;
        self
    }

    /// The mean number of keys in a bucket, from 1 (the textbook's) to 2 (the default, and smaller).
    /// Giving any load selects the [compact](Self::compact) layout.
    pub fn load(mut self, keys_per_bucket: f64) -> Self {
        self.building.load = Some(keys_per_bucket);
        self
    }

    /// Uses the compact layout even for a small table, where size matters more than speed. Without
    /// it, a table that fits in the cache gets the direct layout, which is faster and larger.
    ///
    /// ```
    /// # use fks_compiler::Table;
    /// let squares = || Table::from_entries((0..1000_u32).map(|n| (n.to_string(), n * n)));
    /// assert!(squares().compact().to_bytes()?.len() < squares().to_bytes()?.len() / 2);
    /// # Ok::<(), fks_compiler::Error>(())
    /// ```
    pub fn compact(mut self) -> Self {
        self.building.compact = true;
        self
    }

    /// Makes [`save`](Self::save) write a folder of `count` images and a manifest, which `open`
    /// takes as it does one image. It does not go with `ordered` or `number`.
    pub fn shards(mut self, count: u32) -> Self {
        self.building.shards = Some(count);
        self
    }
}

/// Resources. They never change the image.
impl<'a> Table<'a> {
    /// How many threads search. The default, 0, is one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.building.threads = threads;
        self
    }

    /// The memory to use, in bytes. Entries that do not fit wait on disk. The default is 1 GiB.
    pub fn memory(mut self, bytes: u64) -> Self {
        self.building.memory = bytes;
        self
    }

    /// Where those entries wait. The default is the output's folder for [`save`](Self::save), and
    /// otherwise the system's temporary folder.
    pub fn temp_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.building.temp_dir = Some(folder.into());
        self
    }

    /// Calls `report` from time to time, on the calling thread.
    pub fn progress(mut self, mut report: impl FnMut(Progress) + 'a) -> Self {
        self.progress = Box::new(move |progress| {
            report(progress);
            Ok(())
        });
        self
    }
}
