//! The statistics of an image as JSON, for the command and for the bindings.

use fks::{Field, Image};

use crate::error::Error;
use crate::json::string;

/// Returns the types, the sizes and the FKS bounds of `image` as one JSON object. This is what
/// `fks stats --json` prints.
///
/// ```
/// let image = fks::Image::from_bytes(fks_compiler::Table::from_keys(["ant"]).to_bytes()?)?;
/// assert!(fks_compiler::stats_json(&image)?.contains(r#""keys": 1,"#));
/// # Ok::<(), fks_compiler::Error>(())
/// ```
///
/// # Errors
///
/// If the image turns out to be damaged.
pub fn stats_json(image: &Image<impl AsRef<[u8]>>) -> Result<String, Error> {
    let stats = image.stats()?;
    let loads = Vec::from_iter(stats.bucket_loads().iter().map(|count| format!("    {count}")));
    let mut fields = vec![
        ("format_version", stats.format_version.to_string()),
        ("layout", string(stats.layout)),
        ("key_type", string(image.key_type())),
        ("value_type", string(image.value_type())),
        ("element_type", image.element_type().map_or("null".into(), string)),
        ("key_fields", list_of(image.key_fields())),
        ("value_fields", list_of(image.value_fields())),
        ("case", string(image.case())),
        ("ordered", image.is_ordered().to_string()),
        ("tag_bits", stats.tag_bits.map_or("null".into(), |bits| bits.to_string())),
        ("fingerprint", string(format_args!("{:016x}", image.fingerprint()))),
        ("keys", stats.keys.to_string()),
        ("buckets", stats.buckets.to_string()),
        ("collision_pairs", stats.collision_pairs.to_string()),
        ("collision_pair_limit", stats.collision_pair_limit.to_string()),
        ("cells", stats.cells.to_string()),
        ("cell_limit", stats.cell_limit.to_string()),
        ("largest_bucket", stats.largest_bucket.to_string()),
        ("wide_buckets", stats.wide_buckets.to_string()),
        ("first_level_draws", stats.first_level_draws.to_string()),
        ("fallback_hash", stats.fallback_hash.to_string()),
        ("payload_bytes", stats.payload_bytes.to_string()),
        ("file_bytes", stats.file_bytes.to_string()),
        (
            "bucket_loads",
            if loads.is_empty() { "[]".into() } else { format!("[\n{}\n  ]", loads.join(",\n")) },
        ),
    ];
    if !image.shards().is_empty() {
        fields.push(("shards", image.shards().len().to_string()));
    }
    let lines = Vec::from_iter(fields.iter().map(|(name, value)| format!("  \"{name}\": {value}")));
    Ok(format!("{{\n{}\n}}\n", lines.join(",\n")))
}

fn list_of<'a>(fields: impl Iterator<Item = Field<'a>>) -> String {
    let object = |field: Field<'_>| {
        format!(r#"{{"name": {}, "type": {}}}"#, string(field.name), string(field.field_type))
    };
    format!("[{}]", Vec::from_iter(fields.map(object)).join(", "))
}
