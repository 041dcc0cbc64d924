//! The steps that every build shares: check the options, read the entries, and construct images.

use std::cell::OnceCell;
use std::path::PathBuf;

use fks_construct::{BuildError, Entries, Sink};
use fks_format::{Header, Type, header};
use fks_input::{Input, Notes};
use fks_options::{Diagnostic, EntryTypes, ItemType, Options, Result, Worded, option, phrase};

use super::explain::{Context, Target};
use super::source::{Collecting, Source};
use super::watcher::Watcher;
use crate::event::Event;
use crate::summary::Summary;

/// One build.
pub struct Job<'a> {
    pub source: Source<'a>,
    pub options: Options,
}

/// An error from the construction that has yet to be explained, or any other error.
pub(super) enum Failure {
    Construction(BuildError),
    Other(Diagnostic),
}

impl From<BuildError> for Failure {
    fn from(error: BuildError) -> Self {
        Self::Construction(error)
    }
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self::Other(error)
    }
}

impl Job<'_> {
    /// Builds one image into `sink`, which messages call `name`.
    pub fn build_into(
        self,
        sink: &mut dyn Sink,
        name: &str,
        watcher: &Watcher<'_>,
    ) -> Result<Summary> {
        if self.options.shards.is_some() {
            let message = "shards are a folder of files, not one stream of bytes";
            let help = phrase!("save them at a path, or leave out {}", option::SHARDS);
            return Err(Diagnostic::options(message, help));
        }
        self.build_one(Target::Image, sink, name, watcher)
    }

    /// Builds the one image of `target` into `sink`.
    pub(super) fn build_one(
        self,
        target: Target,
        sink: &mut dyn Sink,
        name: &str,
        watcher: &Watcher<'_>,
    ) -> Result<Summary> {
        self.run(target, name, watcher, |entries, types, options| {
            let header = fks_construct::build(entries, types, sink)?;
            options.check_key_count(header.keys.into())?;
            Ok((vec![header], fingerprint_of(&header)))
        })
    }

    /// Builds one image in memory.
    pub fn build_in_memory(self, watcher: &Watcher<'_>) -> Result<(Vec<u8>, Summary)> {
        let mut image = Vec::new();
        let summary = self.build_into(&mut image, "the image", watcher)?;
        Ok((image, summary))
    }

    pub(super) fn temp_dir(&self) -> PathBuf {
        self.options.temp_dir.clone().unwrap_or_else(std::env::temp_dir)
    }

    /// Reads the entries, and passes them, their types and the options to `write`. That returns the
    /// header of each image that it made, and the fingerprint of the whole.
    pub(super) fn run(
        self,
        target: Target,
        output: &str,
        watcher: &Watcher<'_>,
        write: impl FnOnce(Entries<'_>, &EntryTypes, &Options) -> Result<(Vec<Header>, u64), Failure>,
    ) -> Result<Summary> {
        let (temp_dir, Self { source, mut options }) = (self.temp_dir(), self);
        options.check()?;
        let source = source.open_images(&mut options)?;
        reject_shared_stdin(source.inputs(), &options)?;
        let (settings, mut monitor, mut notes) =
            (OnceCell::new(), |report| watcher.report(report), Notes::default());
        let (inputs, output, key_type) =
            (Vec::new(), output.to_owned(), ItemType::scalar(Type::Unit));
        let context =
            Context { key_type, value_type: Type::Unit, inputs, target, output, temp_dir };
        let mut sink = Collecting {
            options: &options,
            settings: &settings,
            monitor: Some(&mut monitor),
            collector: None,
            removal: None,
            context,
        };
        let types = source.read(&mut sink, &mut notes)?;
        sink.removal.into_iter().for_each(|removal| removal.close(&mut notes));
        let (collector, mut context) =
            (sink.collector.expect("every source opens its sink"), sink.context);
        context.value_type = types.value.stored();
        options.check_value_type(context.value_type)?;
        let warnings =
            Vec::from_iter(notes.warnings.iter().map(|one| one.worded_for(options.front_end)));
        warnings.iter().try_for_each(|warning| watcher.send(Event::Warning(warning)))?;

        let entries = collector.count().into();
        let collected = collector.finish().map_err(Failure::from);
        match collected.and_then(|collected| write(collected, &types, &options)) {
            Ok((headers, fingerprint)) => {
                let Notes { inputs, table_rows, .. } = notes;
                Ok(Summary { inputs, warnings, types, headers, entries, table_rows, fingerprint })
            }
            Err(Failure::Construction(error)) => Err(context.explain(error)),
            Err(Failure::Other(error)) => Err(error),
        }
    }
}

/// Whichever file read standard input second would be empty, and nothing would say so.
fn reject_shared_stdin(inputs: &[Input<'_>], options: &Options) -> Result<()> {
    let is_stdin = |input: &Input<'_>| matches!(input, Input::Stdin);
    let changes = options.changes().map(Input::at).filter(is_stdin).count();
    if changes + usize::from(inputs.iter().any(is_stdin)) < 2 {
        return Ok(());
    }
    Err(Diagnostic::options("standard input can be read only once", "put one of them in a file"))
}

/// The fingerprint of the image that has this header.
fn fingerprint_of(header: &Header) -> u64 {
    header::fingerprint(&header.to_bytes()).unwrap_or_default()
}
