//! `fks stats`, which shows an image's types, sizes and bounds.

use std::path::PathBuf;

use fks_options::Result;
use fks_options::message::{Grouped, printable};

use super::console::{Outcome, print};
use super::open::{Opened, with_image};
use crate::error::image_error;
use crate::image_types::types_of;
use crate::keyless::describe_tags;
use crate::stats::stats_json;

/// Show an image's types and sizes, the FKS bounds against their limits, and the bucket loads
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fks stats words.fks --json")]
pub struct ShowStats {
    /// The image
    image: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl ShowStats {
    pub fn run(self) -> Result<Outcome> {
        with_image(&self.image, |image| {
            if self.json {
                return print(stats_json(image)?);
            }
            let stats = image.stats().map_err(image_error)?;
            print(as_text(image, &stats) + &chart(&stats))
        })
    }
}

fn as_text(image: &Opened<'_>, stats: &fks::Stats) -> String {
    let per_key = |total: u64, what: &str| match stats.keys {
        0 => String::new(),
        keys => format!(" ({:.2} per key{what})", total as f64 / keys as f64),
    };
    let within = |count, limit| format!("{} of at most {}", Grouped(count), Grouped(limit));
    let overhead = per_key(stats.file_bytes - stats.payload_bytes, " over the payload");
    let hash = if stats.fallback_hash { "polynomial" } else { "fast" };
    let rows = [
        ("format version", stats.format_version.to_string()),
        ("layout", stats.layout.to_string()),
        ("types", image.types.describe(types_of(image))),
        ("case", image.case().to_string()),
        ("order", if image.is_ordered() { "input order" } else { "not kept" }.to_owned()),
        ("keys", Grouped(stats.keys).to_string()),
        ("buckets", format!("{} ({} wide)", Grouped(stats.buckets), Grouped(stats.wide_buckets))),
        ("first level", format!("draw {}, {hash} hash", stats.first_level_draws)),
        ("collision pairs", within(stats.collision_pairs, stats.collision_pair_limit)),
        ("cells", within(stats.cells, stats.cell_limit) + &per_key(stats.cells, "")),
        ("largest bucket", Grouped(stats.largest_bucket).to_string()),
        ("payload bytes", Grouped(stats.payload_bytes).to_string()),
        ("file bytes", format!("{}{overhead}", Grouped(stats.file_bytes))),
    ];
    let sizes = || image.shards().iter().map(|shard| shard.len() as u64);
    let shards = sizes().min().zip(sizes().max()).map(|(least, most)| {
        let (count, least, most) = (sizes().len() as u64, Grouped(least), Grouped(most));
        ("shards", format!("{}, of {least} to {most} keys", Grouped(count)))
    });
    let nullable = image.value_fields().filter(|field| field.has_nulls);
    let nullable = Vec::from_iter(nullable.map(|field| printable(field.name)));
    let nulls = (!nullable.is_empty()).then(|| ("nulls", format!("in {}", nullable.join(", "))));
    let tags = stats.tag_bits.map(|bits| ("keyless", describe_tags(bits)));
    rows.iter()
        .chain(&tags)
        .chain(&nulls)
        .chain(&shards)
        .map(|(name, value)| format!("{name:<16} {value}\n"))
        .collect()
}

/// A bar chart of the bucket loads, beside the loads that a truly random function would give.
fn chart(stats: &fks::Stats) -> String {
    const WIDTH: usize = 24;
    if stats.keys == 0 || stats.bucket_loads().is_empty() {
        return String::new();
    }
    let (keys, buckets) = (stats.keys as f64, stats.buckets as f64);
    let expected = |load: usize| {
        let ways: f64 = (0..load).map(|i| (keys - i as f64) / buckets / (i + 1) as f64).product();
        buckets * ways * (1.0 - 1.0 / buckets).powf(keys - load as f64)
    };
    let last = stats.bucket_loads().len() - 1;
    let loads = 0..=last.min(stats.largest_bucket as usize);
    let rows: Vec<_> =
        loads.map(|load| (stats.bucket_loads()[load] as f64, expected(load))).collect();
    let tallest = rows.iter().fold(1.0, |tallest, &(found, random)| found.max(random).max(tallest));
    let bar = |count: f64, mark: &str| {
        let bar = mark.repeat((count / tallest * WIDTH as f64).round() as usize);
        format!("{:>11} {bar:<WIDTH$}", Grouped(count.round() as u64))
    };
    let mut text = format!("\nload {:>11} {:<WIDTH$} {:>11}\n", "buckets", "", "if random");
    for (load, &(found, random)) in rows.iter().enumerate() {
        let load = if load == last { format!("{load}+") } else { load.to_string() };
        text += format!("{load:>4} {} {}", bar(found, "#"), bar(random, ".")).trim_end();
        text += "\n";
    }
    text
}
