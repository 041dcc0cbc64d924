//! What the first rows of a table suggest about its separator and its width.

use super::row::Quoting;
use crate::Result;
use crate::input::Scanner;
use crate::input::intake::{Intake, is_comment};
use crate::options::Reading;
use crate::text::Quoted;

pub const SAMPLE_BYTES: usize = 1 << 16;
const SAMPLE_ROWS: usize = 100;

/// A tie goes to the earlier, which is the less likely to be part of a field.
const CANDIDATES: [u8; 4] = [b'\t', b';', b',', b'|'];

/// The first rows that have something in them, with quoted text left out.
pub struct Sample(Vec<Vec<u8>>);

impl Sample {
    pub fn take(text: &mut Scanner<'_>, reading: &Reading, quoting: Quoting) -> Result<Self> {
        text.fill(SAMPLE_BYTES)?;
        let bytes = &text.unread()[..text.unread().len().min(SAMPLE_BYTES)];
        let is_separator =
            |byte: u8| CANDIDATES.contains(&byte) || Some(byte.into()) == reading.delimiter;
        let (mut rows, mut row) = (Vec::new(), Vec::new());
        let mut quoted = false;
        for line in bytes.split(|&byte| byte == b'\n' || byte == b'\r') {
            if !quoted && is_comment(line, reading) {
                continue;
            }
            // In TSV, only quotes that pair up within a line are taken to hide anything.
            let honoured = quoting == Quoting::Strict || width(line, b'"') % 2 == 1;
            let mut can_open = true;
            for &byte in line {
                let toggles = honoured && byte == b'"' && (quoted || can_open);
                quoted ^= toggles;
                can_open = toggles || is_separator(byte) || can_open && byte == b' ';
                row.push(if quoted { b'"' } else { byte });
            }
            if quoting == Quoting::WhereSound {
                quoted = false;
                // Quotes that would hide every tab of a line are two stray ones.
                if !row.contains(&b'\t') {
                    line.clone_into(&mut row);
                }
            }
            if !quoted {
                let row = std::mem::take(&mut row);
                rows.extend(
                    row.iter().any(|&byte| byte != b' ' && !is_separator(byte)).then_some(row),
                );
            }
            if rows.len() == SAMPLE_ROWS {
                break;
            }
        }
        Ok(Self(rows))
    }

    /// Whether every row has the same number of fields.
    pub fn is_even(&self, delimiter: u8) -> bool {
        self.agreement(delimiter).0 == self.0.len()
    }

    /// The commonest number of fields in a row, and the larger of two as common.
    pub fn usual_width(&self, delimiter: u8) -> usize {
        self.agreement(delimiter).1
    }

    /// How many rows have the usual width, and that width.
    fn agreement(&self, delimiter: u8) -> (usize, usize) {
        let mut widths: Vec<_> = self.0.iter().map(|row| width(row, delimiter)).collect();
        widths.sort_unstable();
        widths.chunk_by(usize::eq).map(|same| (same.len(), same[0])).max().unwrap_or((0, 1))
    }

    /// The separator that splits the first row, and most others alike. Failing the first row,
    /// which may be a title, it is one that splits most of the others.
    pub fn detect_delimiter(&self, intake: &mut Intake<'_, '_>) -> u8 {
        let score = |delimiter| {
            let first = self.0.first().map_or(1, |row| width(row, delimiter));
            let like_first = self.0.iter().filter(|row| width(row, delimiter) == first).count();
            let like_first = if first > 1 { like_first } else { 0 };
            let (rows, usual) = self.agreement(delimiter);
            let like_usual = if usual > 1 { rows } else { 0 };
            (like_first * 2 > self.0.len(), like_first.max(like_usual), first)
        };
        let best =
            CANDIDATES.into_iter().rev().max_by_key(|&candidate| score(candidate)).unwrap_or(b',');
        let (_, rows, _) = score(best);
        if rows == 0 {
            return b',';
        }
        let fits_as_well = |&other: &u8| other != best && score(other).0 && score(other).1 == rows;
        if let Some(other) = CANDIDATES.into_iter().find(fits_as_well) {
            intake.warn(format_args!(
                "could be separated by {} or {}, and the first was taken\n  help: choose with --delimiter",
                Quoted(&[best]),
                Quoted(&[other])
            ));
        }
        best
    }
}

pub fn width(row: &[u8], delimiter: u8) -> usize {
    memchr::memchr_iter(delimiter, row).count() + 1
}
