//! fks itself, through its public API.

use std::borrow::Borrow;

use fks::{Map, Mapping, Value};
use fks_compiler::Table;

use super::{Dictionary, Field, Str};
use crate::Result;
use crate::keys::Key;

impl<Q: Key> Field<'_, Q> {
    /// Enters `table` as a mapped file.
    pub fn map<K, V>(&mut self, name: &'static str, table: Table<'_>) -> Result
    where
        K: fks::Key + ?Sized + 'static,
        V: Value + ?Sized + 'static,
        Map<K, V, Mapping>: Dictionary<Q>,
    {
        let path = self.folder.join(name).with_extension("fks");
        self.build(name, || {
            let summary = table.save(&path)?;
            // SAFETY: the file is in a folder of this process's own, and is only ever replaced.
            Ok((unsafe { Map::<K, V, _>::open(path) }?, summary.file_bytes() as usize))
        })
    }
}

macro_rules! dictionary {
    ($query:ty: $key:ty => $value:ty, $answer:expr) => {
        impl<D: AsRef<[u8]>> Dictionary<$query> for Map<$key, $value, D> {
            const BATCHES: bool = true;

            #[inline(always)]
            fn get(&self, key: $query) -> Option<u64> {
                self.get(Borrow::<$key>::borrow(&key)).map($answer)
            }

            #[inline(always)]
            fn get_each(&self, keys: &[$query], mut answer: impl FnMut(Option<u64>)) {
                self.get_many(keys.iter().copied()).for_each(|value| answer(value.map($answer)));
            }
        }
    };
}

dictionary!(Str: str => u32, u64::from);
dictionary!(Str: str => str, |text: &str| text.len() as u64);
dictionary!(Str: str => (), |()| 0);
dictionary!(u64: u64 => u64, u64::from);
