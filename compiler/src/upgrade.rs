//! Rewriting an image or a folder in the current format, or in another layout. That is a build whose
//! only input is the image.

use std::path::Path;

use fks_format::manifest::ListedShard;
use fks_format::{Header, VERSION, manifest, shard};
use fks_input::Input;
use fks_options::message::display_path;
use fks_options::{Diagnostic, Options, Result};

use crate::error::image_error;
use crate::image_types::entry_types;
use crate::job::{Job, Source, Watcher};
use crate::output::{Destination, Folder, Predecessor};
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
    if !image.shards().is_empty() {
        return upgrade_folder(image, path, options).map(Some);
    }
    if Destination::new(path)?.folder().is_none() {
        let message = format!("{} is not a file that can be replaced", display_path(path));
        return Err(Diagnostic::options(message, "save the image in a file, and upgrade that"));
    }
    let summary = job_for(path, options.clone()).save(path, &Watcher::default())?;
    Ok(Some(Summary { inputs: Vec::new(), ..summary }))
}

/// Works shard by shard, because a folder may have more keys than one build can take.
fn upgrade_folder(image: &Image<'_>, path: &Path, options: &Options) -> Result<Summary> {
    image.verify().map_err(image_error)?;
    let (mut folder, shards) = (Folder::lock(path)?, image.shards().len() as u32);
    let temp_dir = options.temp_dir.clone().or(Some(path.to_owned()));
    let (mut headers, mut rows, mut entries) = (Vec::new(), Vec::new(), 0);
    for (shard, number) in image.shards().iter().zip(0..) {
        let name = shard::Name { number, fingerprint: shard.fingerprint() };
        if let Some(header) = current_header(shard, options) {
            entries +=
                shard.iter().map(|(_, value)| shard.elements(value).count() as u64).sum::<u64>();
            headers.push(header);
            rows.push(ListedShard { name, keys: header.keys });
        } else {
            let options = Options { temp_dir: temp_dir.clone(), ..options.clone() };
            let (job, mut draft) =
                (job_for(&path.join(name.to_string()), options), folder.draft()?);
            let built = job.rebuild_shard(number, shards, &mut draft)?;
            entries += built.entries;
            headers.push(built.headers[0]);
            rows.push(folder.add(number, &built.headers[0], draft)?);
        }
    }
    let old = Predecessor::new(path, image.fingerprint())?;
    let fingerprint =
        folder.commit(manifest::types(&headers[0]), &rows, || old.require_unchanged())?;
    let (inputs, warnings, types) = (Vec::new(), Vec::new(), entry_types(image));
    Ok(Summary { inputs, warnings, types, headers, entries, table_rows: 0, fingerprint })
}

/// The header of one image, unless the image is to be rewritten.
fn current_header(image: &Image<'_>, options: &Options) -> Option<Header> {
    Header::parse(image.as_bytes()).ok().filter(|header| {
        header.version() == VERSION && options.layout.is_none_or(|layout| layout == header.layout())
    })
}

fn job_for(image: &Path, options: Options) -> Job<'static> {
    Job { source: Source::Inputs(vec![Input::File(image.to_owned())]), options }
}
