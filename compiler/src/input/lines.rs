//! Key lists: one key on each line.

use super::Scanner;
use super::intake::{Contents, Intake, trim};
use crate::Result;
use crate::entries::Origin;
use crate::limits::Length;

pub fn read(text: &mut Scanner<'_>, intake: &mut Intake<'_, '_>) -> Result<()> {
    let mut likeness = TableLikeness::default();
    while let Some(line) = text.line_at(0, Length::Key)? {
        let whole = &text.unread()[..line.end];
        if !intake.reading.verbatim && trim(whole).is_empty() {
            intake.skip_line();
        } else if !intake.skips_comment(whole) {
            if intake.count() == 0 {
                intake.expect(Contents::Keys)?;
            }
            let key = intake.trim(whole);
            likeness.sample(key);
            intake.push(key, &[], Origin::new(text.line(), key.len() < whole.len()))?;
        }
        text.consume_lines(line.next, 1);
    }
    likeness.warn(intake);
    Ok(())
}

/// Whether the first keys of a list look like the rows of something else.
#[derive(Default)]
pub struct TableLikeness {
    keys: usize,
    /// How many keys show each of the signs.
    showing: [usize; Self::SIGNS.len()],
}

type Sign = (fn(&[u8]) -> bool, &'static str, &'static str);

impl TableLikeness {
    const SAMPLE: usize = 100;

    const SIGNS: [Sign; 6] = [
        (
            |key| matches!(key, [b'+', b'0'..=b'9', ..]) && key.contains(&b'>'),
            "cdbmake records",
            "cdb",
        ),
        (is_json, "JSON", "json or --format jsonl"),
        (|key| key.contains(&b'\t'), "a table with tabs", "tsv"),
        (|key| key.contains(&b','), "a table with commas", "csv"),
        (|key| key.contains(&b';'), "a table with semicolons", "csv"),
        (|key| key.contains(&b'|'), "a table with bars", "csv"),
    ];

    #[inline]
    pub fn sample(&mut self, key: &[u8]) {
        if self.keys < Self::SAMPLE {
            self.keys += 1;
            for (count, (shows, ..)) in self.showing.iter_mut().zip(Self::SIGNS) {
                *count += usize::from(shows(key));
            }
        }
    }

    pub fn warn(&self, intake: &mut Intake<'_, '_>) {
        let mut signs = self.showing.iter().zip(Self::SIGNS);
        if let Some((_, (_, what, format))) = signs.find(|&(count, _)| count * 2 > self.keys) {
            let more = if format == "csv" { ", with --delimiter if need be" } else { "" };
            intake.warn(format_args!(
                "looks like {what}, but each whole line was taken as a key\n  \
                 help: if that is wrong, pass --format {format}{more}"
            ));
        }
    }
}

/// Whether a line could be from a JSON document, and hardly from a list of words or tokens.
fn is_json(line: &[u8]) -> bool {
    matches!(
        line,
        [b'{' | b'[' | b'}' | b']'] | [b'}' | b']', b','] | [b'{' | b'[', b'"' | b'{' | b'[', ..]
    ) || line.starts_with(b"\"") && line[1..].contains(&b'"')
}
