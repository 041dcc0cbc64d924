//! The evidence that warnings are based on: copies of the first rows, and counts of unusual things
//! in all rows.

use fks_options::{FirstRow, Format, Options, Parts, Purpose};

use super::cell_kind::is_pattern;
use crate::blanks::is_blank;
use crate::columns::{ChosenColumn, ColumnChoice};
use crate::comments::{after_blanks, prose_comment_mark, suspected_mark};
use crate::dialect::Dialect;
use crate::log::ReaderFindings;
use crate::row::{Field, Form, Row};
use crate::select::{InputPlan, TextEntry};

const SAMPLE_ROWS: usize = 100;

/// The sample keeps no more of a row than this many fields, each cut to this length.
const SAMPLE_FIELDS: usize = 200;
const SAMPLE_LEN: usize = 400;

pub struct Evidence<'a> {
    pub options: &'a Options,
    /// The name of the input.
    pub name: String,
    pub dialect: Dialect,
    pub choice: Option<ColumnChoice>,
    pub findings: ReaderFindings,
    pub header: Option<SampledRow>,
    /// The first rows of data, without those that look like comments.
    pub sample: Vec<SampledRow>,
    pub rows: u64,
    pub last_line: u64,
    /// The line and the mark of a first row that looks like a comment.
    pub commented_start: Option<(u64, &'static str)>,
    /// The names of the first two chosen columns.
    names: Option<(Vec<u8>, Vec<u8>)>,
    /// The comment prefixes to look for within every row. It is empty if an option settles that
    /// question.
    inline_marks: &'a [String],
    pub comments: RowTally,
    pub comment_mark: &'static str,
    pub inline_comments: RowTally,
    /// Rows that end with a lone CR.
    pub returns: RowTally,
    /// Rows that come after a skipped line.
    pub gaps: RowTally,
    pub longer_rows: RowTally,
    pub indented_rows: RowTally,
    pub repeated_headers: RowTally,
    pub empty_values: RowTally,
    /// Rows whose key is a word such as "Total".
    pub totals: RowTally,
    /// Rows whose key or value is `\N`.
    pub nulls: RowTally,
    /// Rows in which a field of a record is `\N`.
    pub null_fields: RowTally,
    /// Rows whose key is a network, or a domain with a wildcard.
    pub patterns: RowTally,
    /// The names of the columns that the previous input gave its keys and values from.
    pub earlier_names: [Vec<Vec<u8>>; 2],
    pub quoted_fields: RowTally,
    /// Rows with a quote in a field that is not quoted.
    pub bare_quotes: RowTally,
    /// The start of the last row that might be a total, up to its second field.
    pub total: Vec<u8>,
    #[cfg(feature = "json")]
    pub members: Vec<super::members::Member>,
}

/// How many rows show something unusual, and the line of the first.
#[derive(Clone, Copy, Default)]
pub struct RowTally {
    pub count: u64,
    pub first_line: u64,
}

impl RowTally {
    #[cold]
    fn mark(&mut self, line: u64) {
        self.first_line = if self.count == 0 { line } else { self.first_line };
        self.count += 1;
    }

    /// The line of the first such row, if there is one.
    pub fn line(self) -> Option<u64> {
        (self.count > 0).then_some(self.first_line)
    }
}

/// A copy of a row.
pub struct SampledRow {
    pub line: u64,
    pub written: Vec<u8>,
    pub width: usize,
    pub cells: Vec<Vec<u8>>,
    #[cfg(feature = "json")]
    pub names: Vec<Vec<u8>>,
    pub has_quoted_field: bool,
}

impl SampledRow {
    fn of(row: &Row<'_>) -> Self {
        let copy = |text: &[u8]| text[..text.len().min(SAMPLE_LEN)].to_vec();
        Self {
            line: row.line(),
            written: copy(row.content()),
            width: row.width(),
            cells: row.cells().take(SAMPLE_FIELDS).map(copy).collect(),
            #[cfg(feature = "json")]
            names: row.names().take(SAMPLE_FIELDS).map(copy).collect(),
            has_quoted_field: row.fields().any(|field| field.form == Form::Quoted),
        }
    }

    /// The cell at `index`. It is empty if the row is shorter.
    pub fn cell(&self, index: usize) -> &[u8] {
        self.cells.get(index).map_or(&[], Vec::as_slice)
    }
}

impl<'a> Evidence<'a> {
    pub fn new(options: &'a Options, dialect: Dialect) -> Self {
        let is_settled = options.inline_comments || options.verbatim;
        Self {
            options,
            name: String::new(),
            dialect,
            choice: None,
            findings: ReaderFindings::default(),
            header: None,
            sample: Vec::new(),
            rows: 0,
            last_line: options.skip.unwrap_or(0),
            commented_start: None,
            names: None,
            inline_marks: if is_settled { &[] } else { &options.comment },
            comments: RowTally::default(),
            comment_mark: "#",
            inline_comments: RowTally::default(),
            returns: RowTally::default(),
            gaps: RowTally::default(),
            longer_rows: RowTally::default(),
            indented_rows: RowTally::default(),
            repeated_headers: RowTally::default(),
            empty_values: RowTally::default(),
            totals: RowTally::default(),
            nulls: RowTally::default(),
            null_fields: RowTally::default(),
            patterns: RowTally::default(),
            earlier_names: Default::default(),
            quoted_fields: RowTally::default(),
            bare_quotes: RowTally::default(),
            total: Vec::new(),
            #[cfg(feature = "json")]
            members: Vec::new(),
        }
    }

    pub fn format(&self) -> Format {
        self.dialect.format
    }

