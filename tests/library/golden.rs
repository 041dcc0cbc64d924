//! The images that every release must read. The README of each folder lists them.

use std::collections::BTreeSet;
use std::fs;
use std::net::IpAddr;
use std::path::{Path, PathBuf};

use fks::{Case, Image, Map, Structured, Type};
use fks_compiler::{Column, Duplicates, Layout, Table};

use crate::reference::{Reader, fields};

/// The folder of the images of format 2, within that of format 1.
const FORMAT_2: &str = "format-2/";

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/golden").join(name)
}

pub fn image(name: &str) -> Image<Vec<u8>> {
    Image::read(path(name)).unwrap()
}

/// One command of the README: its input, its output and its options.
struct Recipe {
    input: String,
    output: String,
    options: Vec<String>,
}

fn recipes() -> Vec<Recipe> {
    ["", FORMAT_2].into_iter().flat_map(recipes_in).collect()
}

fn recipes_in(folder: &str) -> Vec<Recipe> {
    let readme = fs::read_to_string(path(folder).join("README.md")).unwrap();
    let recipes = readme.lines().filter_map(|line| {
        let words: Vec<_> =
            line.strip_prefix("fks build ")?.split([' ', '=']).map(String::from).collect();
        Some(Recipe {
            input: folder.to_owned() + &words[0],
            output: folder.to_owned() + &words[2],
            options: words[3..].to_vec(),
        })
    });
    recipes.collect()
}

pub fn images() -> Vec<(String, Image<Vec<u8>>)> {
    let others = [
        "structured.fks",
        "unit-8.fks",
        "hinted.fks",
        "format-2/dense-parts-u32.fks",
        "format-2/dense-parts-str.fks",
        "format-2/dense-keyless-polynomial.fks",
    ]
    .map(String::from);
    let names = recipes().into_iter().map(|recipe| recipe.output).chain(others);
    names.map(|name| (name.clone(), image(&name))).collect()
}

impl Recipe {
    fn has(&self, option: &str) -> bool {
        self.options.iter().any(|word| word == option)
    }

    fn option(&self, option: &str) -> Option<&str> {
        Some(self.options.iter().skip_while(|word| *word != option).nth(1)?)
    }

    /// The index and the type of each column of the `side`, which is "key" or "value".
    fn columns(&self, side: &str) -> Vec<(usize, Type)> {
        use Type::*;
        let types = [
            Str, Bytes, Char, Bool, U8, U16, U32, U64, U128, I8, I16, I32, I64, I128, F32, F64,
            Hex, Uuid, Ip,
        ];
        let named = |name| types.into_iter().find(|one| one.to_string() == name).unwrap();
        let numbers =
            self.option(&format!("--{side}")).unwrap_or(if side == "key" { "1" } else { "2" });
        let indices = numbers.split(',').map(|number| number.parse::<usize>().unwrap() - 1);
        let types = self.option(&format!("--{side}-type")).unwrap_or("str").split(',').map(named);
        indices.zip(types.cycle()).filter(|_| side == "key" || !self.has("--set")).collect()
    }

    fn types(&self) -> (Type, Type) {
        let types = |side| Vec::from_iter(self.columns(side).into_iter().map(|(_, stored)| stored));
        let value = match types("value")[..] {
            [] => Type::Unit,
            [only] => only,
            _ => Type::Record,
        };
        (if let [only] = types("key")[..] { only } else { fields::key_type(&types("key")) }, value)
    }

    /// The entries of the input as they are stored, worked out without the compiler.
    fn entries(&self) -> Vec<(Vec<u8>, Vec<u8>)> {
        let stored = |text: &str, stored: Type| match (stored, stored.width()) {
            (Type::F32, _) => text.parse::<f32>().unwrap().to_le_bytes().to_vec(),
            (Type::F64, _) => text.parse::<f64>().unwrap().to_le_bytes().to_vec(),
            (Type::Char, _) => u32::from(text.parse::<char>().unwrap()).to_le_bytes().to_vec(),
            (Type::Bool, _) => vec![text.parse::<bool>().unwrap().into()],
            (Type::U128, _) => text.parse::<u128>().unwrap().to_le_bytes().to_vec(),
            (Type::Hex | Type::Uuid, _) => {
                let digits = text.trim_start_matches("0x").replace('-', "");
                let byte = |at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap();
                (0..digits.len()).step_by(2).map(byte).collect()
            }
            (Type::Ip, _) => match text.parse().unwrap() {
                IpAddr::V4(address) => address.octets().to_vec(),
                IpAddr::V6(address) => address.octets().to_vec(),
            },
            (_, Some(width)) => text.parse::<i128>().unwrap().to_le_bytes()[..width].to_vec(),
            (_, None) => text.as_bytes().to_vec(),
        };
        let (text, image) = (fs::read_to_string(path(&self.input)).unwrap(), image(&self.output));
        let item = |line: &str, side, join: fn(Reader<'_>, &[fields::Given]) -> Vec<u8>| {
            let given = self.columns(side).into_iter().map(|(index, own)| {
                let text = line.split('\t').nth(index).unwrap();
                (own, (!text.is_empty() || own.width().is_none()).then(|| stored(text, own)))
            });
            match &Vec::from_iter(given)[..] {
                [] => Vec::new(),
                [(_, only)] => only.clone().unwrap(),
                several => join(Reader(image.as_bytes()), several),
            }
        };
        text.lines()
            .map(|line| (item(line, "key", fields::key), item(line, "value", fields::record)))
            .collect()
    }

