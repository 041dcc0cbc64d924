//! The builds that end in a file, in a stream, in a folder of shards or in one shard of a folder.

use std::io::Write;
use std::path::Path;

use fks_construct::Entries;
use fks_format::Header;
use fks_format::manifest::{self, ListedShard};
use fks_input::Input;
use fks_options::message::display_path;
use fks_options::{Diagnostic, EntryTypes, Phrase, Result, option, phrase};

use super::explain::Target;
use super::run::{Failure, Job};
#[cfg(feature = "images")]
use super::source::Source;
use super::watcher::Watcher;
use crate::event::Event;
use crate::output::{Destination, Draft, Folder, Predecessor};
use crate::summary::Summary;

impl Job<'_> {
    /// Builds one image into `draft`.
    pub fn build_draft(self, draft: &mut Draft, watcher: &Watcher<'_>) -> Result<Summary> {
        let name = draft.name().to_owned();
        self.build_into(draft, &name, watcher)
    }

    /// Builds the shard with this `number` into `draft`, from entries that are known to belong in it.
    #[cfg(feature = "cli")]
    pub fn rebuild_shard(self, number: u32, shards: u32, draft: &mut Draft) -> Result<Summary> {
        let name = draft.name().to_owned();
        self.build_one(Target::Shard { number, shards }, draft, &name, &Watcher::default())
    }

    /// Builds the image in a temporary file, and then copies it to `writer`.
    pub fn write_to(self, writer: &mut dyn Write, watcher: &Watcher<'_>) -> Result<Summary> {
        let mut draft = Draft::in_temp_dir(&self.temp_dir())?;
        let summary = self.build_draft(&mut draft, watcher)?;
        watcher.send(Event::Saving)?;
        draft.copy_to(writer).map_err(|error| Diagnostic::io("write the image", error))?;
        Ok(summary)
    }

    /// Builds the image, or the folder if the options ask for shards, and puts it at `path`.
    pub fn save(mut self, path: &Path, watcher: &Watcher<'_>) -> Result<Summary> {
        self.options.check()?;
        self.source = self.source.open_images(&mut self.options)?;
        let changes = Vec::from_iter(self.options.changes().map(Input::at));
        if self.source.inputs().iter().chain(&changes).any(|input| input.is_file(path)) {
            let message = format!("the output {} is also an input", display_path(path));
            let help = Phrase::in_shell_or(
                "give -o another path, such as one that ends in .fks",
                "give the output another path, such as one that ends in .fks",
            );
            return Err(Diagnostic::options(message, help));
        }
        let predecessor = match &self.source {
            #[cfg(feature = "images")]
            Source::Update(update) => {
                // A folder that is saved over a folder keeps its number of shards.
                self.options.shards =
                    self.options.shards.or(update.shards().filter(|_| path.is_dir()));
                update.predecessor(path)?
            }
            _ => None::<Predecessor>,
        };
        if let Some(shards) = self.options.shards {
            return self.save_folder(path, shards, predecessor, watcher);
        }
        let destination = Destination::new(path)?;
        // The system's temporary folder is often in memory, which would defeat spilling.
        self.options.temp_dir = self.options.temp_dir.or(destination.folder().map(Path::to_owned));
        let mut draft = destination.draft(&self.temp_dir())?;
        let summary = self.build_draft(&mut draft, watcher)?;
        let mut lock = None;
        destination.commit(draft, || {
            watcher.send(Event::Saving)?;
            lock = predecessor
                .zip(destination.folder())
                .map(|(old, folder)| old.claim(folder))
                .transpose()?;
            Ok(())
        })?;
        Ok(summary)
    }

    fn save_folder(
        mut self,
        path: &Path,
        shards: u32,
        predecessor: Option<Predecessor>,
        watcher: &Watcher<'_>,
    ) -> Result<Summary> {
        self.options.check_shards(shards)?;
        let mut folder = Folder::lock(path)?;
        self.options.temp_dir.get_or_insert_with(|| path.to_owned());
        self.run(Target::Folder(shards), &display_path(path), watcher, |entries, types, options| {
            let (mut headers, mut rows) = (Vec::new(), Vec::new());
            entries.split(shards, |number, entries| {
                let (header, row) = add_shard(&mut folder, number, entries, types)?;
                headers.push(header);
                rows.push(row);
                Ok::<_, Failure>(())
            })?;
            rows.sort_by_key(|row| row.name.number);
            options.check_key_count(rows.iter().map(|row| u64::from(row.keys)).sum())?;
            let fingerprint = folder.commit(manifest::types(&headers[0]), &rows, || {
                watcher.send(Event::Saving)?;
                predecessor.map_or(Ok(()), |old| old.require_unchanged())
            })?;
            Ok((headers, fingerprint))
        })
    }

    /// Builds the shard with this `number`, out of `shards`, and adds it to the folder at `path`.
    pub fn save_shard(
        mut self,
        path: &Path,
        number: u32,
        shards: u32,
        watcher: &Watcher<'_>,
    ) -> Result<Summary> {
        self.options.check_shards(shards)?;
        if number >= shards {
            let message = format!("there is no shard {number} among {shards}");
            return Err(Diagnostic::options(message, "number them from 0"));
        }
        if self.options.min_keys.is_some() {
            let message = phrase!(
                "{} counts the keys of a whole table, and this is one shard",
                option::MIN_KEYS
            );
            return Err(Diagnostic::options(message, "count the rows before they are split"));
        }
        let mut folder = Folder::shared(path)?;
        self.options.temp_dir.get_or_insert_with(|| path.to_owned());
        let target = Target::Shard { number, shards };
        self.run(target, &display_path(path), watcher, |entries, types, _| {
            entries.require_shard(number, shards)?;
            let (header, row) = add_shard(&mut folder, number, entries, types)?;
            Ok((vec![header], row.name.fingerprint))
        })
    }
}

fn add_shard(
    folder: &mut Folder,
    number: u32,
    entries: Entries<'_>,
    types: &EntryTypes,
) -> Result<(Header, ListedShard), Failure> {
    let mut draft = folder.draft()?;
    let header = fks_construct::build(entries, types, &mut draft)?;
    Ok((header, folder.add(number, &header, draft)?))
}
