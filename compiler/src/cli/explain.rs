//! `fks explain`, which shows the steps of one lookup.

use std::ffi::OsString;
use std::path::PathBuf;

use fks::Trace;
use fks_format::direct::Levels;
use fks_format::{Body, Case, Header, Type, types};
use fks_input::query::{LookupKey, describe_key};
use fks_input::render::show;
use fks_options::message::{Count, Grouped, Quoted};
use fks_options::{EntryTypes, ItemType, Result};

use super::console::{Outcome, print};
use super::open::{Image, with_image};

/// Show one lookup step by step: hash, bucket, function, cell, record
///
/// The exit status is 1 if the key is absent.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fks explain elements.fks He")]
pub struct Explain {
    /// The image
    image: PathBuf,
    /// The key; one of several fields is a row, as in DE,10115
    #[arg(allow_negative_numbers = true)]
    key: OsString,
}

impl Explain {
    pub fn run(self) -> Result<Outcome> {
        with_image(&self.image, |image| {
            let (text, key_type) = (self.key.as_encoded_bytes(), &image.types.key);
            let key = LookupKey::new(text, key_type);
            if let LookupKey::Invalid = key {
                print(format!("absent: {} is not {}\n", Quoted(text), describe_key(key_type)))?;
                return Ok(Outcome::No);
            }
            image.expect_lookups(1);
            let trace = image.explain(key.bytes());
            let mut steps = vec![("key", show(key.bytes(), key_type))];
            let shards = Grouped(image.shards().len() as u64);
            steps.extend(
                trace
                    .shard
                    .map(|shard| ("shard", format!("{} of {shards}", Grouped(shard as u64)))),
            );
            let home = trace.shard.and_then(|shard| image.shards().get(shard)).unwrap_or(image);
            let verdict = describe(home, &image.types, &trace, &mut steps);
            steps.push(("result", verdict.to_owned()));
            print(
                steps.iter().map(|(name, step)| format!("{name:<9} {step}\n")).collect::<String>(),
            )?;
            Ok(if trace.found { Outcome::Done } else { Outcome::No })
        })
    }
}

/// Adds the steps that the lookup took, and gives its verdict.
fn describe(
    image: &Image<'_>,
    own: &EntryTypes,
    trace: &Trace<'_>,
    steps: &mut Vec<(&str, String)>,
) -> &'static str {
    let folded = if image.case() == Case::Exact { "" } else { ", of the key with its case folded" };
    steps.push(("hash", format!("{:#018x}{folded}", trace.hash)));
    if image.is_empty() {
        return "absent: the image has no keys";
    }
    let body = Header::parse(image.as_bytes()).ok().map(|header| header.body);
    let (is_dense, is_keyless) = (matches!(body, Some(Body::Dense(_))), image.tag_bits().is_some());
    if trace.buckets == 0 {
        return "absent: no key has this length";
    }
    let has_classes = is_dense && types::cell_width(image.key_type()).is_none();
    let among = if has_classes { ", for keys of this length" } else { "" };
    steps.push((
        "bucket",
        format!("{} of {}{among}", Grouped(trace.bucket), Grouped(trace.buckets)),
    ));
    if trace.cells == 0 {
        return "absent: the bucket is empty";
    }
    let direct_levels =
        if let Some(Body::Direct(layout)) = body { Some(layout.levels) } else { None };
    // With one level, the bucket is the cell.
    if direct_levels != Some(Levels::One) {
        let function = match trace.pool_function {
            Some(seed) if is_dense || is_keyless => format!("seed {seed}"),
            Some(number) => format!("number {number} of the pool"),
            None => "the bucket's own".to_owned(),
        };
        steps.push(("function", format!("{function}, into {}", Count(trace.cells, "cell"))));
        match (trace.cell, direct_levels) {
            (Some(cell), _) => steps.push(("cell", Grouped(cell).to_string())),
            (None, None) => return "absent: the bucket's filter rules the key out",
            (None, Some(_)) => return "absent: the function leads past the bucket's cells",
        }
    }
    let Some((key, value)) = trace.record else { return "absent: the cell is vacant" };
    let key = if is_keyless { "a tag".to_owned() } else { show(key, &own.key) };
    steps.push(match image.value_type() {
        Type::Unit => ("record", key),
        Type::List => ("record", format!("{key} -> {}", shown_list(image, value, &own.value))),
        _ => ("record", format!("{key} -> {}", show(value, &own.value))),
    });
    match (trace.found, image.tag_bits()) {
        (true, None) => "found",
        (false, None) => "absent: the cell holds another key",
        (true, Some(0)) => "accepted, as every key is when the tags have 0 bits",
        (true, Some(_)) => "probably found: the cell has the tag of this key",
        (false, Some(_)) => "absent: the cell has another tag",
    }
}

fn shown_list(image: &Image<'_>, list: &[u8], element: &ItemType) -> String {
    const SHOWN: usize = 5;
    let mut elements = image.elements(list);
    let mut texts = Vec::from_iter(elements.by_ref().take(SHOWN).map(|one| show(one, element)));
    let more = elements.count() as u64;
    texts.extend((more > 0).then(|| format!("and {} more", Grouped(more))));
    format!("[{}]", texts.join(", "))
}