    fn table(&self) -> Table<'_> {
        let case = match self.option("--ignore-case") {
            None => Case::Exact,
            Some("ascii") => Case::Ascii,
            Some(_) => Case::Unicode,
        };
        let table = Table::from_file(path(&self.input)).verbatim().ignore_case(case);
        let types = |side| self.columns(side).into_iter().map(|(_, stored)| stored);
        let table = table.key_types(types("key")).value_types(types("value"));
        let table = if self.has("--set") { table.set() } else { table };
        let column = |text: &str| text.parse().map_or(text.into(), Column::Number);
        let table = self.option("--key").map(column).into_iter().fold(table, Table::key);
        let table = self.option("--value").map(column).into_iter().fold(table, Table::value);
        let table = table.seed(self.option("--seed").map_or(0, |seed| seed.parse().unwrap()));
        let table = if let Some(load) = self.option("--load") {
            table.load(load.parse().unwrap())
        } else {
            table
        };
        let table = if self.has("--compact") { table.compact() } else { table };
        let table = if self.has("--layout") { table.layout(Layout::Dense) } else { table };
        let table =
            if self.has("--duplicates") { table.duplicates(Duplicates::All) } else { table };
        let bits = self.option("--keyless").map(|bits| bits.parse().unwrap());
        let table = bits.into_iter().fold(table, Table::keyless);
        if self.has("--ordered") { table.ordered() } else { table }
    }
}

#[test]
fn every_image_is_listed_and_sound() {
    let files = ["", FORMAT_2].into_iter().flat_map(|folder| fs::read_dir(path(folder)).unwrap());
    let files = files.map(|file| file.unwrap().path());
    let count =
        files.filter(|file| file.extension().is_some_and(|extension| extension == "fks")).count();
    assert_eq!((images().len(), count), (99, 99));
    for (_, image) in images() {
        Reader(image.as_bytes()).check(&image.stats().unwrap());
    }
}

#[test]
fn every_image_holds_its_input() {
    for recipe in recipes() {
        let (image, entries) = (image(&recipe.output), recipe.entries());
        let value_type = image.element_type().unwrap_or(image.value_type());
        assert_eq!((image.key_type(), value_type), recipe.types());
        let rows =
            image.iter().flat_map(|(key, value)| image.elements(value).map(move |one| (key, one)));
        let (rows, reader) = (Vec::from_iter(rows), Reader(image.as_bytes()));
        assert_eq!(rows.len(), if recipe.has("--keyless") { 0 } else { entries.len() });
        for (key, _) in &entries {
            let values = entries.iter().filter(|entry| entry.0 == *key).map(|entry| &entry.1[..]);
            assert!(
                image.elements(image.get(key).unwrap()).eq(values.clone()),
                "{}",
                recipe.output
            );
            assert!(values.eq(reader.elements(reader.get(key).unwrap())));
        }
        let absent = Vec::from_iter([9].into_iter().chain(2..=16));
        let absent = &absent[..recipe.types().0.width().unwrap_or(5)];
        assert_eq!(image.get(absent).is_some(), recipe.option("--keyless") == Some("0"));
        if recipe.has("--ordered") {
            assert!(rows.into_iter().eq(entries.iter().map(|(key, value)| (&key[..], &value[..]))));
        }
    }
}

/// Run on other targets, this shows that their images are byte for byte the same.
#[test]
fn this_compiler_on_this_machine_writes_the_same_bytes() {
    for recipe in recipes_in(FORMAT_2) {
        assert!(
            recipe.table().to_bytes().unwrap() == image(&recipe.output).as_bytes(),
            "{}",
            recipe.output
        );
    }
    let helium = ("helium", 2_u8, Some(4.0026_f32), vec![3_u16, 400]);
    let elements = Table::from_serialized([("He", helium)]).to_bytes().unwrap();
    assert_eq!(Image::from_bytes(elements).unwrap().get(b"He"), image("structured.fks").get(b"He"));

    let entries = (0..100_000_u32).map(|n| ("é".repeat(n as usize % 20) + &n.to_string(), n));
    let large =
        Table::from_entries(entries).load(1.7).ordered().memory(1 << 20).to_bytes().unwrap();
    assert_eq!(xxhash_rust::xxh3::xxh3_64(&large), 0x65ff_04b3_c05e_ec44);
}

