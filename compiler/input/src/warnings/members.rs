//! Searching the members of a JSON object for a table that the object may merely be wrapping.

use crate::row::{Field, Form, JsonShape, Row, RowBuffer};
use crate::rows::json::{escape, split};

/// An object with more members than this is taken to be the table itself.
pub const FEW_MEMBERS: u64 = 20;

/// A member of the top object.
pub struct Member {
    pub form: Form,
    /// The largest table that the member is or contains.
    pub table: Option<Candidate>,
}

/// An array or an object that could be the table.
pub struct Candidate {
    pub pointer: String,
    pub rows: usize,
    pub shape: JsonShape,
    pub has_records: bool,
}

impl Member {
    /// Examines the member that was read whole as `row`. Returns `None` if too many members came
    /// `before` it.
    pub fn of(row: &Row<'_>, before: u64) -> Option<Self> {
        let value = row.field(0).filter(|_| before < FEW_MEMBERS)?;
        Some(Self { form: value.form, table: Candidate::within(row.label()?, value, 3) })
    }
}

impl Candidate {
    /// Finds the largest array or object within `value` whose items all have the same form, looking
    /// at most `depth` levels down.
    fn within(name: &[u8], value: Field<'_>, depth: usize) -> Option<Self> {
        if depth == 0 || !matches!(value.form, Form::Array | Form::Object) {
            return None;
        }
        let mut fields = RowBuffer::default();
        split(value.text, &mut fields).ok()?;
        let row = Row::new(&fields, &[], 0);
        let first = row.field(0)?.form;
        let own = row.fields().all(|field| field.form == first).then(|| Self {
            pointer: String::new(),
            rows: row.width(),
            shape: row.shape(),
            has_records: first == Form::Object,
        });
        let members = row.names().zip(row.fields()).filter(|_| row.width() as u64 <= FEW_MEMBERS);
        let inner = members.filter_map(|(name, value)| Self::within(name, value, depth - 1));
        let mut best = inner.chain(own).max_by_key(|candidate| candidate.rows)?;
        best.pointer.insert_str(0, &escape(&String::from_utf8_lossy(name)));
        Some(best)
    }
}
