//! What doubts are raised from: the first rows whole, and a count of rare signs in all of them.

use crate::Format;
use crate::comments::{after_blanks, note_mark, suspected_mark};
use crate::input::columns::{Choice, Place};
use crate::input::dialect::Dialect;
use crate::input::log::Oddities;
use crate::input::row::{Field, Form, Row};
use crate::input::select::{Entry, Plan};
use crate::options::{FirstRow, Purpose, Reading};
use crate::text::is_blank;

const SAMPLE_ROWS: usize = 100;

/// The sample keeps no more of a row than this many fields, each cut to this length.
const SAMPLE_FIELDS: usize = 200;
const SAMPLE_LEN: usize = 400;

pub struct Evidence<'a> {
    pub reading: &'a Reading,
    pub dialect: Dialect,
    pub choice: Option<Choice>,
    pub oddities: Oddities,
    pub header: Option<Sampled>,
    /// The first rows of data, without those that look like comments.
    pub sample: Vec<Sampled>,
    pub rows: u64,
    pub last_line: u64,
    /// The line and the mark of a first row that looks like a comment.
    pub commented_start: Option<(u64, &'static str)>,
    /// The key and the value that the header would give.
    names: Option<(Vec<u8>, Vec<u8>)>,
    /// The prefixes that inline comments would have, if they are looked for in every row.
    inline_marks: &'a [String],
    pub comments: Sign,
    pub comment_mark: &'static str,
    pub inline_comments: Sign,
    /// Rows that end with a lone CR.
    pub returns: Sign,
    /// Rows that do not follow the line before.
    pub gaps: Sign,
    pub longer_rows: Sign,
    pub repeated_headers: Sign,
    pub empty_values: Sign,
    /// Rows whose key is a word for a sum.
    pub totals: Sign,
    /// Rows whose key or value is `\N`.
    pub nulls: Sign,
    pub quoted_fields: Sign,
    /// Rows with a quote in a field that is not quoted.
    pub bare_quotes: Sign,
    /// The start of the last row that might be a total, up to its second field.
    pub total: Vec<u8>,
    #[cfg(feature = "json")]
    pub members: Vec<super::json::Member>,
}

/// Something that few rows show.
#[derive(Clone, Copy, Default)]
pub struct Sign {
    pub count: u64,
    pub first_line: u64,
}

impl Sign {
    #[cold]
    fn mark(&mut self, line: u64) {
        self.first_line = if self.count == 0 { line } else { self.first_line };
        self.count += 1;
    }

    /// The line of the first, if there is one.
    pub fn line(self) -> Option<u64> {
        (self.count > 0).then_some(self.first_line)
    }
}

/// A copy of a row.
pub struct Sampled {
    pub line: u64,
    pub written: Vec<u8>,
    pub width: usize,
    pub cells: Vec<Vec<u8>>,
    #[cfg(feature = "json")]
    pub names: Vec<Vec<u8>>,
    pub has_quoted_field: bool,
}

impl Sampled {
    fn of(row: &Row<'_>) -> Self {
        let copy = |text: &[u8]| text[..text.len().min(SAMPLE_LEN)].to_vec();
        Self {
            line: row.line(),
            written: copy(row.content()),
            width: row.len(),
            cells: row.cells().take(SAMPLE_FIELDS).map(copy).collect(),
            #[cfg(feature = "json")]
            names: row.names().take(SAMPLE_FIELDS).map(copy).collect(),
            has_quoted_field: row.fields().any(|field| field.form == Form::Quoted),
        }
    }

    /// It is empty if the row has none there.
    pub fn cell(&self, index: usize) -> &[u8] {
        self.cells.get(index).map_or(&[], Vec::as_slice)
    }
}

impl<'a> Evidence<'a> {
    pub fn new(reading: &'a Reading, dialect: Dialect) -> Self {
        let is_settled = reading.inline_comments || reading.verbatim;
        Self {
            reading,
            dialect,
            choice: None,
            oddities: Oddities::default(),
            header: None,
            sample: Vec::new(),
            rows: 0,
            last_line: reading.skip,
            commented_start: None,
            names: None,
            inline_marks: if is_settled { &[] } else { &reading.comments },
            comments: Sign::default(),
            comment_mark: "#",
            inline_comments: Sign::default(),
            returns: Sign::default(),
            gaps: Sign::default(),
            longer_rows: Sign::default(),
            repeated_headers: Sign::default(),
            empty_values: Sign::default(),
            totals: Sign::default(),
            nulls: Sign::default(),
            quoted_fields: Sign::default(),
            bare_quotes: Sign::default(),
            total: Vec::new(),
            #[cfg(feature = "json")]
            members: Vec::new(),
        }
    }

    pub fn format(&self) -> Format {
        self.dialect.format
    }

    pub fn expects_entries(&self) -> bool {
        self.reading.purpose == Purpose::Entries
    }

    pub fn value(&self) -> Option<Place> {
        self.choice?.value
    }

    /// Whether more than half of the sample passes `test`.
    pub fn mostly(&self, test: impl Fn(&Sampled) -> bool) -> bool {
        self.sample.iter().filter(|row| test(row)).count() * 2 > self.sample.len()
    }

