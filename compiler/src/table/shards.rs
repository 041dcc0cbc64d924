//! A table as a folder of shards, or as one shard of a folder.

use std::path::Path;

use fks_format::manifest::{self, Row};
use fks_format::{Header, Types};

use super::Table;
use crate::entries::Entries;
use crate::options::Building;
use crate::output::Folder;
use crate::search::Caps;
use crate::{Result, Summary, pipeline};

impl Table<'_> {
    pub(super) fn save_folder(mut self, path: &Path, shards: u32) -> Result<Summary> {
        self.building.check_shards(shards, &self.reading)?;
        let mut folder = Folder::lock(path)?;
        self.building.temp_dir.get_or_insert_with(|| path.to_owned());
        // All entries wait within a quarter of the memory, and a group of shards within another.
        self.building.memory /= 2;
        let each = self.building.for_each_shard();
        self.read(|entries, types| {
            let (mut headers, mut rows) = (Vec::new(), Vec::new());
            entries.split(shards, &each, |number, entries| {
                let (header, row) = write(entries, types, &each, number, &mut folder)?;
                headers.push(header);
                rows.push(row);
                Ok(())
            })?;
            rows.sort_by_key(|row| row.name.number);
            folder.commit(manifest::types(&headers[0]), &rows)?;
            Ok(headers)
        })
    }

    /// Writes the table, whose keys must all belong there, as the shard `number` of `shards` in the
    /// folder at `path`. Gives its fingerprint. No reader sees it until it is committed.
    #[cfg(feature = "cli")]
    pub(crate) fn save_shard(
        mut self,
        path: &Path,
        number: u32,
        shards: u32,
    ) -> Result<(Summary, u64)> {
        self.building.check_shards(shards, &self.reading)?;
        let mut folder = Folder::shared(path)?;
        self.building.temp_dir.get_or_insert_with(|| path.to_owned());
        self.building = self.building.for_each_shard();
        let (building, mut fingerprint) = (self.building.clone(), 0);
        let summary = self.read(|entries, types| {
            entries.require_shard(number, shards)?;
            let (header, row) = write(entries, types, &building, number, &mut folder)?;
            fingerprint = row.name.fingerprint;
            Ok(vec![header])
        })?;
        Ok((summary, fingerprint))
    }
}

fn write(
    mut entries: Entries<'_>,
    types: Types,
    options: &Building,
    number: u32,
    folder: &mut Folder,
) -> Result<(Header, Row)> {
    let mut draft = folder.draft()?;
    let header = pipeline::compile(&mut entries, types, options, Caps::USUAL, &mut draft)?;
    Ok((header, folder.add(number, &header, draft)?))
}
