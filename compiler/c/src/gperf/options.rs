//! gperf's options. Most of them can also be declared in the input.

use clap::ArgAction::Count;
use clap::Args;
use clap::builder::{OsStringValueParser, TypedValueParser};

/// The options that affect the generated code. A name that is `None` takes gperf's default.
#[derive(Args, Clone, Debug, Default)]
#[command(about = None, long_about = None)]
pub struct Options {
    /// The characters that end a keyword and start its attributes [default: ,]
    #[arg(short = 'e', long, value_name = "LIST", allow_hyphen_values = true)]
    #[arg(help_heading = "Input")]
    #[arg(value_parser = OsStringValueParser::new().map(|list| Delimiters(list.into_encoded_bytes())))]
    pub(super) delimiters: Option<Delimiters>,
    /// The input declares a struct, and each keyword's line initialises one
    #[arg(short = 't', long, help_heading = "Input")]
    pub(super) struct_type: bool,
    /// Treat A to Z as a to z
    #[arg(long, help_heading = "Input")]
    pub(super) ignore_case: bool,
    /// Allow a keyword to occur more than once. A lookup finds the first
    #[arg(short = 'D', long, help_heading = "Input")]
    pub(super) duplicates: bool,

    /// KR-C, C, ANSI-C or C++ [default: ANSI-C]
    #[arg(short = 'L', long, value_parser = Language::named, help_heading = "Output")]
    pub(super) language: Option<Language>,
    /// Make the tables const
    #[arg(short = 'C', long, help_heading = "Output")]
    pub(super) readonly_tables: bool,
    /// Define the constants in an enum, not as macros
    #[arg(short = 'E', long = "enum", help_heading = "Output")]
    pub(super) enum_constants: bool,
    /// Include the header string.h
    #[arg(short = 'I', long, help_heading = "Output")]
    pub(super) includes: bool,
    /// Define the word array outside the lookup function
    #[arg(short = 'G', long, help_heading = "Output")]
    pub(super) global_table: bool,
    /// Store offsets into a string pool, not pointers, so that loading needs no relocations
    #[arg(short = 'P', long, help_heading = "Output")]
    pub(super) pic: bool,
    /// Do not repeat the struct's declaration in the output
    #[arg(short = 'T', long, help_heading = "Output")]
    pub(super) omit_struct_type: bool,
    /// With -G, also define a table of lengths. Lookups always compare lengths
    #[arg(short = 'l', long, alias = "compare-strlen", help_heading = "Output")]
    pub(super) compare_lengths: bool,
    /// If the input has its own gperf_case_strncmp, call that. Lookups never need a final NUL
    #[arg(short = 'c', long, help_heading = "Output")]
    pub(super) compare_strncmp: bool,

    /// The lookup function [default: in_word_set]
    #[arg(short = 'N', long, alias = "lookup-fn-name", value_name = "NAME", value_parser = name)]
    #[arg(help_heading = "Names")]
    pub(super) lookup_function_name: Option<String>,
    /// The hash function [default: hash]
    #[arg(short = 'H', long, alias = "hash-fn-name", value_name = "NAME", value_parser = name)]
    #[arg(help_heading = "Names")]
    pub(super) hash_function_name: Option<String>,
    /// The struct's field for the keyword [default: name]
    #[arg(short = 'K', long, value_name = "NAME", value_parser = name, help_heading = "Names")]
    pub(super) slot_name: Option<String>,
    /// The class, in C++ [default: Perfect_Hash]
    #[arg(short = 'Z', long, value_name = "NAME", value_parser = name, help_heading = "Names")]
    pub(super) class_name: Option<String>,
    /// The word array [default: wordlist]
    #[arg(short = 'W', long, value_name = "NAME", value_parser = name, help_heading = "Names")]
    pub(super) word_array_name: Option<String>,
    /// The string pool [default: stringpool]
    #[arg(short = 'Q', long, value_name = "NAME", value_parser = name, help_heading = "Names")]
    pub(super) string_pool_name: Option<String>,
    /// The table of lengths [default: lengthtable]
    #[arg(long, value_name = "NAME", value_parser = name, help_heading = "Names")]
    pub(super) length_table_name: Option<String>,
    /// What the names of the constants start with
    #[arg(long, value_name = "PREFIX", value_parser = prefix, help_heading = "Names")]
    pub(super) constants_prefix: Option<String>,

