//! A row of fields, which is what the reader of every format returns.

use std::fmt;
use std::ops::Range;

use fks_options::Result;

use crate::blanks::trim;
use crate::limits;

/// How a field was written. The enum fills a whole word, because copying padding bytes stalled the
/// processor on every row.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(usize)]
pub enum Form {
    /// Plain text. Blanks around it may be only layout.
    Bare,
    /// Plain text whose length was given, so every byte counts.
    Counted,
    Quoted,
    /// Text with backslash escapes, or a JSON string, number or boolean.
    Decoded,
    /// `\N`, which is how a database writes a null.
    Absent,
    Null,
    /// A JSON array. The text of the field is compact JSON.
    Array,
    /// A JSON object. The text of the field is compact JSON.
    Object,
}

/// What kind of JSON value a row is. A row of any other format counts as an array.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum JsonShape {
    /// A string, a number, a boolean or null.
    Scalar,
    /// An array.
    #[default]
    Array,
    /// An object.
    Object,
}

/// Where the text of a field is.
#[derive(Clone)]
pub struct FieldSpan {
    pub form: Form,
    /// A range of the input if the field is plain text, and otherwise a range of the decoded text.
    pub text: Range<usize>,
    /// Where the field starts in the input.
    pub written: usize,
}

impl FieldSpan {
    #[inline]
    pub fn bare(text: Range<usize>) -> Self {
        Self { form: Form::Bare, written: text.start, text }
    }
}

/// The fields of the row that was read last. The buffers are reused for every row.
#[derive(Default)]
pub struct RowBuffer {
    pub spans: Vec<FieldSpan>,
    pub decoded: Vec<u8>,
    /// How much of the unread input the row takes up.
    pub extent: Extent,
    /// Whether a row of CSV or TSV has a quote anywhere.
    pub has_quotes: bool,
    /// Whether the row is a comment line that is being passed on. It then has no fields.
    pub is_comment: bool,
    /// How many of the last fields are copies of nested JSON fields.
    pub nested_fields: usize,
    pub shape: JsonShape,
    /// For an object, where the name of each field is in the decoded text.
    pub names: Vec<Range<usize>>,
    /// For a member of the JSON object that is the table, its name.
    pub label: Option<Vec<u8>>,
}

impl RowBuffer {
    #[inline]
    pub fn clear(&mut self) {
        self.spans.clear();
        self.decoded.clear();
        (self.has_quotes, self.is_comment) = (false, false);
    }

    #[inline]
    pub fn push(&mut self, span: FieldSpan) -> Result<()> {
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
    /// Where its last field ends, which is before any inline comment and the line end.
    pub end: usize,
    pub len: usize,
    pub lines: u64,
}

/// One row of an input.
#[allow(missing_debug_implementations)]
pub struct Row<'a> {
    fields: &'a RowBuffer,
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
    pub(crate) fn new(fields: &'a RowBuffer, input: &'a [u8], line: u64) -> Self {
        Self { fields, input, line }
    }

    /// The number of the line that the row starts on.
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

    /// The number of fields.
    #[inline]
    pub fn width(&self) -> usize {
        self.fields.spans.len()
    }

    /// The number of fields, not counting those that were copied from nested JSON fields.
    pub(crate) fn own_width(&self) -> usize {
        self.width() - self.fields.nested_fields
    }

    #[inline]
    pub(crate) fn is_comment(&self) -> bool {
        self.fields.is_comment
    }

    /// What kind of JSON value the row is.
    #[inline]
    pub fn shape(&self) -> JsonShape {
        self.fields.shape
    }

    #[inline]
    pub(crate) fn has_quotes(&self) -> bool {
        self.fields.has_quotes
    }

    #[inline]
    pub(crate) fn label(&self) -> Option<&'a [u8]> {
        self.fields.label.as_deref()
    }

    #[inline(always)]
    pub(crate) fn field(&self, index: usize) -> Option<Field<'a>> {
        let FieldSpan { form, text, .. } = self.fields.spans.get(index)?.clone();
        let is_plain = matches!(form, Form::Bare | Form::Counted);
        Some(Field { text: &if is_plain { self.input } else { &self.fields.decoded }[text], form })
    }

    pub(crate) fn fields(&self) -> impl Iterator<Item = Field<'a>> {
        (0..self.width()).filter_map(|index| self.field(index))
    }

    /// Where a field starts in the row as it is written.
    pub fn offset(&self, index: usize) -> Option<usize> {
        Some(self.fields.spans.get(index)?.written)
            .filter(|&offset| offset <= self.fields.extent.end)
    }

    /// The fields without the blanks around them, which is how the names of columns are read.
    pub fn cells(&self) -> impl Iterator<Item = &'a [u8]> {
        self.fields().map(|field| trim(field.text))
    }

    /// The names of an object's fields.
    pub fn names(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let RowBuffer { names, decoded, .. } = self.fields;
        names.iter().map(|name| &decoded[name.clone()])
    }
}

impl fmt::Display for JsonShape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Scalar => "a plain value",
            Self::Array => "an array",
            Self::Object => "an object",
        })
    }
}
