//! Turning an error of the construction, which is plain data, into a message with a place and a remedy.

use std::path::PathBuf;
use std::sync::Arc;

use fks_construct::{BuildError, Duplicate, Layouts, Level, MAX_VALUE_BYTES, Obstacle, Settings};
use fks_format::{Layout, Type, types};
use fks_input::render::show;
use fks_input::{Length, Origin, Spelling, Unit, suspected_mark};
use fks_options::message::{Count, Grouped, Mebibytes, display_path};
use fks_options::{
    Diagnostic, Duplicates, ErrorKind, ItemType, Phrase, Quoting, option, pass, phrase,
};

use super::watcher::cancelled;
use crate::output::ScratchFolder;

/// What the construction does not know about a build, and a message needs.
pub struct Context {
    pub key_type: ItemType,
    pub value_type: Type,
    /// The index of the first entry of each input, the name of the input, and what is counted in it.
    pub inputs: Vec<(u32, String, Unit)>,
    pub target: Target,
    /// What messages call the file that is being written.
    pub output: String,
    pub temp_dir: PathBuf,
}

/// What is being built.
#[derive(Clone, Copy)]
pub enum Target {
    Image,
    /// A whole folder with this many shards.
    Folder(u32),
    /// One shard of a folder.
    Shard {
        number: u32,
        shards: u32,
    },
}

impl Context {
    /// Fits the `settings` that the options ask for to what is being built.
    pub fn adapt(&self, mut settings: Settings) -> Settings {
        settings.spill = Some(Arc::new(ScratchFolder(self.temp_dir.clone())));
        if settings.layouts == Layouts::Any && !matches!(self.target, Target::Image) {
            settings.layouts = Layouts::ForShard;
        }
        if let Target::Folder(_) = self.target {
            // All entries wait in one half of the memory, while a shard is built in the other.
            settings.memory /= 2;
        }
        settings
    }

    #[cold]
    pub fn explain(&self, error: BuildError) -> Diagnostic {
        match error {
            BuildError::Duplicate(duplicate) => self.duplicate(&duplicate),
            BuildError::KeyTooLong => Length::Key.exceeded(),
            BuildError::ValueTooLong => Length::Value.exceeded(),
            BuildError::ListTooLong(key) => {
                let (key, limit) = (show(&key, &self.key_type), Mebibytes(MAX_VALUE_BYTES as u64));
                Diagnostic::new(
                    ErrorKind::Limit,
                    format!("the list of the key {key} is longer than the limit of {limit}"),
                    phrase!(
                        "share its values among several keys, or choose a smaller {}",
                        option::VALUE_TYPE
                    ),
                )
            }
            BuildError::TooManyEntries(limit) => {
                let message = format!("more entries than the limit of {}", Grouped(limit.into()));
                let help = match self.target {
                    Target::Folder(_) => {
                        phrase!("build each shard by itself, as the Python package does on Spark")
                    }
                    _ => phrase!("split the keys among more images, with {}", option::SHARDS),
                };
                Diagnostic::new(ErrorKind::Limit, message, help)
            }
            BuildError::WrongShard { key, belongs_in } => {
                let mut message =
                    format!("the key {} belongs in shard {belongs_in}", show(&key, &self.key_type));
                if let Target::Shard { number, shards } = self.target {
                    message += &format!(" of {shards}, not in shard {number}");
                }
                Diagnostic::input(
                    message,
                    "route rows with shard_of, under the same key_type and ignore_case",
                )
            }
            BuildError::NoFunction { level, draws } => {
                let level = if level == Level::First { "first" } else { "second" };
                let message = format!("no {level}-level function was found in {draws} draws");
                Diagnostic::new(
                    ErrorKind::Search,
                    message,
                    phrase!("build again with another {}", option::SEED),
                )
            }
            BuildError::Layout { layout, obstacle } => self.unsuited(layout, obstacle),
            BuildError::Spill(error) => {
                let action = format!("use a temporary file in {}", display_path(&self.temp_dir));
                let (temp_dir, memory) = (option::TEMP_DIR, option::MEMORY);
                Diagnostic::io(action, error).with_help(phrase!(
                    "give {} a writable folder with more room, or raise {}",
                    temp_dir,
                    memory
                ))
            }
            BuildError::Output(error) => {
                Diagnostic::io(format_args!("write {}", self.output), error)
            }
            BuildError::OutOfMemory => Diagnostic::new(
                ErrorKind::Limit,
                "the image does not fit in memory",
                "save it to a file",
            ),
            BuildError::Cancelled => cancelled(),
        }
    }