    /// Whether the sample has some rows, and all pass `test`.
    pub fn always(&self, test: impl Fn(&Sampled) -> bool) -> bool {
        self.sample.len() > 1 && self.sample.iter().all(test)
    }

    /// Notes the `plan` that was made from the `first` row.
    #[cold]
    pub fn start(&mut self, plan: &Plan, first: &Row<'_>) {
        (self.dialect, self.choice) = (plan.dialect, plan.choice);
        self.commented_start = suspected_mark(first.content()).map(|mark| (first.line(), mark));
        let (FirstRow::Header, Some(choice)) = (plan.first_row, plan.choice) else { return };
        let name = |place: Place| first.cells().nth(place.index).unwrap_or_default().to_vec();
        self.names = choice.value.map(|value| (name(choice.key), name(value)));
        self.names.take_if(|(_, value)| value.is_empty());
        self.dialect.usual_width = self.dialect.usual_width.max(first.len());
        self.header = Some(Sampled::of(first));
        if first.len() == 1 {
            self.is_comment(first);
        }
    }

    /// Notes a row of data, and an entry that it gave. Each test is quick, and seldom true.
    #[inline(always)]
    pub fn observe(&mut self, row: &Row<'_>, Entry { key, value, siblings, .. }: Entry<'_>) {
        let line = row.line();
        if siblings > 0 {
            return;
        }
        if self.sample.len() < SAMPLE_ROWS {
            self.keep(row);
        } else if let [b'#' | b'/', ..] = row.written() {
            self.is_comment(row);
        }
        if !self.inline_marks.is_empty() && self.has_inline_comment(row, self.inline_marks) {
            self.inline_comments.mark(line);
        }
        if row.has_quotes() {
            self.note_quotes(row);
        }
        if row.written().last() == Some(&b'\r') {
            self.returns.mark(line);
        }
        if line != self.last_line + 1 {
            self.gaps.mark(self.last_line + 1);
        }
        if row.len() > self.dialect.usual_width {
            self.longer_rows.mark(line);
        }
        if self.names.as_ref().is_some_and(|names| key == names.0 && value == names.1) {
            self.repeated_headers.mark(line);
        }
        if value == br"\N" || key == br"\N" {
            self.nulls.mark(line);
        }
        if value.is_empty() && self.value().is_some() {
            self.note_empty_value(row);
        }
        if let b"Total" | b"TOTAL" | b"Grand Total" | b"Grand total" = key {
            self.totals.mark(line);
            self.total = row.content()[..row.offset(1).unwrap_or(0)].to_vec();
        }
        (self.rows, self.last_line) = (self.rows + 1, line);
    }

    #[cold]
    fn keep(&mut self, row: &Row<'_>) {
        #[cfg(feature = "json")]
        if row.label().is_some() && self.reading.columns().next().is_none() {
            self.members.extend(super::json::Member::of(row, self.rows));
        }
        if self.is_comment(row) {
            return;
        }
        if self.reading.comments.is_empty() && self.has_inline_comment(row, &["# ".to_owned()]) {
            self.inline_comments.mark(row.line());
        }
        self.sample.push(Sampled::of(row));
    }

    /// Notes whether `row` looks like a comment. Any mark but `#` and `//` must also start the file.
    #[cold]
    fn is_comment(&mut self, row: &Row<'_>) -> bool {
        let is_likely = |&mark: &&str| {
            matches!(mark, "#" | "//")
                || self.commented_start.is_some_and(|(_, first)| first == mark)
        };
        let mark = note_mark(row.content().trim_ascii_start()).filter(is_likely);
        if let Some(mark) = mark {
            self.comment_mark = if self.comments.count == 0 { mark } else { self.comment_mark };
            self.comments.mark(row.line());
        }
        mark.is_some()
    }

    /// Between separators, `item #5` is likelier than a comment, so there a blank must follow.
    #[inline(never)]
    fn has_inline_comment(&self, row: &Row<'_>, marks: &[String]) -> bool {
        let (text, is_delimited) =
            (row.content(), matches!(self.format(), Format::Csv | Format::Tsv));
        let starts_at = |at: usize, mark: &String| {
            let after = text[at..].strip_prefix(mark.as_bytes());
            after.is_some_and(|after| {
                !is_delimited || after.first().is_some_and(|&next| is_blank(next))
            })
        };
        let may_have = |mark: &&String| memchr::memchr(mark.as_bytes()[0], text).is_some();
        !row.has_quotes()
            && marks
                .iter()
                .filter(may_have)
                .any(|mark| after_blanks(text).any(|at| starts_at(at, mark)))
    }

    #[inline(never)]
    fn note_quotes(&mut self, row: &Row<'_>) {
        if self.format() != Format::Tsv {
            return;
        }
        if row.fields().any(|field| field.form == Form::Quoted) {
            self.quoted_fields.mark(row.line());
        }
        if row.fields().any(|Field { text, form }| form == Form::Bare && text.contains(&b'"')) {
            self.bare_quotes.mark(row.line());
        }
    }

    /// `""` is meant to be empty.
    #[inline(never)]
    fn note_empty_value(&mut self, row: &Row<'_>) {
        let value = self.value().and_then(|value| row.field(value.index));
        if value.is_some_and(|value| value.form == Form::Bare) {
            self.empty_values.mark(row.line());
        }
    }
}
