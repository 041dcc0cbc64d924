//! The entries that rows give, and the trait of whatever takes them.

use fks_options::{Parts, Result};

use super::plan::InputPlan;
use crate::log::InputLog;
use crate::origin::Spelling;
use crate::row::Row;

/// A key and its value, as text.
#[derive(Clone, Copy, Debug)]
pub struct TextEntry<'a> {
    /// The key.
    pub key: &'a [u8],
    /// The value. It is empty if values do not come from the input.
    pub value: &'a [u8],
    /// What reading did to the key.
    pub spelling: Spelling,
    /// How many entries the same row has produced before this one.
    pub siblings: usize,
    /// False for a row that has no key and is passed on all the same.
    pub has_key: bool,
    /// If the key or the value has several fields, the text of each. `key` or `value` is then the first.
    pub fields: Option<&'a [Parts; 2]>,
}

impl TextEntry<'_> {
    pub(crate) const KEYLESS: Self = Self {
        key: &[],
        value: &[],
        spelling: Spelling::AsWritten,
        siblings: 0,
        has_key: false,
        fields: None,
    };
}

/// Whatever uses the entries that are read.
pub trait Consumer {
    /// Starts an input. `first` is its first row, unless it has no rows.
    fn start(&mut self, plan: &InputPlan, first: Option<&Row<'_>>, log: &InputLog) -> Result<()>;

    /// Takes one entry of `row`.
    fn take(&mut self, row: &Row<'_>, entry: TextEntry<'_>) -> Result<()>;

    /// Takes a comment `line` with its line end. It is called only if the options keep comments.
    fn take_comment(&mut self, _line: &[u8], _log: &InputLog) -> Result<()> {
        Ok(())
    }

    /// Ends an input. The consumer can add warnings of its own to `log`.
    fn finish(&mut self, _log: &mut InputLog) -> Result<()> {
        Ok(())
    }
}
