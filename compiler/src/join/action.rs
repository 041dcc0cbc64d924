//! What can be done with the rows that are looked up.

#[derive(Clone, Copy)]
pub enum RowAction<'a> {
    /// Passes on the rows whose key is as wanted.
    Keep(Wanted),
    /// Counts the rows whose key is as wanted, and prints none.
    Count(Wanted),
    /// Adds the value of each row's key, as the columns with these names.
    Join { columns: &'a [&'a str], unmatched: Unmatched<'a> },
}

/// Whether a row's key is in the image.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Present,
    Absent,
}

/// What a join does with a row that has no match.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unmatched<'a> {
    Drop,
    /// It gets this text in each added column.
    Default(&'a [u8]),
    /// It gets the format's null in each added column.
    Null,
}
