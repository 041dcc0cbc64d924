//! What a fast lookup returns. It handles the usual keys, and leaves the rest to general code.

use fks_format::Case;
use fks_format::query::Query;

/// Returned by a fast lookup for a key that it leaves to slower and more general code.
pub(crate) struct NeedsSlowPath;

/// The result of a fast lookup: what it found, `None` if the key is absent, or no answer.
pub(crate) type Answer<T> = Result<Option<T>, NeedsSlowPath>;

/// The answer for a `query` that has been compared with a key as that was spelled.
///
/// Under Unicode's folding a mismatch is not final. An ASCII query can match a stored key that is
/// not ASCII, because the Kelvin sign folds to `k`.
#[inline(always)]
pub(crate) fn after_comparing<T>(query: impl Query, found: Option<T>) -> Answer<T> {
    match (found, query.case()) {
        (None, Case::Unicode) => Err(NeedsSlowPath),
        (found, _) => Ok(found),
    }
}
