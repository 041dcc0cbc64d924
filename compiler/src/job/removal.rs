//! Leaving out the keys that `--remove` lists.

use std::path::Path;

use fks_input::{Input, Notes, read_keys};
use fks_options::message::Count;
use fks_options::{ItemType, Options, Result, Warning};

use crate::key_index::KeyIndex;

pub struct Removal {
    name: String,
    keys: KeyIndex,
    listed: u64,
    /// Whether each line could be a row of a table, though the key is a scalar.
    resembles_table: bool,
    removed: u64,
}

impl Removal {
    /// Reads the list at `path`, whose keys are of the type `own`.
    pub fn read(path: &Path, own: &ItemType, options: &Options) -> Result<Self> {
        let input = Input::at(path);
        let (name, keys) = (input.name(), read_keys(input, own, options)?);
        let is_row = |key: &[u8]| key.iter().any(|byte| b"\t,;\"".contains(byte));
        let is_text = own.stored().width().is_none() && !own.has_fields();
        let resembles_table = is_text && keys.iter().flatten().all(is_row) && !keys.is_empty();
        let listed = keys.len() as u64;
        Ok(Self { name, keys: KeyIndex::new(&keys, own)?, listed, resembles_table, removed: 0 })
    }

    /// Whether an entry with this `key` is to be left out.
    #[inline]
    pub fn takes(&mut self, key: &[u8]) -> bool {
        let is_listed = self.keys.get(key).is_some();
        self.removed += u64::from(is_listed);
        is_listed
    }

    /// Adds what was removed to `notes`.
    pub fn close(self, notes: &mut Notes) {
        let (listed, removed) = (Count(self.listed, "key"), Count(self.removed, "entry"));
        notes
            .inputs
            .push(format!("read {} as keys to remove\n  {listed}, {removed} removed", self.name));
        if self.resembles_table && self.removed == 0 {
            let help = "give one key on each line, with no quotes and no other columns";
            notes.warnings.push(
                Warning::new("looks like a table, and removed nothing", help).about(&self.name),
            );
        }
    }
}
