//! `fks get`, which prints the values of keys.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use fks_format::Type;
use fks_input::query::{LookupKey, describe_key};
use fks_input::render::render;
use fks_input::stream::CarriageReturn;
use fks_input::{Input, stream};
use fks_options::message::{Count, Quoted};
use fks_options::{ItemType, Result, Warning};

use super::console::{Outcome, print, tell, warn};
use super::open::{Opened, with_image};
use super::queries::answer_lines;
use super::rows::reject_stdout_as_input;

/// Print the value of each key on a line (for a list, each value; for a set, the key)
///
/// A key of several fields is one row, with tabs or as CSV. The fields of a record are printed with
/// tabs between them. An absent key is named on standard error, and makes the exit status 1.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fks get elements.fks He Ne
  fks get places.fks DE,10115
  cut -f1 orders.tsv | fks get prices.fks --default 0")]
pub struct Get {
    /// The image
    image: PathBuf,
    /// The keys; with none, one is read from each line of standard input
    #[arg(value_name = "KEY", allow_negative_numbers = true)]
    keys: Vec<OsString>,
    /// Print this for an absent key, so that each key has an answer
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    default: Option<OsString>,
}

impl Get {
    /// On a terminal, absent keys past this many are only counted.
    const NAMED: u64 = 10;

    pub fn run(self) -> Result<Outcome> {
        let named = if io::stderr().is_terminal() { Self::NAMED } else { u64::MAX };
        with_image(&self.image, |image| {
            let (mut absent, mut is_in_step, mut room) = (0, self.default.is_some(), Vec::new());
            let mut answer = |key: &[u8], value: Option<&[u8]>, out: &mut Vec<u8>| {
                absent += u64::from(value.is_none());
                let start = out.len();
                match (value, &self.default) {
                    (Some(value), _) => write_found(image, (key, value), &mut room, out),
                    (None, Some(default)) => out.extend_from_slice(default.as_encoded_bytes()),
                    (None, None) if absent <= named => return report_absent(image, key),
                    (None, None) => return,
                }
                if is_in_step && out[start..].contains(&b'\n') {
                    is_in_step = false;
                    warn(&Warning::new(
                        format!(
                            "the answer for {} takes several lines, so later lines do not match the input's",
                            Quoted(key)
                        ),
                        "fks join --key 1 prints each key beside its value",
                    ));
                }
                out.push(b'\n');
            };
            if self.keys.is_empty() {
                reject_stdout_as_input(&[Input::Stdin])?;
                let mut text =
                    stream::open_queries(Box::new(io::stdin().lock()), "standard input")?;
                text.lone_cr = CarriageReturn::EndsLineAtOnce;
                answer_lines(image, text, |query, value, out| answer(query.key, value, out))?;
            }
            image.expect_lookups(self.keys.len());
            for key in self.keys.iter().map(|key| key.as_encoded_bytes()) {
                let mut out = Vec::new();
                answer(key, image.get(LookupKey::new(key, &image.types.key).bytes()), &mut out);
                print(out)?;
            }
            if absent > named && self.default.is_none() {
                tell(format_args!("not found: {}", Count(absent - named, "more key")));
            }
            Ok(if absent == 0 { Outcome::Done } else { Outcome::No })
        })
    }
}

fn write_found(
    image: &Opened<'_>,
    (key, value): (&[u8], &[u8]),
    room: &mut Vec<u8>,
    out: &mut Vec<u8>,
) {
    if image.value_type() != Type::Unit {
        for (index, one) in image.elements(value).enumerate() {
            out.extend((index > 0).then_some(b'\n'));
            write_row(one, &image.types.value, room, out);
        }
    } else {
        // A keyless set has no spelling of its own.
        let key = LookupKey::new(key, &image.types.key);
        let stored = image.get_key_value(key.bytes()).map_or(key.bytes(), |(stored, _)| stored);
        write_row(stored, &image.types.key, room, out);
    }
}

/// Writes the fields of `item` with tabs between them. A null is empty.
fn write_row(item: &[u8], own: &ItemType, room: &mut Vec<u8>, out: &mut Vec<u8>) {
    for (index, (stored, field)) in own.split(item).enumerate() {
        out.extend((index > 0).then_some(b'\t'));
        out.extend_from_slice(
            field.as_ref().map_or(&[], |field| render(field.as_ref(), stored, room)),
        );
    }
}

fn report_absent(image: &Opened<'_>, key: &[u8]) {
    image.exit_if_overwritten();
    let key_type = &image.types.key;
    if let LookupKey::Invalid = LookupKey::new(key, key_type) {
        tell(format_args!("not found: {} (each key is {})", Quoted(key), describe_key(key_type)));
    } else {
        tell(format_args!("not found: {}", Quoted(key)));
    }
}