    pub fn expects_entries(&self) -> bool {
        self.options.purpose == Purpose::Build
    }

    pub fn value(&self) -> Option<ChosenColumn> {
        self.choice.as_ref()?.value()
    }

    /// Whether more than half of the sample passes `test`.
    pub fn mostly(&self, test: impl Fn(&SampledRow) -> bool) -> bool {
        self.sample.iter().filter(|row| test(row)).count() * 2 > self.sample.len()
    }

    /// Whether the sample has at least two rows, and all of them pass `test`.
    pub fn always(&self, test: impl Fn(&SampledRow) -> bool) -> bool {
        self.sample.len() > 1 && self.sample.iter().all(test)
    }

    /// Notes the `plan` that was made from the `first` row.
    #[cold]
    pub fn start(&mut self, plan: &InputPlan, first: &Row<'_>) {
        (self.dialect, self.choice) = (plan.dialect, plan.choice.clone());
        self.commented_start = suspected_mark(first.content()).map(|mark| (first.line(), mark));
        let (FirstRow::Header, Some(choice)) = (plan.first_row, &plan.choice) else { return };
        let name =
            |place: ChosenColumn| first.cells().nth(place.index).unwrap_or_default().to_vec();
        self.names = choice.places().nth(1).map(|second| (name(choice.key()), name(second)));
        self.names.take_if(|(_, value)| value.is_empty());
        self.dialect.usual_width = self.dialect.usual_width.max(first.width());
        self.header = Some(SampledRow::of(first));
        if first.width() == 1 {
            self.record_if_comment(first);
        }
    }

    /// Records a row of data and an entry that it produced. This runs for every row, so each test
    /// is cheap and rarely true.
    #[inline(always)]
    pub fn observe(
        &mut self,
        row: &Row<'_>,
        TextEntry { key, value, siblings, fields, .. }: TextEntry<'_>,
    ) {
        let line = row.line();
        if let [b'*', b'.', ..]
        | [.., b'/', b'0'..=b'9']
        | [.., b'/', _, b'0'..=b'9']
        | [.., b'/', b'1', _, _] = key
        {
            self.note_if_pattern(key, line);
        }
        if siblings > 0 {
            return;
        }
        if self.sample.len() < SAMPLE_ROWS {
            self.sample_row(row);
        } else if let [b'#' | b'/', ..] = row.written() {
            self.record_if_comment(row);
        }
        if let [b' ' | b'\t', ..] = row.written() {
            self.indented_rows.mark(line);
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
        if row.width() > self.dialect.usual_width {
            self.longer_rows.mark(line);
        }
        if self.names.as_ref().is_some_and(|names| key == names.0) {
            self.note_if_header(row);
        }
        if let Some(fields) = fields {
            self.observe_fields(fields, line);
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

    /// Looks at each field of a key or a record as [`observe`](Self::observe) does at a whole one.
    #[inline(never)]
    fn observe_fields(&mut self, [key, value]: &[Parts; 2], line: u64) {
        for field in key.iter().flatten().filter(|field| {
            field.starts_with(b"*.") || field.iter().rev().take(4).any(|&byte| byte == b'/')
        }) {
            self.note_if_pattern(field, line);
        }
        if key.iter().any(|field| field == Some(br"\N")) {
            self.nulls.mark(line);
        }
        if value.iter().any(|field| field == Some(br"\N")) {
            self.null_fields.mark(line);
        }
    }

    #[inline(never)]
    fn note_if_header(&mut self, row: &Row<'_>) {
        let second =
            self.choice.as_ref().and_then(|choice| row.cells().nth(choice.places().nth(1)?.index));
        if self.names.as_ref().is_some_and(|names| second == Some(&names.1)) {
            self.repeated_headers.mark(row.line());
        }
    }

    #[inline(never)]
    fn note_if_pattern(&mut self, key: &[u8], line: u64) {
        if self.patterns.count == 0 && is_pattern(key) {
            self.patterns.mark(line);
        }
    }

    #[cold]
    fn sample_row(&mut self, row: &Row<'_>) {
        #[cfg(feature = "json")]
        if row.label().is_some() && self.options.columns().next().is_none() {
            self.members.extend(super::members::Member::of(row, self.rows));
        }
        if self.record_if_comment(row) {
            return;
        }
        if self.options.comment.is_empty() && self.has_inline_comment(row, &["# ".to_owned()]) {
            self.inline_comments.mark(row.line());
        }
        self.sample.push(SampledRow::of(row));
    }

    /// Records `row` if it looks like a comment, and returns whether it does. A mark other than `#`
    /// and `//` counts only if the file also starts with it.
    #[cold]
    fn record_if_comment(&mut self, row: &Row<'_>) -> bool {
        let is_likely = |&mark: &&str| {
            matches!(mark, "#" | "//")
                || self.commented_start.is_some_and(|(_, first)| first == mark)
        };
        let mark = prose_comment_mark(row.content().trim_ascii_start()).filter(is_likely);
        if let Some(mark) = mark {
            self.comment_mark = if self.comments.count == 0 { mark } else { self.comment_mark };
            self.comments.mark(row.line());
        }
        mark.is_some()
    }

    /// Whether `row` seems to have an inline comment. In CSV and TSV a blank must follow the mark,
    /// because text such as `item #5` is more likely than a comment.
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

    /// Records an empty value, unless it is written as `""`, which shows that it is meant to be
    /// empty.
    #[inline(never)]
    fn note_empty_value(&mut self, row: &Row<'_>) {
        let value = self.value().and_then(|value| row.field(value.index));
        if value.is_some_and(|value| value.form == Form::Bare) {
            self.empty_values.mark(row.line());
        }
    }
}
