//! The small key sets, as the build script compiled them into this program.

/// A module for one key set. Each lookup names its static, as a user's would, so that the table's
/// parameters are constants.
macro_rules! embedded {
    ($module:ident, $table:ident, $exact:ident, $keys:expr, $phf:expr, $hashify:ident, [$($options:tt)*], $($arms:tt)*) => {
        pub mod $module {
            use crate::contestants::dictionary::{Dictionary, Field, Function, Str};
            use crate::contestants::{any_case, strings};
            use crate::keys::Spelling;

            fks::include_table!($table);
            fks::include_table!($exact);

            pub static KEYS: &[&str] = $keys;
            static PHF: phf::Map<&str, u32> = $phf;

            static IN_PLACE: fks::ExprMap<str, u32> = fks_macros::map! { $($options)* $($arms)* };

            struct Fks;

            impl Dictionary<Str> for Fks {
                const BATCHES: bool = true;

                #[inline(always)]
                fn get(&self, key: Str) -> Option<u64> {
                    $table.get(key).map(u64::from)
                }

                #[inline(always)]
                fn get_each(&self, keys: &[Str], answer: impl FnMut(Option<u64>)) {
                    $table.get_each(keys, answer);
                }
            }

            struct InPlace;

            impl Dictionary<Str> for InPlace {
                #[inline(always)]
                fn get(&self, key: Str) -> Option<u64> {
                    IN_PLACE.get(key).map(|&value| value.into())
                }
            }

            struct Exact;

            impl Dictionary<Str> for Exact {
                #[inline(always)]
                fn get(&self, key: Str) -> Option<u64> {
                    $exact.get(key).map(u64::from)
                }
            }

            struct Hashify;

            impl Dictionary<Str> for Hashify {
                #[inline(always)]
                fn get(&self, key: Str) -> Option<u64> {
                    hashify::$hashify! { key.as_bytes(), u32, $($arms)* }.map(|&value| value.into())
                }
            }

            pub fn enter(field: &mut Field<'_, Str>, keys: &[Str]) -> crate::setup::Result {
                if $table.image().case() != fks::Case::Exact {
                    field.embed("fks, exact case", Exact, None);
                    field.spelling = Spelling::AnyCase;
                    any_case::hashbrown(field, keys)?;
                } else {
                    strings::hash_maps(field, keys)?;
                    field.embed("phf", Function(|key: Str| PHF.get(key).map(|&value| value.into())), None);
                }
                field.embed("fks", Fks, Some($table.image().as_bytes().len()));
                field.embed("fks, `map!`", InPlace, None);
                field.embed("hashify", Hashify, None);
                Ok(())
            }
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/embedded.rs"));
