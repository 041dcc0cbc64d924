//! Rewriting an image or a folder in the current format.

use std::path::Path;

use fks_format::manifest::{self, Row};
use fks_format::{Header, VERSION, shard};

use super::Table;
use crate::options::Building;
use crate::output::{Destination, Folder, fingerprint_at};
use crate::text::{item_type, named};
use crate::{Duplicates, Error, ErrorKind, Result, Summary};

type Image<'a> = fks::Image<&'a [u8]>;

/// Replaces `image`, which was opened at `path`, by one in the current format that has the same
/// entries. It gives `None`, and changes nothing, if the image is in that format already.
pub fn upgrade(image: &Image<'_>, path: &Path, options: &Building) -> Result<Option<Summary>> {
    let files =
        if image.shards().is_empty() { std::slice::from_ref(image) } else { image.shards() };
    if files.iter().all(|file| current_header(file).is_some()) {
        return Ok(None);
    }
    // New checksums must not vouch for damaged entries.
    image.verify()?;
    let upgrade = if image.shards().is_empty() { upgrade_file } else { upgrade_folder };
    upgrade(image, path, options).map(Some)
}

fn upgrade_file(image: &Image<'_>, path: &Path, options: &Building) -> Result<Summary> {
    refuse_shard(path, image.fingerprint())?;
    let destination = Destination::new(path)?;
    let Some(folder) = destination.folder() else {
        let message = format!("{} is not a file that can be replaced", named(path));
        return Err(Error::options(message, "save the image in a file, and upgrade that"));
    };
    let mut draft = destination.draft(folder)?;
    let summary = table_of(image, options, folder).compile(&mut draft)?;
    require_unchanged(path, image)?;
    destination.commit(draft)?;
    Ok(summary)
}

/// Works shard by shard, because a folder may have more keys than one build can take.
fn upgrade_folder(image: &Image<'_>, path: &Path, options: &Building) -> Result<Summary> {
    let (mut folder, options) = (Folder::lock(path)?, options.for_each_shard());
    let (mut summary, mut rows) = (Summary::empty(), Vec::new());
    for (shard, number) in image.shards().iter().zip(0..) {
        if let Some(header) = current_header(shard) {
            let values = shard.iter().map(|(_, value)| shard.elements(value).count() as u64);
            summary.add_shard(header, values.sum());
            let name = shard::Name { number, fingerprint: shard.fingerprint() };
            rows.push(Row { name, keys: header.keys });
        } else {
            let mut draft = folder.draft()?;
            let Summary { headers, entries, .. } =
                table_of(shard, &options, path).compile(&mut draft)?;
            summary.add_shard(headers[0], entries);
            rows.push(folder.add(number, &headers[0], draft)?);
        }
    }
    require_unchanged(path, image)?;
    folder.commit(manifest::types(&summary.headers[0]), &rows)?;
    Ok(summary)
}

/// The header of one image, if that is in the current format.
fn current_header(image: &Image<'_>) -> Option<Header> {
    Header::parse(image.as_bytes()).ok().filter(|header| header.version() == VERSION)
}

/// The entries of one image, with its types, its case folding and its order.
fn table_of<'a>(image: &'a Image<'_>, options: &Building, temp_dir: &Path) -> Table<'a> {
    let mut table = Table::computed(image.key_type(), item_type(image), |push| {
        image
            .iter()
            .try_for_each(|(key, value)| image.elements(value).try_for_each(|one| push(key, one)))
    });
    table.building = Building {
        duplicates: if image.element_type().is_some() {
            Duplicates::All
        } else {
            Duplicates::Error
        },
        case: image.case(),
        ordered: image.is_ordered(),
        temp_dir: Some(temp_dir.to_owned()),
        ..options.clone()
    };
    table
}

/// A manifest names each shard by its fingerprint, so replacing one alone would break its folder.
fn refuse_shard(path: &Path, fingerprint: u64) -> Result<()> {
    let Ok(file) = path.canonicalize() else { return Ok(()) };
    let name = file.file_name().and_then(|name| shard::Name::parse(name.to_str()?));
    if name.is_some_and(|name| name.fingerprint == fingerprint)
        && file.with_file_name(manifest::FILE).exists()
    {
        let message = format!("{} is one shard of a folder", named(path));
        return Err(Error::options(message, "upgrade the folder instead"));
    }
    Ok(())
}

/// Otherwise the entries of `image` would replace those that a build has saved meanwhile.
fn require_unchanged(path: &Path, image: &Image<'_>) -> Result<()> {
    if fingerprint_at(path) == Some(image.fingerprint()) {
        return Ok(());
    }
    let message = "the image was replaced while it was being upgraded";
    Err(Error::new(ErrorKind::Image, message, "run the command again"))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    #[allow(unsafe_code)]
    fn what_a_build_has_saved_meanwhile_is_kept() {
        let golden = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/golden");
        for (old, shards) in [("set.fks", None), ("shards", Some(2))] {
            // SAFETY: golden images never change.
            let old = unsafe { fks::Image::open(golden.join(old)) }.unwrap();
            let place = tempfile::tempdir().unwrap();
            let (path, mut newer) = (place.path().join("table"), Table::from_keys(["newer"]));
            newer.building.shards = shards;
            newer.save(&path).unwrap();
            let state =
                || (fingerprint_at(&path).unwrap(), fs::read_dir(&path).map(Iterator::count).ok());
            let before = state();

            let error = upgrade(&old.borrowed(), &path, &Building::default()).unwrap_err();
            assert!(error.to_string().contains("was replaced"), "{error}");
            assert_eq!(state(), before);
        }
    }
}
