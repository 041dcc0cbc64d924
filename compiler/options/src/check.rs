//! Rejecting options that are out of range or contradict one another, before any input is read.

use fks_construct::{Duplicates, ItemType};
use fks_format::keyless::TagBits;
use fks_format::{Case, Layout, Type, shard, types};

use crate::choices::{Column, Quoting};
use crate::columns;
use crate::diagnostic::{Diagnostic, Result};
use crate::mention::{OptionName, Unquoted, pass};
use crate::message::{Count, Grouped, display_path};
use crate::options::{Options, option};
use crate::wording::Worded;

impl Options {
    /// Checks all that does not depend on the types of the entries.
    pub fn check(&self) -> Result<()> {
        self.check_conflicts()?;
        self.check_keyless()?;
        self.check_types()?;
        self.check_reading()?;
        if let Some(load) = self.load.filter(|load| !(1.0..=2.0).contains(load)) {
            let message = format!("a load of {load} keys per bucket is out of range");
            return reject(message, phrase!("give {} a number from 1 to 2", option::LOAD));
        }
        if let Some(folder) = self.temp_dir.as_ref().filter(|folder| !folder.is_dir()) {
            let message = format!("{} is not a folder", display_path(folder));
            return reject(message, phrase!("give {} a folder that exists", option::TEMP_DIR));
        }
        Ok(())
    }

    /// Checks that keys of type `key` can have the case folding that was asked for.
    pub fn check_key_type(&self, own: &ItemType) -> Result<()> {
        let (key, case) = (own.stored(), self.case(own.stored()));
        if own.allows(case) {
            return Ok(());
        }
        if own.has_fields() {
            let help = phrase!("leave out {}, or give a field the type str", option::IGNORE_CASE);
            return reject("no field of the key is text, so there is no case to ignore", help);
        }
        if types::is_notation(key) {
            let help = phrase!("leave out {}", option::IGNORE_CASE);
            return reject(format!("{key} keys match in any case already"), help);
        }
        let ascii = option::IGNORE_CASE.is(Case::Ascii);
        reject(
            format!("{key} keys cannot have {case} case folding"),
            phrase!("str keys can have either folding, and bytes keys {}", ascii),
        )
    }

    /// Checks that values of type `value` can be gathered into lists, or go without tags, if that was asked for.
    pub fn check_value_type(&self, value: Type) -> Result<()> {
        let duplicates = |policy| option::DUPLICATES.is(policy);
        match (self.duplicates, value) {
            (Some(Duplicates::All), Type::Unit) => reject(
                phrase!(
                    "{} makes lists of values, and a set has none",
                    duplicates(Duplicates::All)
                ),
                phrase!(
                    "{}; or {}, for the records in which each key occurs",
                    pass(duplicates(Duplicates::First)),
                    option::NUMBER
                ),
            ),
            (Some(Duplicates::All), Type::Structured) => reject(
                "structured values cannot be in lists",
                "give each key one value that holds a `Vec`",
            ),
            (_, Type::Unit) if self.keyless == Some(0) => reject(
                "a set with tags of 0 bits would contain every key",
                phrase!("{}, or 8 or 32", pass(option::KEYLESS.is(16))),
            ),
            _ => Ok(()),
        }
    }

    /// Checks that a table with this many `keys` is large enough to be saved.
    pub fn check_key_count(&self, keys: u64) -> Result<()> {
        let Some(least) = self.min_keys.filter(|&least| keys < least) else { return Ok(()) };
        Err(Diagnostic::input(
            format!(
                "the table would have {}, and at least {} are required",
                Count(keys, "key"),
                Grouped(least)
            ),
            phrase!("check that every input is complete, or lower {}", option::MIN_KEYS),
        ))
    }

    fn check_keyless(&self) -> Result<()> {
        let Some(bits) = self.keyless else { return Ok(()) };
        if TagBits::new(bits).is_none() {
            return reject(
                format!("a tag cannot have {bits} bits"),
                "give it 8, 16 or 32, or in a map 0",
            );
        }
        let (cause, other) = match self.chosen_layout() {
            _ if self.ordered => ("has no keys to keep in order", option::ORDERED),
            None | Some(Layout::Dense) => return Ok(()),
            Some(_) if self.load.is_some() => ("always has the dense layout", option::LOAD),
            Some(_) if self.compact => ("always has the dense layout", option::COMPACT),
            Some(_) => ("always has the dense layout", option::LAYOUT),
        };
        reject(
            format!("a keyless image {cause}"),
            phrase!("leave out {} or {}", other, option::KEYLESS),
        )
    }

    /// Checks that a table with these options can be split into this many `shards`.
    pub fn check_shards(&self, shards: u32) -> Result<()> {
        if !(1..=shard::MAX).contains(&shards) {
            let help = phrase!("give {} a number from 1 to {}", option::SHARDS, shard::MAX);
            return reject(format!("a folder cannot have {shards} shards"), help);
        }
        let (name, help) = match (self.ordered, self.number) {
            (true, _) => (option::ORDERED, "leave it out, or build one image"),
            (_, true) => (option::NUMBER, "number the rows in the input, and make that the value"),
            _ => return Ok(()),
        };
        reject(phrase!("{} needs one order of all keys, which shards lack", name), help)
    }

