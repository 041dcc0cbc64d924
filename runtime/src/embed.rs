//! Tables in the program itself: what generated code calls, and the macro that includes it.

use fks_format::header::{self, Header, Refusal};
use fks_format::manifest::Manifest;

use crate::map::Typed;
use crate::view::Plan;
use crate::{ExprMap, Image, Key, Map, Set, Value};

/// Declares the `static` that `Table::generate` made under this name in the build script. It
/// stands among a module's items: Rust cannot include a `static` into the body of a function.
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

impl<K: Key + ?Sized, V: Value + ?Sized> Map<K, V> {
    /// Uses an embedded image. `Table::generate` and `fks emit rust` write the call, with the
    /// [`fingerprint`](Image::fingerprint) of the one image that the code was generated for.
    ///
    /// # Panics
    ///
    /// If `image` is another image, has other types, or has a damaged header or the wrong length.
    /// In a `static`, that is a compile error.
    pub const fn from_static(image: &'static [u8], fingerprint: u64) -> Self {
        let header = match Header::parse(image) {
            Ok(header) => header,
            Err(Refusal::NotAnImage) => panic!("the embedded file is not an fks image"),
            Err(Refusal::Version(_) | Refusal::Unknown(_)) => {
                panic!("the embedded image needs a newer fks")
            }
            Err(_) => panic!("the embedded image is damaged: build it again"),
        };
        assert!(
            header.file_bytes == image.len() as u64,
            "the embedded image is damaged, for its length is wrong: build it again"
        );
        assert!(
            Typed::<K, V>::NEW.can_read(header.types),
            "the embedded image has other key or value types: run `fks emit rust` again"
        );
        assert!(
            matches!(header::fingerprint(image), Some(found) if found == fingerprint),
            "the embedded image has changed since this code was generated: run `fks emit rust` again"
        );
        Self { image: Image { data: image, plan: Plan::new(header) }, types: Typed::NEW }
    }

    /// Uses an embedded folder of shards. `fks emit rust` writes the call.
    ///
    /// # Panics
    ///
    /// If `manifest` does not list just these `shards`. In a `static`, that is a compile error.
    #[allow(unsafe_code)]
    pub const fn from_static_shards(manifest: &'static [u8], shards: &'static [Self]) -> Self {
        const CHANGED: &str = "the embedded folder has changed since this code was generated: run `fks emit rust` again";
        let Ok(listed) = Manifest::parse(manifest) else { panic!("{}", CHANGED) };
        assert!(listed.shards as usize == shards.len(), "{}", CHANGED);
        let mut number = 0;
        while number < listed.shards {
            let image = &shards[number as usize].image;
            let Some(fingerprint) = header::fingerprint(image.data) else { panic!("{}", CHANGED) };
            assert!(image.is_listed(&listed, number, fingerprint), "{}", CHANGED);
            number += 1;
        }
        // SAFETY: a `Map` is a transparent `Image`, and these are static.
        let plan = unsafe { Plan::of_shards(shards as *const [Self] as *const [Image]) };
        Self { image: Image { data: manifest, plan }, types: Typed::NEW }
    }
}

impl<K: Key + ?Sized> Set<K> {
    /// Uses an embedded image.
    ///
    /// # Panics
    ///
    /// As [`Map::from_static`].
    pub const fn from_static(image: &'static [u8], fingerprint: u64) -> Self {
        Self { map: Map::from_static(image, fingerprint) }
    }

    /// Uses an embedded folder of shards.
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

impl<K: Key + ?Sized, T> ExprMap<K, T> {
    /// Uses an embedded image whose `u32` values are indices into `values`.
    ///
    /// # Panics
    ///
    /// As [`Map::from_static`].
    pub const fn from_static(image: &'static [u8], fingerprint: u64, values: &'static [T]) -> Self {
        Self { indices: Map::from_static(image, fingerprint), values }
    }
}
