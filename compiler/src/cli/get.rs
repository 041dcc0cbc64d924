//! `fks get`.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use fks_format::Type;

use super::queries::{answer_lines, stored_key};
use super::{Image, Opened, Outcome, print, tell, warn, with_image};
use crate::Result;
use crate::input::stream::{self, CarriageReturn};
use crate::text::{Count, Quoted, expected, item_type, render};

/// Print the value of each key on a line (for a list, each value; for a set, the key)
///
/// An absent key is named on standard error, and makes the exit status 1.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fks get elements.fks He Ne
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
            let (mut absent, mut keeps_step) = (0, self.default.is_some());
            let mut answer = |key: &[u8], value: Option<&[u8]>, out: &mut Vec<u8>| {
                absent += u64::from(value.is_none());
                let start = out.len();
                match (value, &self.default) {
                    (Some(value), _) => write_found(image, key, value, out),
                    (None, Some(default)) => out.extend_from_slice(default.as_encoded_bytes()),
                    (None, None) if absent <= named => return report_absent(image, key),
                    (None, None) => return,
                }
                if keeps_step && out[start..].contains(&b'\n') {
                    keeps_step = false;
                    warn(format_args!(
                        "the answer for {} takes several lines, so later lines do not match the input's\n  \
                         help: fks join --key 1 prints each key beside its value",
                        Quoted(key)
                    ));
                }
                out.push(b'\n');
            };
            if self.keys.is_empty() {
                let mut text = stream::queries(Box::new(io::stdin().lock()), "standard input")?;
                text.lone_cr = CarriageReturn::EndsLineAtOnce;
                answer_lines(image, text, |query, value, out| answer(query.key, value, out))?;
            }
            image.expect_lookups(self.keys.len());
            for key in self.keys.iter().map(|key| key.as_encoded_bytes()) {
                let mut out = Vec::new();
                answer(key, image.get(&stored_key(key, image.key_type())), &mut out);
                print(out)?;
            }
            if absent > named && self.default.is_none() {
                tell(format_args!("not found: {}", Count(absent - named, "more key")));
            }
            Ok(if absent == 0 { Outcome::Done } else { Outcome::Absent })
        })
    }
}

fn write_found(image: &Image<'_>, key: &[u8], value: &[u8], out: &mut Vec<u8>) {
    if image.value_type() != Type::Unit {
        for (index, one) in image.elements(value).enumerate() {
            out.extend((index > 0).then_some(b'\n'));
            out.extend_from_slice(&render(one, item_type(image)));
        }
    } else if let Some((stored, _)) = image.get_key_value(&stored_key(key, image.key_type())) {
        out.extend_from_slice(&render(stored, image.key_type()));
    }
}

fn report_absent(image: &Opened<'_>, key: &[u8]) {
    image.exit_if_overwritten();
    let key_type = image.key_type();
    if key_type.width().is_some() && stored_key(key, key_type).is_empty() {
        tell(format_args!("not found: {} (each key is {})", Quoted(key), expected(key_type)));
    } else {
        tell(format_args!("not found: {}", Quoted(key)));
    }
}