    fn check_conflicts(&self) -> Result<()> {
        let (has_value, has_value_type) = (self.value.is_some(), !self.value_type.is_empty());
        let pairs: [(bool, OptionName, OptionName); 5] = [
            (self.header && self.no_header, option::HEADER, option::NO_HEADER),
            (self.set && self.number, option::SET, option::NUMBER),
            (self.set && has_value, option::SET, option::VALUE),
            (self.set && has_value_type, option::SET, option::VALUE_TYPE),
            (self.number && has_value, option::NUMBER, option::VALUE),
        ];
        if let Some(layout) = self.layout.filter(|&layout| layout != Layout::Compact) {
            let implied =
                self.compact.then_some(option::COMPACT).or(self.load.map(|_| option::LOAD));
            if let Some(other) = implied {
                let message =
                    phrase!("{} cannot be used with {}", option::LAYOUT.is(layout), other);
                return reject(
                    message,
                    phrase!("{} selects the compact layout, so leave one of them out", other),
                );
            }
        }
        match pairs.into_iter().find(|&(has_both, ..)| has_both) {
            Some((_, one, other)) => {
                reject(phrase!("{} cannot be used with {}", one, other), "leave one of them out")
            }
            None => Ok(()),
        }
    }

    fn check_types(&self) -> Result<()> {
        if let Some(key) =
            self.key_type.iter().find(|&&key| !types::is_key(key) || key == Type::Tuple)
        {
            let help = "use str, bytes, char, bool, or an integer type such as u32";
            return reject(format!("keys cannot be {key}"), help);
        }
        if self.value_type.iter().any(|value| matches!(value, Type::Tuple | Type::Record)) {
            return reject(
                "a record has a type for each field",
                "give those, as in `.values::<(f32, &str)>()`",
            );
        }
        if self.value_type.contains(&Type::List) {
            let all = option::DUPLICATES.is(Duplicates::All);
            let help = phrase!("give the type of the elements, and {}", all);
            return reject("no value of the input is a list", help);
        }
        if self.number && !matches!(self.value_type[..], [] | [Type::U32]) {
            let message = phrase!("{} makes u32 values", option::NUMBER);
            return reject(message, phrase!("leave out {}", option::VALUE_TYPE));
        }
        Ok(())
    }

    fn check_reading(&self) -> Result<()> {
        if self.columns().any(|column| matches!(column, Column::Number(0) | Column::From(0))) {
            return reject("there is no column 0", "columns are numbered from 1");
        }
        if [&self.key, &self.value].into_iter().flatten().any(|own| columns::listed(own).is_empty())
        {
            return reject("a list of columns is empty", "give it at least one name or number");
        }
        let hash_comments = || option::COMMENT.is("#");
        if self.comment.iter().any(String::is_empty) {
            let message = phrase!("an empty {} would drop every line", option::COMMENT);
            return reject(message, phrase!("give a prefix, as in {}", hash_comments()));
        }
        if self.inline_comments && self.comment.is_empty() {
            let message = phrase!("{} needs a prefix", option::INLINE_COMMENTS);
            return reject(message, phrase!("give one, as in {}", hash_comments()));
        }
        if self.keeps_comments && self.comment.is_empty() {
            return reject(
                "--keep-comments needs a prefix",
                phrase!("give one, as in {}", hash_comments()),
            );
        }
        if let Some(root) = self.root.as_deref().filter(|root| !is_json_pointer(root)) {
            let example = option::ROOT.is(Unquoted("/model/vocab"));
            return reject(
                phrase!("{} is not a JSON pointer", option::ROOT.is(root)),
                phrase!("put / before each name, as in {}, and write ~ as ~0 and / as ~1", example),
            );
        }
        let escape = (self.quoting == Some(Quoting::Backslash)).then_some('\\');
        let is_taken = |&c: &char| !c.is_ascii() || "\"\r\n".contains(c) || Some(c) == escape;
        if let Some(delimiter) = self.delimiter.filter(is_taken) {
            let help = "use one ASCII character other than a quote, an escape or a line end";
            return reject(format!("{delimiter:?} cannot separate fields"), help);
        }
        Ok(())
    }
}

fn reject(message: impl Worded, help: impl Worded) -> Result<()> {
    Err(Diagnostic::options(message, help))
}

/// Whether `text` is a JSON pointer, as RFC 6901 defines it.
fn is_json_pointer(text: &str) -> bool {
    let escapes_are_known = text.split('~').skip(1).all(|rest| rest.starts_with(['0', '1']));
    text.is_empty() || text.starts_with('/') && escapes_are_known
}
