//! A table as a `static`, from a build script.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{env, fs};

use fks::Image;
use fks_format::Type;

use super::Table;
use crate::codegen::{self, Expressions, Visibility};
use crate::input::Input;
use crate::options::Building;
use crate::text::{named, shown};
use crate::{Duplicates, Error, Result, Summary};

/// For build scripts.
impl Table<'_> {
    /// Declares that the values are Rust expressions of type `rust_type`, and makes the `static`
    /// an `fks::ExprMap`. Both are evaluated where `fks::include_table!` stands. Under
    /// [`Duplicates::All`], each key has a slice of them.
    ///
    /// This is the only way for input to become source code, so use it on input that you trust as
    /// you trust your code.
    ///
    /// ```no_run
    /// fks_compiler::Table::from_entries([("if", "Token::If"), ("while", "Token::While")])
    ///     .expressions("Token")
    ///     .generate("KEYWORDS")?;
    /// # Ok::<(), fks_compiler::Error>(())
    /// ```
    pub fn expressions(mut self, rust_type: impl Into<String>) -> Self {
        self.declaration.expression_type = Some(rust_type.into());
        self
    }

    /// The visibility of the `static`. The default is private.
    pub fn visibility(mut self, visibility: Visibility) -> Self {
        self.declaration.visibility = visibility;
        self
    }

    /// The doc comment of the `static`.
    pub fn doc(mut self, text: impl Into<String>) -> Self {
        self.declaration.doc = Some(text.into());
        self
    }

    /// Compiles the image into Cargo's `OUT_DIR`, with the code that `fks::include_table!(NAME)`
    /// includes. Cargo is told to run the script again when an input file changes, and is given
    /// any warnings. Output that has not changed is not rewritten.
    ///
    /// ```no_run
    /// fks_compiler::Table::from_file("words.tsv").values::<u32>().generate("WORDS")?;
    /// # Ok::<(), fks_compiler::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`to_bytes`](Self::to_bytes), or if `name` is not an identifier or was used before, or
    /// outside a build script.
    pub fn generate(mut self, name: &str) -> Result<Summary> {
        codegen::check_name(name)?;
        let folder = env::var_os("OUT_DIR").map(PathBuf::from).ok_or_else(|| {
            Error::options(
                "OUT_DIR is not set",
                "call `generate` in build.rs, and `save` elsewhere",
            )
        })?;
        self.building.temp_dir.get_or_insert_with(|| folder.clone());
        for input in self.inputs() {
            if let Input::File(path) = input {
                watch(path);
            }
        }
        let mut declaration = std::mem::take(&mut self.declaration);
        let (mut image, mut expressions) = (Vec::new(), None);
        let summary = match declaration.expression_type.take() {
            None => self.compile(&mut image)?,
            Some(rust_type) => {
                let has_lists = self.building.duplicates == Duplicates::All;
                let rust_type = if has_lists { format!("&[{rust_type}]") } else { rust_type };
                let (summary, sources) = self.compile_expressions(&mut image)?;
                expressions = Some(Expressions { rust_type, sources });
                summary
            }
        };
        summary.warnings().flat_map(str::lines).for_each(|line| println!("cargo:warning={line}"));

        claim(name)?;
        // The code finds the image beside itself, so it names no path of the building machine.
        let file = format!("{name}.fks");
        let path = format!("{file:?}");
        let code =
            declaration.write(name, &Image::from_bytes(&image)?, &path, expressions.as_ref());
        write_if_changed(&folder.join("fks"), &file, &image)?;
        write_if_changed(&folder.join("fks"), &format!("{name}.rs"), code.as_bytes())?;
        Ok(summary)
    }

    /// Compiles a map from keys to indices, and gives the distinct expressions that they index.
    /// Those are sorted, so the image does not depend on the order of the input.
    fn compile_expressions(mut self, image: &mut Vec<u8>) -> Result<(Summary, Vec<String>)> {
        if *self.reading.value_type.get_or_insert(Type::Str) != Type::Str {
            let help = "leave out `values`, `value_type` and `set`";
            return Err(Error::options("expressions are text, not another type", help));
        }
        let building = Building { duplicates: Duplicates::Error, ..self.building.clone() };
        let mut text = Vec::new();
        let summary = self.compile(&mut text)?;
        let text = Image::from_bytes(text)?;
        let has_blank = |value| text.elements(value).any(|one| one.trim_ascii().is_empty());
        if let Some((key, _)) = text.iter().find(|(_, value)| has_blank(value)) {
            let message = format!("the expression for {} is empty", shown(key, text.key_type()));
            return Err(Error::input(message, "give every key a Rust expression"));
        }
        let sources = Vec::from_iter(BTreeSet::from_iter(text.iter().map(|(_, source)| source)));
        let indices = Table::computed(text.key_type(), Type::U32, |push| {
            text.iter().try_for_each(|(key, source)| {
                let index = sources.partition_point(|&other| other < source) as u32;
                push(key, &index.to_le_bytes())
            })
        });
        let headers = Table { building, ..indices }.compile(image)?.headers;
        let sources = sources.iter().map(|source| {
            // The line end keeps a comment from swallowing the comma.
            let all =
                Vec::from_iter(text.elements(source).map(String::from_utf8_lossy)).join("\n, ");
            if text.element_type().is_some() { format!("&[{all}\n]") } else { all }
        });
        let entries =
            if text.element_type().is_some() { text.len() as u64 } else { summary.entries };
        Ok((Summary { headers, entries, ..summary }, sources.collect()))
    }
}

/// Has Cargo run the script again when `path` changes. It refuses `cargo::` in a package that
/// supports Rust before 1.77, and can be told of a name with a line end in it only by its folder.
fn watch(path: &Path) {
    let folders = path.ancestors().filter_map(Path::to_str);
    let watched = folders.filter(|name| !name.is_empty()).find(|name| !name.contains(['\n', '\r']));
    println!("cargo:rerun-if-changed={}", watched.unwrap_or("."));
}

/// Refuses a name that this script has used, whose files a second table would silently replace.
fn claim(name: &str) -> Result<()> {
    static CLAIMED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if CLAIMED.lock().unwrap_or_else(PoisonError::into_inner).insert(name.to_owned()) {
        return Ok(());
    }
    Err(Error::options(
        format!("a table called {name} was generated already"),
        "give each table its own name",
    ))
}

/// Leaves an identical file alone, for a new modification time would make Cargo rebuild.
fn write_if_changed(folder: &Path, file: &str, contents: &[u8]) -> Result<()> {
    let path = folder.join(file);
    if fs::read(&path).is_ok_and(|old| old == contents) {
        return Ok(());
    }
    let written = fs::create_dir_all(folder).and_then(|()| fs::write(&path, contents));
    written.map_err(|error| Error::io(format_args!("write {}", named(&path)), error))
}
