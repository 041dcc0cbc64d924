//! Generating a table as a `static`, from a build script.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{env, fs};

use fks::Image;
use fks_format::Type;
use fks_input::Input;
use fks_input::render::show;
use fks_options::message::display_path;
use fks_options::{Diagnostic, Duplicates, EntryTypes, ItemType, Options, Result};

use super::builder::Table;
use crate::codegen::{self, Declaration, Expressions, Visibility};
use crate::error::{Error, image_error};
use crate::image_types::entry_types;
use crate::job::{Job, Source, Watcher};
use crate::summary::Summary;

/// Methods for build scripts.
impl Table<'_> {
    /// Declares that the values are Rust expressions of the type `rust_type`, so that the `static`
    /// is an `fks::ExprMap`. The type and the expressions are compiled at the place where
    /// `fks::include_table!` is used. Under [`Duplicates::All`], the value of each key is a slice
    /// of expressions.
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

    /// Sets the visibility of the `static`. By default it is private.
    pub fn visibility(mut self, visibility: Visibility) -> Self {
        self.declaration.visibility = visibility;
        self
    }

    /// Sets the doc comment of the `static`. The default describes its types and its size.
    pub fn doc(mut self, text: impl Into<String>) -> Self {
        self.declaration.doc = Some(text.into());
        self
    }

    /// Sets the path by which the generated code refers to the `fks` crate. The default is `::fks`.
    ///
    /// A library that re-exports `fks` can use this to generate tables for its own dependents, which then
    /// need no dependency on `fks`.
    pub fn crate_path(mut self, path: impl Into<String>) -> Self {
        self.declaration.crate_path = Some(path.into());
        self
    }

    /// Compiles the table, and returns a constant Rust expression that contains its image.
    ///
    /// The expression refers to no file. So it can be a value of another table, be parsed into tokens for
    /// `quote!`, or be written to a source file that is checked in. Its type is the one that
    /// [`generate`](Self::generate) would declare, and the type of [`expressions`](Self::expressions) can
    /// be `"_"`. A large table compiles faster with `generate`.
    ///
    /// This method prints nothing. To see warnings about an input file, use [`watch`](Self::watch).
    ///
    /// ```
    /// use fks_compiler::Table;
    ///
    /// let french = Table::from_entries([("cat", "chat")]).to_expression()?;
    /// let languages = Table::from_entries([("fr", french)]).expressions("fks::Map<str, str>");
    /// let source = format!(
    ///     "static WORDS: fks::ExprMap<str, fks::Map<str, str>> = {};",
    ///     languages.to_expression()?
    /// );
    /// # Ok::<(), fks_compiler::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`to_bytes`](Self::to_bytes).
    pub fn to_expression(mut self) -> Result<String, Error> {
        let declaration = std::mem::take(&mut self.declaration);
        self.finish(|job, watcher| {
            let (image, _, expressions) = build(job, watcher, &declaration)?;
            declaration.as_expression(&image, expressions.as_ref())
        })
    }

    /// Compiles the table into Cargo's `OUT_DIR`, together with the code that
    /// `fks::include_table!(NAME)` includes.
    ///
    /// Cargo is told to run the build script again when an input file changes, and shows any
    /// warnings. Files whose contents have not changed are not rewritten, so they cause no rebuild.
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
    pub fn generate(mut self, name: &str) -> Result<Summary, Error> {
        let declaration = std::mem::take(&mut self.declaration);
        self.finish(|job, watcher| generate(job, watcher, &declaration, name))
    }
}

fn generate(
    mut job: Job<'_>,
    watcher: &Watcher<'_>,
    declaration: &Declaration,
    name: &str,
) -> Result<Summary> {
    codegen::check_name(name)?;
    let folder = env::var_os("OUT_DIR").map(PathBuf::from).ok_or_else(|| {
        Diagnostic::options(
            "OUT_DIR is not set",
            "call `generate` in build.rs, and `save` elsewhere",
        )
    })?;
    job.options.temp_dir.get_or_insert_with(|| folder.clone());
    for input in job.source.inputs() {
        if let Input::File(path) = input {
            rerun_if_changed(path);
        }
    }
    job.options.changes().for_each(rerun_if_changed);
    let (image, summary, expressions) = build(job, watcher, declaration)?;
    summary.warnings().flat_map(str::lines).for_each(|line| println!("cargo:warning={line}"));

    reserve_name(name)?;
    // The code finds the image beside itself, so it contains no path of the machine that built it.
    let file = format!("{name}.fks");
    let code = declaration.as_static(name, &image, &format!("{file:?}"), expressions.as_ref())?;
    write_if_changed(&folder.join("fks"), &file, image.as_bytes())?;
    write_if_changed(&folder.join("fks"), &format!("{name}.rs"), code.as_bytes())?;
    Ok(summary)
}

