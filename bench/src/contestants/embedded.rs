//! The small word sets, as the build script compiled them into this program.

use super::{Contestant, Dictionary, Function, strings};
use crate::Result;

fks::include_table!(FKS_50);
fks::include_table!(FKS_1000);
include!(concat!(env!("OUT_DIR"), "/peers.rs"));

type Str = &'static str;

/// Each lookup names its static, as a user's would, so that its parameters are constants.
macro_rules! contestants {
    ($name:ident: $words:ident, $fks:ident, $phf:ident, $hashify:ident) => {
        pub fn $name() -> Result<Vec<Contestant<Str>>> {
            struct Fks;

            impl Dictionary<Str> for Fks {
                #[inline(always)]
                fn get(&self, key: Str) -> Option<u64> {
                    $fks.get(key).map(u64::from)
                }
            }

            struct Hashify;

            impl Dictionary<Str> for Hashify {
                #[inline(always)]
                fn get(&self, key: Str) -> Option<u64> {
                    $hashify(key).map(u64::from)
                }
            }

            let [hashbrown, standard] = strings::hash_maps($words)?;
            let phf = Function(|key: Str| $phf.get(key).map(|&value| value.into()));
            Ok(vec![
                embedded("fks", Fks, Some($fks.image().as_bytes().len())),
                hashbrown,
                standard,
                embedded("hashify", Hashify, None),
                embedded("phf", phf, None),
            ])
        }
    };
}

contestants!(fifty: WORDS_50, FKS_50, PHF_50, hashify_50);
contestants!(thousand: WORDS_1000, FKS_1000, PHF_1000, hashify_1000);

fn embedded(
    name: &'static str,
    dictionary: impl Dictionary<Str> + 'static,
    bytes: Option<usize>,
) -> Contestant<Str> {
    Contestant { name, build: None, bytes, dictionary: Box::new(dictionary) }
}
