//! Tables that are embedded in a program: the constructors that generated code calls, and the macro
//! that includes that code.

use fks_format::empty::EmptyImage;
use fks_format::fields::schema::Schema;
use fks_format::header::{self, Header, HeaderError};
use fks_format::manifest::Manifest;
use fks_format::{Type, Types};

use crate::items::item::{Key, Value};
use crate::items::known_types::{Keys, Typed};
use crate::lookup::{routine, shards, subset};
use crate::opened::lent::Lent;
use crate::opened::plan::{Contents, Shard, Subset};
use crate::tables::expr_map::ExprMap;
use crate::tables::image::Image;
use crate::tables::keyless::{KeylessMap, KeylessSet};
use crate::tables::map::Map;
use crate::tables::set::Set;

/// Declares the `static` that `Table::generate` made under this name in the build script.
///
/// Use the macro among a module's items. Rust cannot include a `static` in the body of a function.
///
/// ```text
/// // build.rs
/// fks_compiler::Table::from_file("words.tsv").values::<u32>().generate("WORDS")?;
///
/// // src/main.rs
/// fks::include_table!(WORDS);
///
/// fn main() {
///     assert_eq!(WORDS.get("zebra"), Some(7));
/// }
/// ```
#[macro_export]
macro_rules! include_table {
    ($name:ident) => {
        ::core::include!(::core::concat!(
            ::core::env!(
                "OUT_DIR",
                "`include_table!` needs a build.rs that calls `Table::generate`"
            ),
            "/fks/",
            ::core::stringify!($name),
            ".rs"
        ));
    };
}

impl Image {
    /// Works out the slots of a subset of an image that has `N` keys. Only generated code calls this.
    #[doc(hidden)]
    pub const fn subset_slots<const N: usize>(kept: &[(u32, bool)]) -> [Option<(u32, [u8; 4])>; N] {
        let (mut slots, mut index, mut values) = ([None; N], 0, 0_u32);
        while index < kept.len() {
            let (position, has_new_value) = kept[index];
            values += has_new_value as u32;
            slots[position as usize] = Some((index as u32, values.wrapping_sub(1).to_le_bytes()));
            index += 1;
        }
        slots
    }
}

impl<K: Key + ?Sized, V: Value + ?Sized> Map<K, V> {
    /// A number that identifies the type `K`. The code that `map!` generates matches on it.
    #[doc(hidden)]
    pub const KEY_CODE: u64 = K::DESCRIPTION.code();

    /// Creates a map with no keys.
    ///
    /// ```
    /// static NONE: fks::Map<str, u32> = fks::Map::new();
    /// assert!(NONE.is_empty() && NONE.get("ant").is_none());
    /// ```
    pub const fn new() -> Self {
        const {
            let image = const { &EmptyImage::new(Typed::<K, V>::TYPES) }.as_bytes();
            Self::from_static(image, header::fingerprint(image).expect("an image has a header"))
        }
    }

    /// Creates the subset of `all` that `#[cfg]` has left. Only the code that `map!` generates calls this.
    #[doc(hidden)]
    pub const fn from_subset(
        all: &'static Image,
        kept: &'static [(u32, bool)],
        slots: &'static [Option<(u32, [u8; 4])>],
    ) -> Self {
        let all = &all.opened;
        assert!(matches!(all.plan.contents, Contents::File(_)), "a subset needs a single image");
        let types = Types { key: all.plan.types.key, ..Typed::<K, V>::TYPES };
        let is_possible = all.plan.tag_bits.is_none()
            && matches!((all.plan.types.value, V::TYPE), (Type::U32, Type::U32 | Type::Unit));
        let plan = subset::plan_for(Subset { all, kept, slots }, types);
        assert!(is_possible && Typed::<K, V>::NEW.can_read(&plan), "the subset has other types");
        Self { image: Image::new(all.data, plan), types: Typed::NEW }
    }

    /// Creates a map from an image that is embedded in the program.
    ///
    /// You do not normally write this call yourself. `Table::generate` and `fks emit rust` write
    /// it, and pass the [`fingerprint`](Image::fingerprint) of the image that the code was
    /// generated for.
    ///
    /// # Panics
    ///
    /// If `image` is another image, has other types, or has a damaged header or the wrong length.
    /// In a `static`, that is a compile error.
    pub const fn from_static(image: &'static [u8], fingerprint: u64) -> Self {
        Self::embedded(image, fingerprint, Keys::Stored)
    }

    const fn embedded(image: &'static [u8], fingerprint: u64, keys: Keys) -> Self {
        let header = match Header::parse(image) {
            Ok(header) => header,
            Err(HeaderError::NotAnImage) => panic!("the embedded file is not an fks image"),
            Err(HeaderError::Version(_) | HeaderError::Unknown(_)) => {
                panic!("the embedded image needs a newer fks")
            }
            Err(_) => panic!("the embedded image is damaged: build it again"),
        };
        assert!(
            header.file_bytes == image.len() as u64,
            "the embedded image is damaged, for its length is wrong: build it again"
        );
        let Ok(signatures) = Schema::check(image, &header) else {
            panic!("the embedded image is damaged, or needs a newer fks: build it again")
        };
        let plan = routine::plan_for(header, signatures);
        assert!(
            keys.check(&plan).is_ok() && Typed::<K, V>::NEW.can_read(&plan),
            "the embedded image has other key or value types: run `fks emit rust` again"
        );
        assert!(
            matches!(header::fingerprint(image), Some(found) if found == fingerprint),
            "the embedded image has changed since this code was generated: run `fks emit rust` again"
        );
        Self { image: Image::new(image, plan), types: Typed::NEW }
    }

