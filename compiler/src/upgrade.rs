//! Rewriting an image or a folder in the current format, or in another layout.

use std::path::Path;

use fks_format::manifest::ListedShard;
use fks_format::{Header, VERSION, manifest, shard};
use fks_options::message::display_path;
use fks_options::{Diagnostic, Duplicates, ErrorKind, Folding, Options, Result};

use crate::error::image_error;
use crate::image_types::entry_types;
use crate::job::{Job, Source, Watcher};
use crate::keyless::require_keys;
use crate::output::{Destination, Folder, fingerprint_at};
use crate::summary::Summary;

type Image<'a> = fks::Image<&'a [u8]>;

/// Replaces `image`, which was opened at `path`, by one in the current format that has the same
/// entries. It gives `None`, and changes nothing, if the image is in that format already, and has
/// the layout that `options.layout` asks for.
pub fn upgrade(image: &Image<'_>, path: &Path, options: &Options) -> Result<Option<Summary>> {
    let files =
        if image.shards().is_empty() { std::slice::from_ref(image) } else { image.shards() };
    if files.iter().all(|file| current_header(file, options).is_some()) {
        return Ok(None);
    }
    require_keys(image, "place in another layout")?;
    // Without this check, damaged entries would get new and valid checksums.
    image.verify().map_err(image_error)?;
    let upgrade = if image.shards().is_empty() { upgrade_file } else { upgrade_folder };
    upgrade(image, path, options).map(Some)
}

fn upgrade_file(image: &Image<'_>, path: &Path, options: &Options) -> Result<Summary> {
    reject_shard(path, image.fingerprint())?;
    let destination = Destination::new(path)?;
    let Some(folder) = destination.folder() else {
        let message = format!("{} is not a file that can be replaced", display_path(path));
        return Err(Diagnostic::options(message, "save the image in a file, and upgrade that"));
    };
    let mut draft = destination.draft(folder)?;
    let summary = job_for(image, options, folder).build_draft(&mut draft, &Watcher::default())?;
    destination.commit(draft, || require_unchanged(path, image))?;
    Ok(summary)
}

/// Works shard by shard, because a folder may have more keys than one build can take.
fn upgrade_folder(image: &Image<'_>, path: &Path, options: &Options) -> Result<Summary> {
    let (mut folder, shards) = (Folder::lock(path)?, image.shards().len() as u32);
    let (mut headers, mut rows, mut entries) = (Vec::new(), Vec::new(), 0);
    for (shard, number) in image.shards().iter().zip(0..) {
        if let Some(header) = current_header(shard, options) {
            entries +=
                shard.iter().map(|(_, value)| shard.elements(value).count() as u64).sum::<u64>();
            headers.push(header);
            let name = shard::Name { number, fingerprint: shard.fingerprint() };
            rows.push(ListedShard { name, keys: header.keys });
        } else {
            let mut draft = folder.draft()?;
            let built = job_for(shard, options, path).rebuild_shard(number, shards, &mut draft)?;
            entries += built.entries;
            headers.push(built.headers[0]);
            rows.push(folder.add(number, &built.headers[0], draft)?);
        }
    }
    let fingerprint =
        folder.commit(manifest::types(&headers[0]), &rows, || require_unchanged(path, image))?;
    let types = entry_types(image);
    Ok(Summary {
        inputs: Vec::new(),
        warnings: Vec::new(),
        types,
        headers,
        entries,
        table_rows: 0,
        fingerprint,
    })
}

/// The header of one image, unless the image is to be rewritten.
fn current_header(image: &Image<'_>, options: &Options) -> Option<Header> {
    Header::parse(image.as_bytes()).ok().filter(|header| {
        header.version() == VERSION && options.layout.is_none_or(|layout| layout == header.layout())
    })
}

/// A build of the entries of one image, with its types, its case folding and its order.
fn job_for<'a>(image: &'a Image<'_>, options: &Options, temp_dir: &Path) -> Job<'a> {
    let source = Source::computed(entry_types(image), |_, push| {
        image
            .iter()
            .try_for_each(|(key, value)| image.elements(value).try_for_each(|one| push(key, one)))
    });
    let options = Options {
        duplicates: image.element_type().map(|_| Duplicates::All),
        ignore_case: Some(Folding::Named(image.case())),
        ordered: image.is_ordered(),
        temp_dir: options.temp_dir.clone().or(Some(temp_dir.to_owned())),
        ..options.clone()
    };
    Job { source, options }
}

/// A manifest names each shard by its fingerprint, so replacing one alone would break its folder.
fn reject_shard(path: &Path, fingerprint: u64) -> Result<()> {
    let Ok(file) = path.canonicalize() else { return Ok(()) };
    let name = file.file_name().and_then(|name| shard::Name::parse(name.to_str()?));
    if name.is_some_and(|name| name.fingerprint == fingerprint)
        && file.with_file_name(manifest::FILE).exists()
    {
        let message = format!("{} is one shard of a folder", display_path(path));
        return Err(Diagnostic::options(message, "upgrade the folder instead"));
    }
    Ok(())
}

/// Checks that `path` still holds `image`. Otherwise the upgrade would undo a build that has run
/// meanwhile.
fn require_unchanged(path: &Path, image: &Image<'_>) -> Result<()> {
    if fingerprint_at(path) == Some(image.fingerprint()) {
        return Ok(());
    }
    let message = "the image was replaced while it was being upgraded";
    Err(Diagnostic::new(ErrorKind::Image, message, "run the command again"))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use fks_options::{FrontEnd, Worded};

    use super::*;
    use crate::table::Table;

    #[test]
    #[allow(unsafe_code)]
    fn what_a_build_has_saved_meanwhile_is_kept() {
        let golden = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/golden");
        for (old, shards) in [("set.fks", None), ("shards", Some(2))] {
            // SAFETY: golden images never change.
            let old = unsafe { fks::Image::open(golden.join(old)) }.unwrap();
            let place = tempfile::tempdir().unwrap();
            let (path, newer) = (place.path().join("table"), Table::from_keys(["newer"]));
            shards.into_iter().fold(newer, Table::shards).save(&path).unwrap();
            let state =
                || (fingerprint_at(&path).unwrap(), fs::read_dir(&path).map(Iterator::count).ok());
            let before = state();

            let error = upgrade(&old.borrowed(), &path, &Options::default()).unwrap_err();
            assert!(error.worded_for(FrontEnd::Shell).contains("was replaced"), "{error:?}");
            assert_eq!(state(), before);
        }
    }
}
