//! What every reader yields: a row of fields.

use std::fmt;
use std::ops::Range;

use crate::Result;
use crate::limits;
use crate::text::trim;

/// How a field was written. It fills a word, for copying padding stalls the processor on each row.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(usize)]
pub enum Form {
    /// As it stands, so blanks around it may be only layout.
    Bare,
    /// As it stands, and exactly so.
    Counted,
    Quoted,
    /// With escapes, or as a JSON string, number or truth value.
    Decoded,
    /// As `\N`.
    Absent,
    Null,
    /// Its text is compact JSON.
    Array,
    /// Its text is compact JSON.
    Object,
}

/// What a row is, as a JSON value. Any other row is an array.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(not(feature = "json"), expect(dead_code))]
pub enum Shape {
    Scalar,
    #[default]
    Array,
    Object,
}

/// Where a field is.
#[derive(Clone)]
pub struct Span {
    pub form: Form,
    /// In the input if it is as it stands, and otherwise in the decoded text.
    pub text: Range<usize>,
    /// Where it starts in the input.
    pub written: usize,
}

impl Span {
    #[inline]
    pub fn bare(text: Range<usize>) -> Self {
        Self { form: Form::Bare, written: text.start, text }
    }
}

/// The fields of the row that was read last.
#[derive(Default)]
pub struct Fields {
    pub spans: Vec<Span>,
    pub decoded: Vec<u8>,
    /// What the row takes of the unread input.
    pub extent: Extent,
    /// Whether a row of CSV or TSV has a quote anywhere.
    pub has_quotes: bool,
    pub shape: Shape,
    /// For an object, where the name of each field is in the decoded text.
    pub names: Vec<Range<usize>>,
    /// For a member of the JSON object that is the table, its name.
    pub label: Option<Vec<u8>>,
}

impl Fields {
    #[inline]
    pub fn clear(&mut self) {
        self.spans.clear();
        self.decoded.clear();
        self.has_quotes = false;
    }

    #[inline]
    pub fn push(&mut self, span: Span) -> Result<()> {
        if self.spans.len() == limits::COLUMNS {
            return Err(limits::too_many_columns());
        }
        self.spans.push(span);
        Ok(())
    }
}

/// How much of the input a row takes.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    /// Where its last field ends: before any inline comment, and the line end.
    pub end: usize,
    pub len: usize,
    pub lines: u64,
}

pub struct Row<'a> {
    fields: &'a Fields,
    /// The input, from where the row starts.
    input: &'a [u8],
    line: u64,
}

#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub text: &'a [u8],
    pub form: Form,
}

impl<'a> Row<'a> {
    #[inline]
    pub fn new(fields: &'a Fields, input: &'a [u8], line: u64) -> Self {
        Self { fields, input, line }
    }

    /// The line that it starts on.
    #[inline]
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The row as it is written, with any comment and its line end.
    #[inline]
    pub fn written(&self) -> &'a [u8] {
        &self.input[..self.fields.extent.len]
    }

    /// The row as it is written, up to the end of its last field.
    #[inline]
    pub fn content(&self) -> &'a [u8] {
        &self.input[..self.fields.extent.end]
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.fields.spans.len()
    }

    #[inline]
    pub fn shape(&self) -> Shape {
        self.fields.shape
    }

    #[inline]
    pub fn has_quotes(&self) -> bool {
        self.fields.has_quotes
    }

    #[inline]
    pub fn label(&self) -> Option<&'a [u8]> {
        self.fields.label.as_deref()
    }

    #[inline(always)]
    pub fn field(&self, index: usize) -> Option<Field<'a>> {
        let Span { form, text, .. } = self.fields.spans.get(index)?.clone();
        let stands = matches!(form, Form::Bare | Form::Counted);
        Some(Field { text: &if stands { self.input } else { &self.fields.decoded }[text], form })
    }

    pub fn fields(&self) -> impl Iterator<Item = Field<'a>> {
        (0..self.len()).filter_map(|index| self.field(index))
    }

    /// Where a field starts in the row as it is written.
    pub fn offset(&self, index: usize) -> Option<usize> {
        Some(self.fields.spans.get(index)?.written)
            .filter(|&offset| offset <= self.fields.extent.end)
    }

    /// The fields without the blanks around them, as the names of columns are taken.
    pub fn cells(&self) -> impl Iterator<Item = &'a [u8]> {
        self.fields().map(|field| trim(field.text))
    }

    /// The names of an object's fields.
    pub fn names(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let Fields { names, decoded, .. } = self.fields;
        names.iter().map(|name| &decoded[name.clone()])
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Scalar => "a plain value",
            Self::Array => "an array",
            Self::Object => "an object",
        })
    }
}