    /// Creates a map from a folder of shards that is embedded in the program. `fks emit rust`
    /// writes this call.
    ///
    /// # Panics
    ///
    /// If `manifest` does not list exactly these `shards`. In a `static`, that is a compile error.
    #[allow(unsafe_code)]
    pub const fn from_static_shards(manifest: &'static [u8], shards: &'static [Self]) -> Self {
        const CHANGED: &str = "the embedded folder has changed since this code was generated: run `fks emit rust` again";
        let Ok(listed) = Manifest::parse(manifest) else { panic!("{}", CHANGED) };
        assert!(listed.shards as usize == shards.len(), "{}", CHANGED);
        let mut number = 0;
        while number < listed.shards {
            let image = &shards[number as usize].image.opened;
            let is_listed = match (&image.plan.contents, header::fingerprint(image.data)) {
                (Contents::File(header), Some(fingerprint)) => {
                    listed.lists(number, header, fingerprint)
                }
                _ => false,
            };
            assert!(is_listed, "{}", CHANGED);
            number += 1;
        }
        // SAFETY: a `Map` and its `Image` are transparent wrappers of a `Shard`, and the shards are static.
        let lent = unsafe { Lent::new(shards as *const [Self] as *const [Shard<'static>]) };
        let Some(plan) = shards::plan_for(lent) else { panic!("{}", CHANGED) };
        Self { image: Image::new(manifest, plan), types: Typed::NEW }
    }
}

impl<K: Key + ?Sized> Set<K> {
    /// Creates a set with no keys.
    pub const fn new() -> Self {
        Self { map: Map::new() }
    }

    /// As [`Map::from_subset`]. Only the code that `set!` generates calls this.
    #[doc(hidden)]
    pub const fn from_subset(
        all: &'static Image,
        kept: &'static [(u32, bool)],
        slots: &'static [Option<(u32, [u8; 4])>],
    ) -> Self {
        Self { map: Map::from_subset(all, kept, slots) }
    }

    /// Creates a set from an image that is embedded in the program, as [`Map::from_static`] does
    /// for a map.
    ///
    /// # Panics
    ///
    /// As [`Map::from_static`].
    pub const fn from_static(image: &'static [u8], fingerprint: u64) -> Self {
        Self { map: Map::from_static(image, fingerprint) }
    }

    /// Creates a set from a folder of shards that is embedded in the program. `fks emit rust`
    /// writes this call.
    ///
    /// # Panics
    ///
    /// As [`Map::from_static_shards`].
    pub const fn from_static_shards(
        manifest: &'static [u8],
        shards: &'static [Map<K, ()>],
    ) -> Self {
        Self { map: Map::from_static_shards(manifest, shards) }
    }
}

impl<K: Key + ?Sized, V: Value + ?Sized> KeylessMap<K, V> {
    /// Creates a map from a keyless image that is embedded in the program, as [`Map::from_static`] does.
    ///
    /// # Panics
    ///
    /// As [`Map::from_static`].
    pub const fn from_static(image: &'static [u8], fingerprint: u64) -> Self {
        Self { map: Map::embedded(image, fingerprint, Keys::Tagged) }
    }

    /// Creates a map from a folder of keyless shards that is embedded in the program. `fks emit rust`
    /// writes this call.
    ///
    /// # Panics
    ///
    /// As [`Map::from_static_shards`].
    #[allow(unsafe_code)]
    pub const fn from_static_shards(manifest: &'static [u8], shards: &'static [Self]) -> Self {
        // SAFETY: a `KeylessMap` is a transparent wrapper of a `Map`.
        let shards = unsafe { &*(shards as *const [Self] as *const [Map<K, V>]) };
        Self { map: Map::from_static_shards(manifest, shards) }
    }
}

impl<K: Key + ?Sized> KeylessSet<K> {
    /// Creates a set from a keyless image that is embedded in the program, as [`Map::from_static`] does.
    ///
    /// # Panics
    ///
    /// As [`Map::from_static`].
    pub const fn from_static(image: &'static [u8], fingerprint: u64) -> Self {
        Self { map: KeylessMap::from_static(image, fingerprint) }
    }

    /// Creates a set from a folder of keyless shards that is embedded in the program. `fks emit rust`
    /// writes this call.
    ///
    /// # Panics
    ///
    /// As [`Map::from_static_shards`].
    pub const fn from_static_shards(
        manifest: &'static [u8],
        shards: &'static [KeylessMap<K, ()>],
    ) -> Self {
        Self { map: KeylessMap::from_static_shards(manifest, shards) }
    }
}

impl<K: Key + ?Sized, T> ExprMap<K, T> {
    /// Creates a map with no keys.
    pub const fn new() -> Self {
        Self { indices: Map::new(), values: &[] }
    }

    /// Creates a map from an embedded image whose `u32` values are indices into `values`.
    /// `Table::generate` writes this call.
    ///
    /// # Panics
    ///
    /// As [`Map::from_static`].
    pub const fn from_static(image: &'static [u8], fingerprint: u64, values: &'static [T]) -> Self {
        Self { indices: Map::from_static(image, fingerprint), values }
    }
}

impl<K: Key + ?Sized, V: Value + ?Sized> Default for Map<K, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Key + ?Sized> Default for Set<K> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Key + ?Sized, T> Default for ExprMap<K, T> {
    fn default() -> Self {
        Self::new()
    }
}