#[test]
fn the_special_images_of_format_1_are_what_they_are_named() {
    let stats = |name| image(name).stats().unwrap();
    assert_eq!((stats("textbook.fks").wide_buckets, stats("textbook.fks").largest_bucket), (1, 16));
    assert_eq!(["wide.fks", "wide-u16.fks"].map(|name| stats(name).wide_buckets), [1, 1]);
    let pool = image("pool.fks");
    let sizes = BTreeSet::from_iter(pool.iter().map(|(key, _)| pool.explain(key).cells));
    assert!(sizes.into_iter().eq([1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 24, 48]));
    let folded = Map::<str, str, _>::try_from(image("folded-length.fks")).unwrap();
    let respelled = folded.get_many(["k", "kelvin and scale", "ⱥⱥⱥⱥⱥⱥ", "maße"]);
    assert!(respelled.eq(["1", "2", "3", "4"].map(Some)));
    assert!(stats("fallback.fks").fallback_hash);
    assert_eq!(["boundary-2.fks", "boundary-4.fks"].map(|name| image(name).as_bytes()[20]), [2, 4]);
    assert_eq!(image("unit-8.fks").as_bytes()[21], 3);
    assert!(image("unit-8.fks").iter().eq(&image("ordered.fks")));
    let hinted = Map::<u64, str, _>::try_from(image("hinted.fks")).unwrap();
    assert_eq!(hinted.image().as_bytes()[12], 1 + 4);
    assert!((0..70).all(|key| hinted.get(&key) == Some(&key.to_string())));
    assert!(hinted.keys().eq(0..70));
    for (name, unicode) in
        [("case-ascii.fks", None), ("case-unicode.fks", Some("2")), ("fallback.fks", Some("2"))]
    {
        let map = Map::<str, str, _>::try_from(image(name)).unwrap();
        assert_eq!(
            (map.get("a key of more than sixteen bytes"), map.get("οδος")),
            (Some("4"), unicode)
        );
    }
    let elements = Map::<str, Structured, _>::try_from(image("structured.fks")).unwrap();
    let helium: (&str, u8, Option<f32>, Vec<u16>) = elements.get("He").unwrap().decode().unwrap();
    assert_eq!(helium, ("helium", 2, Some(4.0026), vec![3, 400]));
}

#[test]
fn the_special_images_of_format_2_are_what_they_are_named() {
    for recipe in recipes_in(FORMAT_2) {
        let layout = image(&recipe.output).stats().unwrap().layout;
        assert!(recipe.output.starts_with(&format!("{FORMAT_2}{layout}-")), "{}", recipe.output);
    }
    let image = |name: &str| image(&format!("{FORMAT_2}{name}.fks"));
    let stats = |name| image(name).stats().unwrap();
    assert_eq!([stats("direct-set").buckets, stats("direct-two-levels").buckets], [3 * 7, 64]);
    let large = stats("direct-large-bucket");
    assert_eq!((large.largest_bucket, large.bucket_loads()[0]), (9, 2));
    assert_eq!(large.cells - large.buckets, 64 + (large.keys - 9));
    assert!(stats("compact-fallback").fallback_hash);
    assert_eq!(["compact-wide", "compact-far"].map(|name| stats(name).wide_buckets), [1, 1]);
    let offset_size = |name| image(name).as_bytes()[21];
    assert_eq!(
        ["compact-u64-u64", "compact-ordered", "compact-offset-4"].map(offset_size),
        [1, 2, 4]
    );
    for (name, part_bits_at) in [("dense-parts-u32", 20), ("dense-parts-str", 320 + 2 * 24 + 14)] {
        let image = image(name);
        assert_eq!(image.as_bytes()[part_bits_at], 2);
        let key = |n: u32| {
            if name.ends_with("u32") { n.to_le_bytes().to_vec() } else { n.to_string().into() }
        };
        assert!((0..200).all(|n| image.get(&key(n)).is_some() == (10..60).contains(&n)));
    }
    let polynomial = image("dense-keyless-polynomial");
    assert!(polynomial.stats().unwrap().fallback_hash);
    assert_eq!([&b""[..], b"ant"].map(|key| polynomial.get(key).unwrap()[0]), [0, 1]);
    // After 128 filters come the words. The second is that of a far bucket that is not wide.
    assert_eq!(image("compact-far").as_bytes()[320 + 2 * 128..][..4], [255, 0, 255, 1]);
}