    fn unsuited(&self, layout: Layout, obstacle: Obstacle) -> Diagnostic {
        let leave_out = phrase!("leave out {}, and fks chooses a layout that fits", option::LAYOUT);
        let (kind, cause, help) = match obstacle {
            Obstacle::TooLarge => (
                ErrorKind::Limit,
                format!(
                    "it holds at most {} keys, and about 1 GiB of keys and values",
                    Grouped(fks_format::direct::MAX_KEYS.into())
                ),
                leave_out,
            ),
            Obstacle::NeedsMemory(bytes) => {
                // A folder's shards are built in half of the memory.
                let factor = if let Target::Folder(_) = self.target { 2 } else { 1 };
                let needed = (factor * bytes).next_multiple_of(1 << 20);
                let raise = pass(option::MEMORY.is(needed));
                (
                    ErrorKind::Limit,
                    "it is built in memory, and the table is too large for the budget".to_owned(),
                    phrase!("{}; or {}", raise, leave_out),
                )
            }
            Obstacle::VaryingValues(Type::List) => (
                ErrorKind::Options,
                "it needs values of a fixed width, and lists vary in length".to_owned(),
                leave_out,
            ),
            Obstacle::VaryingValues(Type::Record) => (
                ErrorKind::Options,
                "it needs values of a fixed width, and a field of these records varies in length"
                    .to_owned(),
                phrase!(
                    "if all the fields are numbers, give their {}; otherwise {}",
                    option::VALUE_TYPE,
                    leave_out
                ),
            ),
            Obstacle::VaryingValues(value) => (
                ErrorKind::Options,
                format!("it needs values of a fixed width, and {value} values vary in length"),
                phrase!(
                    "if the values are numbers, give their {}; otherwise {}",
                    option::VALUE_TYPE,
                    leave_out
                ),
            ),
            Obstacle::SearchFailed => (
                ErrorKind::Search,
                "its search found no hash functions for these keys".to_owned(),
                phrase!("build again with another {}; or {}", option::SEED, leave_out),
            ),
        };
        Diagnostic::new(kind, format!("the table cannot have the {layout} layout: {cause}"), help)
    }

    fn duplicate(&self, duplicate: &Duplicate) -> Diagnostic {
        let Duplicate { first, second, total } = duplicate;
        let mut place = self.places_of(duplicate);
        if first.key != second.key {
            place += &format!(", spelled {}", show(&second.key, &self.key_type));
        }
        if *total > 1 {
            let whole = if let Target::Folder(_) = self.target { "its shard" } else { "the input" };
            place += &format!("\n  {whole} has {} in all", Count((*total).into(), "duplicate"));
        }
        let message = format!("duplicate key {}", show(&first.key, &self.key_type));
        Diagnostic::new(ErrorKind::Duplicate, message, self.remedy_for(duplicate)).at(place)
    }

    fn places_of(&self, Duplicate { first, second, .. }: &Duplicate) -> String {
        let (first_line, second_line) = (Origin(first.tag).line(), Origin(second.tag).line());
        let (first_entry, second_entry) = (first.index + 1, second.index + 1);
        let at = |input: usize, line| match self.inputs[input].2 {
            Unit::Line => format!("on line {line}"),
            Unit::Row => format!("in row {line}"),
            Unit::Image => "as an entry".to_owned(),
        };
        let Some((one, other)) = self.input_of(first.index).zip(self.input_of(second.index)) else {
            return format!("first as entry {first_entry}, again as entry {second_entry}");
        };
        let (first, again) =
            (format!("{} of {}", at(one, first_line), self.inputs[one].1), at(other, second_line));
        if one != other {
            format!("first {first}, again {again} of {}", self.inputs[other].1)
        } else if self.inputs[one].2 == Unit::Image {
            format!("twice in {}", self.inputs[one].1)
        } else if first_line == second_line {
            format!("twice {first}, as entries {first_entry} and {second_entry}")
        } else {
            format!("first {first}, again {again}")
        }
    }

    /// The number of the input that the entry with this `index` came from.
    fn input_of(&self, index: u32) -> Option<usize> {
        self.inputs.partition_point(|&(first, ..)| first <= index).checked_sub(1)
    }

    fn remedy_for(&self, Duplicate { first, second, .. }: &Duplicate) -> Phrase {
        let keep = |policy| option::DUPLICATES.is(policy);
        let mut help =
            phrase!("keep one with {} or {}", keep(Duplicates::First), keep(Duplicates::Last));
        if types::is_element(self.value_type) {
            help = phrase!("{}, or every value with {}", help, keep(Duplicates::All));
        }
        if first.key != second.key {
            help = phrase!("{}; they differ in case, which {} ignores", help, option::IGNORE_CASE);
        }
        let either_is =
            |spelling| Origin(first.tag).has(spelling) || Origin(second.tag).has(spelling);
        if either_is(Spelling::Trimmed) {
            help = phrase!(
                "{}; spaces around the key were trimmed, and {} keeps them",
                help,
                option::VERBATIM
            );
        }
        if either_is(Spelling::Unquoted) {
            let no_quoting = option::QUOTING.is(Quoting::None);
            help = phrase!(
                "{}; quotes around the key were removed, and {} keeps them",
                help,
                no_quoting
            );
        }
        let is_text_from_file =
            self.key_type.stored().width().is_none() && Origin(first.tag).line() > 0;
        if let Some(mark) = suspected_mark(&first.key).filter(|_| is_text_from_file) {
            help = phrase!(
                "if these lines are comments, {}; if not, {}",
                pass(option::COMMENT.is(mark)),
                help
            );
        }
        help
    }
}