    #[command(flatten)]
    _ignored: Ignored,
}

impl Options {
    /// Whether the user's code can reach the word array, and write to it.
    pub(super) fn can_change_words(&self) -> bool {
        !self.readonly_tables && (self.struct_type || self.global_table)
    }
}

/// Bytes, in whatever encoding the input has.
#[derive(Clone, Debug)]
pub(super) struct Delimiters(pub Vec<u8>);

/// The options that tune gperf's search, describe its empty slots, or are obsolete. fks has
/// another search and no empty slots, so they change nothing.
#[derive(Args, Clone, Debug, Default)]
#[command(about = None, long_about = None)]
struct Ignored {
    #[arg(short = 'k', long, hide = true, allow_hyphen_values = true)]
    key_positions: Option<String>,
    #[arg(short = 'm', long, hide = true, allow_hyphen_values = true)]
    multiple_iterations: Option<String>,
    #[arg(short = 'i', long, hide = true, allow_hyphen_values = true)]
    initial_asso: Option<String>,
    #[arg(short = 'j', long, hide = true, allow_hyphen_values = true)]
    jump: Option<String>,
    #[arg(short = 's', long, hide = true, allow_hyphen_values = true)]
    size_multiple: Option<String>,
    #[arg(short = 'f', long, hide = true, allow_hyphen_values = true)]
    fast: Option<String>,
    #[arg(short = 'S', long, hide = true, value_name = "COUNT", value_parser = switch_count)]
    switch: Option<u32>,
    #[arg(short = 'F', long, hide = true, allow_hyphen_values = true)]
    initializer_suffix: Option<String>,
    #[arg(long, hide = true)]
    null_strings: bool,
    #[arg(short = '7', long, hide = true)]
    seven_bit: bool,
    #[arg(short = 'n', long, hide = true)]
    no_strlen: bool,
    #[arg(short = 'o', long, hide = true)]
    occurrence_sort: bool,
    #[arg(short = 'O', long, hide = true)]
    optimized_collision_resolution: bool,
    #[arg(short = 'r', long, hide = true)]
    random: bool,
    #[arg(short = 'd', long, hide = true)]
    debug: bool,
    #[arg(short = 'a', short_aliases = ['g', 'p'], hide = true, action = Count)]
    obsolete: u8,
}

/// The languages that gperf knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// C without `const`.
    KernighanRitchie,
    C,
    CPlusPlus,
}

impl Language {
    pub fn named(name: &str) -> Result<Self, &'static str> {
        match name {
            "KR-C" => Ok(Self::KernighanRitchie),
            "C" | "ANSI-C" => Ok(Self::C),
            "C++" => Ok(Self::CPlusPlus),
            _ => Err("give KR-C, C, ANSI-C or C++"),
        }
    }
}

/// Checks a name. It may be qualified, or be a call of a macro or a method, as in `name.c_str()`.
pub fn name(text: &str) -> Result<String, &'static str> {
    if text.is_empty() { Err("give a name") } else { prefix(text) }
}

/// Checks the start of a name, which may be empty.
pub fn prefix(text: &str) -> Result<String, &'static str> {
    let is_valid = !text.starts_with(|first: char| first.is_ascii_digit())
        && text.chars().all(|letter| letter.is_alphanumeric() || "_$:.(),<>[]-".contains(letter));
    if is_valid { Ok(text.to_owned()) } else { Err("give a name that is valid in C or C++") }
}

pub fn switch_count(text: &str) -> Result<u32, &'static str> {
    text.parse().ok().filter(|&count| count > 0).ok_or("give a number that is at least 1")
}
