//! The dictionaries that the benchmark compares, each behind the interface in `dictionary.rs`.

/// Makes a `Dictionary` of a `$holder` that has an fks map, from which `$map` gets it.
macro_rules! dictionary {
    (<$bytes:ident> $($rest:tt)*) => { dictionary!(@[$bytes: AsRef<[u8]>] $($rest)*); };
    (@[$($generics:tt)*] $holder:ty, $query:ty: $key:ty, |$this:ident| $map:expr, $answer:expr) => {
        impl<$($generics)*> Dictionary<$query> for $holder {
            const BATCHES: bool = true;

            #[inline(always)]
            fn get(&self, key: $query) -> Option<u64> {
                let $this = self;
                $map.get(Borrow::<$key>::borrow(&key)).map($answer)
            }

            #[inline(always)]
            fn get_each(&self, keys: &[$query], mut answer: impl FnMut(Option<u64>)) {
                let $this = self;
                $map.get_many(keys.iter().copied()).for_each(|value| answer(value.map($answer)));
            }
        }
    };
    ($($rest:tt)*) => { dictionary!(@[] $($rest)*); };
}

pub mod any_case;
mod cdb;
mod dictionary;
mod earlier;
pub mod embedded;
pub mod integers;
pub mod keyless;
mod ours;
pub mod pairs;
pub mod strings;
pub mod texts;

pub use cdb::Cdb;
pub use dictionary::{Contestant, Dictionary, Field, Str, digest};
