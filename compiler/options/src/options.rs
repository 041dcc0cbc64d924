//! The options of a build. This list is the only place where they are defined.
//!
//! Each entry makes a field of [`Options`], a constant in [`option`] for use in remedies, and a
//! [`Definition`]. The command and the Python package read their arguments from the definitions, and
//! the doc comment is the help text.

use std::fmt;
use std::path::{Path, PathBuf};

use fks_construct::{Duplicates, Layouts, Settings};
use fks_format::Type::{
    Bool, Bytes, Char, F32, F64, Hex, I8, I16, I32, I64, I128, Ip, Str, U8, U16, U32, U64, U128,
    Uuid,
};
use fks_format::keyless::TagBits;
use fks_format::{Case, Layout, Type, types};

use crate::choices::{Column, FirstRow, Folding, Format, Missing, Purpose, Quoting};
use crate::definition::{Definition, Group};
use crate::mention::{OptionName, Unquoted, pass};
use crate::syntax::{
    self, Argument, Arity, Columns, Flag, ListOf, OneOf, OptionalBits, OptionalFolding, ParsedBy,
    Syntax, Texts, Usage,
};
use crate::wording::{FrontEnd, Phrase};

macro_rules! define_options {
    ($($group:ident {$(
        $(#[doc = $help:literal])+
        $constant:ident $field:ident $(<$value_name:ident>)?: $type:ty = $syntax:expr;
    )*})*) => {
        /// The options of a build. `None` and `false` mean that an option was not given.
        #[derive(Clone, Debug, Default)]
        #[allow(rustdoc::broken_intra_doc_links)]
        pub struct Options {
            $($($(#[doc = $help])+ pub $field: $type,)*)*
            /// Where the options were given, which decides how remedies are worded.
            pub front_end: FrontEnd,
            /// Why the input is being read.
            pub purpose: Purpose,
            /// In a lookup, whether a row with no key is passed on as a row with no match.
            pub keeps_keyless_rows: bool,
            /// In a lookup, whether comment lines are passed on.
            pub keeps_comments: bool,
            /// For the key and for the value: if Rust gave a packed tuple as its type, the types of
            /// the fields. One column is read as the packed integer, and several as those fields.
            pub packed_fields: [Vec<Type>; 2],
            /// Each option that was given as text, with that text.
            pub as_typed: Vec<(OptionName, String)>,
        }

        /// The name of each option, for use in a remedy.
        #[allow(missing_docs)]
        pub mod option {
            use crate::options::*;

            $($(pub const $constant: OptionName = OptionName {
                name: stringify!($field),
                is_flag: matches!(arity(&$syntax), Arity::Flag | Arity::Optional),
            };)*)*
        }

        /// Every option, in the order of the help.
        pub static DEFINITIONS: &[Definition<Options>] = &[$($(Definition {
            name: option::$constant,
            group: Group::$group,
            help: concat!($($help),+),
            usage: || Usage {
                arity: arity(&$syntax),
                value_name: stringify!($($value_name)?),
                choices: $syntax.choices(),
            },
            is_given: |options| options.$field != <$type>::default(),
            store: |options, argument| {
                if let Argument::Text(text) = argument {
                    options.as_typed.push((option::$constant, text.to_string_lossy().into()));
                }
                $syntax.store(&mut options.$field, argument)
            },
        },)*)*];
    };
}

const fn arity<S: Syntax>(_: &S) -> Arity {
    S::ARITY
}

/// The layouts that can be asked for.
pub const LAYOUTS: &[Layout] = &[Layout::Direct, Layout::Dense, Layout::Compact];

define_options! {
    Reading {
        /// The input's format [default: by extension; otherwise lines, or tsv for filter and join]
        FORMAT format<FORMAT>: Option<Format> = OneOf(&[
            Format::Lines, Format::Tsv, Format::Csv, Format::Spaces, Format::Json, Format::Jsonl, Format::Cdb,
            Format::Parquet, Format::Arrow,
        ]);
        /// The first row names the columns (the default for CSV, or if a column is named)
        HEADER header: bool = Flag;
        /// The first row is data (the default for TSV)
        NO_HEADER no_header: bool = Flag;
        /// The character between fields; \t or tab is a tab [default: detected for CSV]
        DELIMITER delimiter<C>: Option<char> = ParsedBy(syntax::delimiter);
        /// none keeps every quote; backslash is what PostgreSQL and MySQL export [default: auto]
        QUOTING quoting<STYLE>: Option<Quoting> =
            OneOf(&[Quoting::Auto, Quoting::None, Quoting::Backslash]);
        /// Ignore the first N lines of each input
        SKIP skip<N>: Option<u64> = ParsedBy(syntax::integer::<u64>);
        /// Ignore lines that start with PREFIX; it can be given more than once
        COMMENT comment<PREFIX>: Vec<String> = Texts;
        /// A comment can also start after a space or a tab
        INLINE_COMMENTS inline_comments: bool = Flag;
        /// What to do with a record that lacks its key or value [default: error]
        MISSING missing<POLICY>: Option<Missing> = OneOf(&[Missing::Error, Missing::Skip]);
        /// The input's encoding, such as windows-1252 [default: UTF-8, or by a byte-order mark]
        ENCODING encoding<LABEL>: Option<String> = ParsedBy(syntax::text);
        /// Keep spaces around keys and values; an empty line of a key list is then the empty key
        VERBATIM verbatim: bool = Flag;
    }
    Columns {
        /// The column or field of the keys: a name, a number from 1, or N.. for each from the Nth on.
        /// With commas, as in country,postcode, the key has several fields [default: the first]
        KEY key<COL>: Option<Column> = Columns;
        /// The column or field of the values, or N.. for the rest of the line. With commas, as in lat,lon,
        /// the value is a record [default: the second]
        VALUE value<COL>: Option<Column> = Columns;
        /// Where the table is within a JSON document, as in /model/vocab
        ROOT root<POINTER>: Option<String> = ParsedBy(syntax::text);
    }
    Contents {
        /// Keep the keys only
        SET set: bool = Flag;
        /// Make each key's value its record number from 0, as u32
        NUMBER number: bool = Flag;
        /// The type of the keys, or of each of their fields; hex, uuid and ip are bytes that are written as text
        /// [default: str, or what the format says]
        KEY_TYPE key_type<TYPE>: Vec<Type> =
            ListOf(&[Str, Bytes, Char, Bool, U8, U16, U32, U64, U128, I8, I16, I32, I64, I128, Hex, Uuid, Ip]);
        /// The type of the values, or of each of their fields [default: str, or what the format says]
        VALUE_TYPE value_type<TYPE>: Vec<Type> =
            ListOf(&[Str, Bytes, Char, Bool, U8, U16, U32, U64, U128, I8, I16, I32, I64, I128, F32, F64, Hex, Uuid, Ip]);
        /// What to do with a repeated key; all gives every key the list of its values [default: error]
        DUPLICATES duplicates<POLICY>: Option<Duplicates> =
            OneOf(&[Duplicates::Error, Duplicates::First, Duplicates::Last, Duplicates::All]);
        /// Match keys in any case [default folding: unicode, or ascii for bytes keys]
        IGNORE_CASE ignore_case<FOLDING>: Option<Folding> = OptionalFolding;
        /// Keep the input's order, for iteration and positions
        ORDERED ordered: bool = Flag;
        /// Store a tag in place of each key, so that 1 absent key in 2^BITS is accepted [default BITS: 16]
        KEYLESS keyless<BITS>: Option<u32> = OptionalBits;
        /// How the image arranges its entries; dense is the smallest, but needs values of a fixed width
        /// [default: the fastest]
        LAYOUT layout<LAYOUT>: Option<Layout> = OneOf(LAYOUTS);
        /// The same as --layout compact
        COMPACT compact: bool = Flag;
        /// The seed of the random search [default: 0]
        SEED seed<N>: Option<u64> = ParsedBy(syntax::integer::<u64>);
        /// Keys per bucket, from 1 (the textbook's) to 2; it implies --layout compact [default: 2]
        LOAD load<X>: Option<f64> = ParsedBy(syntax::decimal);
        /// Write a folder of N images and a manifest, which every command takes as one image
        SHARDS shards<N>: Option<u32> = ParsedBy(syntax::integer::<u32>);
    }
    Changes {
        /// Leave out the keys in FILE, which has one on each line, whichever input has them
        REMOVE remove<FILE>: Option<PathBuf> = ParsedBy(syntax::path);
        /// Make the changes in FILE, which fks diff printed, to the first image among the inputs
        APPLY apply<FILE>: Option<PathBuf> = ParsedBy(syntax::path);
        /// Fail, and keep the old image, if the new one would have fewer than N keys
        MIN_KEYS min_keys<N>: Option<u64> = ParsedBy(syntax::integer::<u64>);
    }
    Resources {
        /// How many threads search [default: one for each core]
        THREADS threads<N>: Option<usize> = ParsedBy(syntax::integer::<usize>);
        /// The memory to use, as in 512M or 4G; entries that do not fit wait on disk [default: 1G]
        MEMORY memory<SIZE>: Option<u64> = ParsedBy(syntax::size);
        /// The folder for entries that do not fit in memory [default: the output's folder]
        TEMP_DIR temp_dir<DIR>: Option<PathBuf> = ParsedBy(syntax::path);
    }
}

/// What the options imply.
impl Options {
    /// The definitions of the options that have been given.
    pub fn given(&self) -> impl Iterator<Item = &'static Definition<Self>> {
        DEFINITIONS.iter().filter(|definition| (definition.is_given)(self))
    }

    /// The files that list changes to the entries.
    pub fn changes(&self) -> impl Iterator<Item = &Path> {
        self.remove.iter().chain(&self.apply).map(PathBuf::as_path)
    }

    /// What the first row of a table is, if an option says.
    pub fn first_row(&self) -> Option<FirstRow> {
        self.header.then_some(FirstRow::Header).or(self.no_header.then_some(FirstRow::Data))
    }

    /// Whether a record that lacks its key or its value is skipped.
    #[inline]
    pub fn skips_missing(&self) -> bool {
        self.missing == Some(Missing::Skip)
    }

    /// Whether a record that lacks its key or its value is anything other than an error.
    pub fn tolerates_missing(&self) -> bool {
        self.skips_missing() || self.keeps_keyless_rows
    }

    /// The remedy for a record that lacks its key or its value.
    pub fn remedy_for_missing(&self) -> Phrase {
        let skip = option::MISSING.is(Missing::Skip);
        match self.purpose {
            Purpose::Build => phrase!("to leave such records out, {}", pass(skip.clone())),
            Purpose::Lookup => phrase!(
                "{} to treat such a row as one with no match, or {} to drop it",
                pass(option::MISSING.is(Unquoted("keep"))),
                skip
            ),
        }
    }

    /// Whether values, if there are any, come from the input.
    pub fn reads_values(&self) -> bool {
        !self.number && !self.set
    }

    /// Whether it is an error for the input to have no values.
    pub fn needs_values(&self) -> bool {
        self.reads_values() && (self.value.is_some() || !self.value_type.is_empty())
    }

    /// The type that the values will have in the image, if they do not come from the input.
    pub fn made_value_type(&self) -> Option<Type> {
        self.number.then_some(U32).or(self.set.then_some(Type::Unit))
    }

    /// Whether the input is declared to be exactly what `dump` writes, so that its first bytes must
    /// not be taken for the signature of some other kind of file.
    pub fn is_exact(&self) -> bool {
        self.verbatim && self.encoding.as_deref().is_some_and(is_utf8_label)
    }

    /// The case folding for keys of type `key`.
    pub fn case(&self, key: Type) -> Case {
        match self.ignore_case {
            None => Case::Exact,
            Some(Folding::Default) => types::default_folding(key),
            Some(Folding::Named(case)) => case,
        }
    }

    /// The layout that the options ask for or imply.
    pub fn chosen_layout(&self) -> Option<Layout> {
        self.layout.or((self.compact || self.load.is_some()).then_some(Layout::Compact))
    }

    /// The settings of the construction for keys of type `key`. They have no spill storage yet.
    pub fn settings(&self, key: Type) -> Settings {
        let default = Settings::default();
        Settings {
            duplicates: self.duplicates.unwrap_or(default.duplicates),
            case: self.case(key),
            ordered: self.ordered,
            seed: self.seed.unwrap_or(default.seed),
            load: self.load,
            layouts: match self.keyless.and_then(TagBits::new) {
                Some(bits) => Layouts::Keyless(bits),
                None => self.chosen_layout().map_or(default.layouts, Layouts::Only),
            },
            threads: self.threads.unwrap_or(default.threads),
            memory: self.memory.unwrap_or(default.memory),
            spill: None,
        }
    }
}

/// Whether `label` names the encoding UTF-8.
pub fn is_utf8_label(label: &str) -> bool {
    label.eq_ignore_ascii_case("utf-8") || label.eq_ignore_ascii_case("utf8")
}

/// One of the two halves of an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The key.
    Key,
    /// The value.
    Value,
}

impl Side {
    /// The option that chooses the columns of this half.
    pub fn column_option(self) -> OptionName {
        match self {
            Self::Key => option::KEY,
            Self::Value => option::VALUE,
        }
    }

    /// The option that gives the type of this half.
    pub fn type_option(self) -> OptionName {
        match self {
            Self::Key => option::KEY_TYPE,
            Self::Value => option::VALUE_TYPE,
        }
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Key => "key",
            Self::Value => "value",
        })
    }
}
