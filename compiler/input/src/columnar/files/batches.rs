//! Opening one Parquet or Arrow file, and reading some of its columns one batch at a time.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_schema::{ArrowError, DataType, Field, Schema, SchemaRef};
use fks_format::Type;
use fks_options::message::{display_path, printable};
use fks_options::{Diagnostic, Format, Options, Result};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder,
};

use crate::columnar::cells::natural_type;
use crate::columnar::guard::guarded;
use crate::source::columnar_format_of;

/// The most rows in a batch of a Parquet file. So many short rows stay in the cache.
const BATCH_ROWS: u64 = 8_192;

/// A batch of a Parquet file takes about this part of the memory at most.
const BATCHES_IN_MEMORY: u64 = 32;

/// A file whose schema has been read.
pub struct Opened<'a> {
    name: String,
    contents: Contents<'a>,
}

enum Contents<'a> {
    Parquet(File, ArrowReaderMetadata),
    Arrow(File, SchemaRef),
    Stream(Box<StreamReader<BufReader<Box<dyn Read + 'a>>>>),
}

impl<'a> Opened<'a> {
    /// Opens the file at `path`. It is read in the `expected` format if it has no signature.
    pub fn file(path: &Path, expected: Format) -> Result<Self> {
        let name = display_path(path);
        let open =
            || File::open(path).map_err(|error| Diagnostic::io(format_args!("read {name}"), error));
        let mut start = [0];
        let (file, format) = (open()?, columnar_format_of(path).unwrap_or(expected));
        if format == Format::Arrow && open()?.read_exact(&mut start).is_ok() && start != *b"A" {
            return Self::stream(Box::new(file), &name, format);
        }
        let contents = match format {
            Format::Arrow => {
                guarded(|| FileReader::try_new(&file, None).map(|reader| reader.schema()))
                    .map(|schema| Contents::Arrow(file, schema))
            }
            _ => guarded(|| ArrowReaderMetadata::load(&file, ArrowReaderOptions::new()))
                .map(|metadata| Contents::Parquet(file, metadata)),
        };
        Ok(Self { contents: contents.map_err(|cause| unreadable(&name, format, &cause))?, name })
    }

    /// Starts to read a `stream`, which must be in Arrow's streaming format.
    pub fn stream(stream: Box<dyn Read + 'a>, name: &str, format: Format) -> Result<Self> {
        if format == Format::Parquet {
            let message = format!("{name} is not a file, and Parquet is read from its end");
            return Err(Diagnostic::input(message, "save it in a file, and give the path of that"));
        }
        let reader = guarded(|| StreamReader::try_new_buffered(stream, None))
            .map_err(|cause| unreadable(name, format, &cause))?;
        Ok(Self { name: name.to_owned(), contents: Contents::Stream(Box::new(reader)) })
    }

    pub fn format(&self) -> Format {
        if let Contents::Parquet(..) = self.contents { Format::Parquet } else { Format::Arrow }
    }

    pub fn schema(&self) -> SchemaRef {
        match &self.contents {
            Contents::Parquet(_, metadata) => metadata.schema().clone(),
            Contents::Arrow(_, schema) => schema.clone(),
            Contents::Stream(reader) => reader.schema(),
        }
    }

    /// The number of rows, if the file says.
    pub fn rows(&self) -> Option<u64> {
        let Contents::Parquet(_, metadata) = &self.contents else { return None };
        metadata.metadata().file_metadata().num_rows().try_into().ok()
    }

    /// Calls `take` with each batch of the columns that have these `indices`, in ascending order.
    pub fn for_each_batch(
        self,
        indices: &[usize],
        options: &Options,
        take: &mut dyn FnMut(RecordBatch) -> Result<()>,
    ) -> Result<()> {
        let (format, Self { name, contents }) = (self.format(), self);
        let failed = |cause: String| unreadable(&name, format, &cause);
        let mut drain = |batches: &mut dyn Iterator<Item = Result<RecordBatch, ArrowError>>| {
            while let Some(batch) = guarded(|| batches.next().transpose()).map_err(failed)? {
                take(batch)?;
            }
            Ok(())
        };
        match contents {
            Contents::Stream(reader) => drain(&mut reader.map(|batch| batch?.project(indices))),
            Contents::Arrow(file, _) => drain(
                &mut guarded(|| FileReader::try_new_buffered(file, Some(indices.to_vec())))
                    .map_err(failed)?,
            ),
            Contents::Parquet(file, metadata) => {
                let metadata = guarded(|| with_views(&metadata)).unwrap_or(metadata);
                let budget = options.settings(Type::Unit).memory / BATCHES_IN_MEMORY;
                let batches = || {
                    let mask =
                        ProjectionMask::roots(metadata.parquet_schema(), indices.iter().copied());
                    let rows = (budget / row_bytes(&metadata, &mask)).clamp(1, BATCH_ROWS) as usize;
                    ParquetRecordBatchReaderBuilder::new_with_metadata(file, metadata)
                        .with_projection(mask)
                        .with_batch_size(rows)
                        .build()
                };
                drain(&mut guarded(batches).map_err(failed)?)
            }
        }
    }
}

/// The mean size of the chosen columns of a row, in the row group where that is largest.
fn row_bytes(metadata: &ArrowReaderMetadata, mask: &ProjectionMask) -> u64 {
    let means = metadata.metadata().row_groups().iter().map(|group| {
        let chosen =
            group.columns().iter().enumerate().filter(|&(leaf, _)| mask.leaf_included(leaf));
        let bytes = chosen.fold(0, |bytes: u64, (_, column)| {
            bytes.saturating_add(column.uncompressed_size().unsigned_abs())
        });
        bytes / group.num_rows().unsigned_abs().max(1)
    });
    means.fold(1, u64::max)
}

/// Asks for strings as views of their pages, so that none is copied, even from a dictionary.
fn with_views(metadata: &ArrowReaderMetadata) -> parquet::errors::Result<ArrowReaderMetadata> {
    let as_view = |field: &Arc<Field>| match (natural_type(field.data_type()), field.data_type()) {
        (Some(Type::Str), _) => Field::clone(field).with_data_type(DataType::Utf8View),
        (_, DataType::Binary | DataType::LargeBinary) => {
            Field::clone(field).with_data_type(DataType::BinaryView)
        }
        _ => Field::clone(field),
    };
    let schema = Schema::new(Vec::from_iter(metadata.schema().fields().iter().map(as_view)));
    ArrowReaderMetadata::try_new(
        metadata.metadata().clone(),
        ArrowReaderOptions::new().with_schema(schema.into()),
    )
}

fn unreadable(name: &str, format: Format, cause: &str) -> Diagnostic {
    let message = format!("cannot read {name} as {format}: {}", printable(cause));
    Diagnostic::input(
        message,
        "check that the file is whole and is in that format, or write it again",
    )
}
