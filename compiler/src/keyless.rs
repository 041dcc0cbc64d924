//! What the commands say about a keyless image.

use fks::Image;
use fks_options::message::Grouped;
use fks_options::{Diagnostic, ErrorKind, Result, option, phrase};

/// Describes tags of this many `bits`, and what they mean for an absent key.
pub fn describe_tags(bits: u32) -> String {
    match bits {
        0 => "no tags, so an absent key gives the value of some other key".to_owned(),
        _ => format!("tags of {bits} bits, so 1 absent key in {} is accepted", Grouped(1 << bits)),
    }
}

/// Fails if `image` is keyless, because its keys are needed in order to do this `work`.
pub fn require_keys<D>(image: &Image<D>, work: &str) -> Result<()> {
    if image.tag_bits().is_none() {
        return Ok(());
    }
    Err(Diagnostic::new(
        ErrorKind::Image,
        format!("the image is keyless, so it has no keys to {work}"),
        phrase!(
            "use the input that it was built from, or build it again without {}",
            option::KEYLESS
        ),
    ))
}

/// Fails if `image` accepts every key, and so cannot select rows.
#[cfg(feature = "cli")]
pub fn require_tags<D>(image: &Image<D>) -> Result<()> {
    if image.tag_bits() != Some(0) {
        return Ok(());
    }
    Err(Diagnostic::new(
        ErrorKind::Image,
        "the image has neither keys nor tags, so every key would match",
        "build it again with --keyless=16; or if every key is known to be present, use fks get",
    ))
}
