//! Finding which fields of a table's records have nulls.

use fks_format::fields::record::{Shape, StoredRecord};
use fks_format::list::StoredList;
use fks_format::{Type, Types};

use super::census::Census;
use super::collection::Entries;
use crate::error::{BuildError, Result};
use crate::progress::Stage;

impl Entries<'_> {
    /// For each field of the records that have this `shape`, whether it is null in some entry that
    /// the `census` keeps. An entry that was dropped must leave no trace in the image.
    pub(crate) fn nulls(
        &mut self,
        types: Types,
        shape: Shape,
        census: &Census,
    ) -> Result<Vec<bool>> {
        let mut has_nulls = vec![false; shape.fields.into()];
        let mut examine = |record: &[u8]| {
            if let Some(record) =
                StoredRecord::new(record, shape).filter(|own| !own.nulls.is_empty())
            {
                has_nulls
                    .iter_mut()
                    .enumerate()
                    .for_each(|(index, any)| *any |= record.is_null(index));
            }
        };
        for slice in self.store.slices(u64::MAX).iter().filter(|_| shape.fields > 0) {
            (self.monitor)(Stage::Placing.at(0, 1))?;
            self.store.for_each(slice, |entry| {
                match types.element {
                    _ if !census.keeps(entry.index) => {}
                    Some(_) => {
                        StoredList::new(entry.value, Type::Record).iter().for_each(&mut examine)
                    }
                    None => examine(entry.value),
                }
                Ok::<_, BuildError>(())
            })?;
        }
        Ok(has_nulls)
    }
}