/// Builds the image in memory, with its expressions if it has any.
fn build(
    job: Job<'_>,
    watcher: &Watcher<'_>,
    declaration: &Declaration,
) -> Result<(Image<Vec<u8>>, Summary, Option<Expressions>)> {
    declaration.crate_path.as_deref().map_or(Ok(()), codegen::check_path)?;
    let (image, summary, expressions) = match &declaration.expression_type {
        None => job.build_in_memory(watcher).map(|(image, summary)| (image, summary, None))?,
        Some(rust_type) => {
            let (image, summary, expressions) = build_expressions(job, watcher, rust_type)?;
            (image, summary, Some(expressions))
        }
    };
    Ok((Image::from_bytes(image).map_err(image_error)?, summary, expressions))
}

/// Builds a map from keys to indices, and returns it with the distinct expressions that the indices
/// refer to. Those are sorted, so that the image does not depend on the order of the input.
fn build_expressions(
    mut job: Job<'_>,
    watcher: &Watcher<'_>,
    rust_type: &str,
) -> Result<(Vec<u8>, Summary, Expressions)> {
    if job.options.set || !matches!(job.options.value_type[..], [] | [Type::Str]) {
        let help = "leave out `values`, `value_type` and `set`";
        return Err(Diagnostic::options("expressions are text, not another type", help));
    }
    if job.options.keyless.is_some() {
        let help = "leave out `keyless`, or store numbers that index an array of your own";
        return Err(Diagnostic::options("an `ExprMap` cannot be keyless", help));
    }
    job.options.value_type = vec![Type::Str];
    let options = Options {
        value_type: Vec::new(),
        duplicates: Some(Duplicates::Error),
        ..job.options.clone()
    };
    let (text, summary) = job.build_in_memory(watcher)?;
    let text = Image::from_bytes(text).map_err(image_error)?;
    let EntryTypes { key: key_type, value } = entry_types(&text);
    if value.has_fields() {
        return Err(Diagnostic::options(
            "an expression is one column, not several",
            "choose one with `value`",
        ));
    }
    let has_blank = |value| text.elements(value).any(|one| one.trim_ascii().is_empty());
    if let Some((key, _)) = text.iter().find(|(_, value)| has_blank(value)) {
        let message = format!("the expression for {} is empty", show(key, &key_type));
        return Err(Diagnostic::input(message, "give every key a Rust expression"));
    }
    let sources = Vec::from_iter(BTreeSet::from_iter(text.iter().map(|(_, source)| source)));
    let types = EntryTypes { key: key_type, value: ItemType::scalar(Type::U32) };
    let indices = Source::computed(types, |_, push| {
        text.iter().try_for_each(|(key, source)| {
            let index = sources.partition_point(|&other| other < source) as u32;
            push(key, &index.to_le_bytes())
        })
    });
    let (image, Summary { types, headers, fingerprint, .. }) =
        Job { source: indices, options }.build_in_memory(&Watcher::default())?;

    let has_lists = text.element_type().is_some();
    let sources = sources.iter().map(|source| {
        // The line end keeps a comment in an expression from swallowing the comma.
        let all = Vec::from_iter(text.elements(source).map(String::from_utf8_lossy)).join("\n, ");
        if has_lists { format!("&[{all}\n]") } else { all }
    });
    let rust_type = if has_lists { format!("&[{rust_type}]") } else { rust_type.to_owned() };
    let entries = if has_lists { text.len() as u64 } else { summary.entries };
    let summary = Summary { types, headers, entries, fingerprint, ..summary };
    Ok((image, summary, Expressions { rust_type, sources: sources.collect() }))
}

/// Tells Cargo to run the build script again when `path` changes.
///
/// It uses the old `cargo:` prefix, because Cargo rejects `cargo::` in a package that supports Rust
/// before 1.77. A path with a line end in it cannot be given to Cargo, so its folder is watched
/// instead.
fn rerun_if_changed(path: &Path) {
    let folders = path.ancestors().filter_map(Path::to_str);
    let watched = folders.filter(|name| !name.is_empty()).find(|name| !name.contains(['\n', '\r']));
    println!("cargo:rerun-if-changed={}", watched.unwrap_or("."));
}

/// Rejects a name that this script has already used, because a second table would silently replace
/// the files of the first.
fn reserve_name(name: &str) -> Result<()> {
    static CLAIMED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if CLAIMED.lock().unwrap_or_else(PoisonError::into_inner).insert(name.to_owned()) {
        return Ok(());
    }
    Err(Diagnostic::options(
        format!("a table called {name} was generated already"),
        "give each table its own name",
    ))
}

/// Writes a file unless it already has these contents. A new modification time would make Cargo
/// rebuild.
fn write_if_changed(folder: &Path, file: &str, contents: &[u8]) -> Result<()> {
    let path = folder.join(file);
    if fs::read(&path).is_ok_and(|old| old == contents) {
        return Ok(());
    }
    let written = fs::create_dir_all(folder).and_then(|()| fs::write(&path, contents));
    written.map_err(|error| Diagnostic::io(format_args!("write {}", display_path(&path)), error))
}
