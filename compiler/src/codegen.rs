//! Generating the Rust source that embeds an image. Keys and values never appear in that source,
//! unless the values were declared to be expressions.

mod declaration;
mod item_types;
pub(crate) mod location;

use std::fmt::Write as _;
use std::fs;
use std::path::Path;

use fks::Image;
use fks_format::manifest::Manifest;
use fks_format::{manifest, shard};
use fks_options::message::{Quoted, display_path};
use fks_options::{Diagnostic, ErrorKind, Result};

use self::declaration::fingerprint;
pub use self::declaration::{Declaration, Expressions, Visibility};
use crate::error::image_error;

/// Returns Rust source that embeds the image or the folder of shards at `path`, as a typed `static`
/// called `name`. This is what `fks emit rust` prints.
///
/// It is meant for an image that is checked in. If the image changes, the source stops compiling
/// until it is emitted again.
///
/// The source locates the image relative to the root of the Cargo package that contains `path`. If
/// the image is higher up in a workspace, the package of the current folder is used. If there is no
/// package, the source has the absolute path. `path` may be a symbolic link.
///
/// ```no_run
/// use fks_compiler::{Visibility, emit_rust};
///
/// let source = emit_rust("src/words.fks", "WORDS", Visibility::Crate, None)?;
/// std::fs::write("src/words.rs", source)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If `name` is not an identifier, or the file is not a valid image.
pub fn emit_rust(
    path: impl AsRef<Path>,
    name: &str,
    visibility: Visibility,
    doc: Option<&str>,
) -> Result<String, crate::error::Error> {
    let path = path.as_ref();
    check_name(name)?;
    let declaration =
        Declaration { visibility, doc: doc.map(str::to_owned), ..Declaration::default() };
    if path.join(manifest::FILE).is_file() {
        return Ok(declaration.write_folder(name, path)?);
    }
    Ok(declaration.as_static(name, &read_image(path)?, &location::expression(path)?, None)?)
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |error| Diagnostic::io(format_args!("read {}", display_path(path)), error);
    if !fs::metadata(path).map_err(unreadable)?.is_file() {
        return Err(unreadable(std::io::Error::other("only a regular file can be embedded")));
    }
    fs::read(path).map_err(unreadable)
}

fn read_image(path: &Path) -> Result<Image<Vec<u8>>> {
    let image = Image::from_bytes(read(path)?).and_then(|image| image.verify().map(|()| image));
    image.map_err(|error| image_error(error).at(format_args!("in {}", display_path(path))))
}

impl Declaration {
    /// The source of the `static` for a folder of shards.
    fn write_folder(&self, name: &str, folder: &Path) -> Result<String> {
        let path = folder.join(manifest::FILE);
        let damaged = |file: &Path| {
            let message = format!("damaged folder: {} does not fit the rest", display_path(file));
            Diagnostic::new(ErrorKind::Image, message, "fks verify tells more")
        };
        let bytes = read(&path)?;
        let listed = Manifest::parse(&bytes).map_err(|_| damaged(&path))?;
        let (mut shards, mut loaded) = (String::new(), Vec::new());
        let file_of = |shard: shard::Name| folder.join(shard.to_string());
        let images = listed.load_shards(
            |shard| Ok((read_image(&file_of(shard))?, file_of(shard))),
            |(image, _)| image.as_bytes(),
            |shard| damaged(&file_of(shard)),
        );
        for shard in images {
            let (image, file) = shard?;
            let (file, fingerprint) = (location::expression(&file)?, fingerprint(&image));
            let kind = declaration::kind_of(&image);
            let _ = writeln!(
                shards,
                "        ::fks::{kind}Map::from_static(include_bytes!({file}), {fingerprint}),"
            );
            loaded.push(image);
        }
        let (head, path) = (self.head(name, &loaded, None)?, location::expression(&path)?);
        Ok(format!(
            "{head}from_static_shards(\n    include_bytes!({path}),\n    &[\n{shards}    ],\n);\n"
        ))
    }
}

/// Rejects a name that is not a Rust identifier, because it could inject code or lead to another
/// path.
pub(crate) fn check_name(name: &str) -> Result<()> {
    const RESERVED: &str = "_ Self abstract as async await become box break const continue crate \
        do dyn else enum extern false final fn for gen if impl in let loop macro match mod move \
        mut override priv pub ref return self static struct super trait true try type typeof \
        unsafe unsized use virtual where while yield";
    if is_word(name) && !RESERVED.split(' ').any(|word| word == name) {
        return Ok(());
    }
    let message = format!("{} is not a Rust identifier", Quoted(name.as_bytes()));
    Err(Diagnostic::options(
        message,
        "use letters, digits and underscores, as in STOP_WORDS, and no keyword",
    ))
}

/// Rejects text that is not a Rust path, such as `::library::fks` or `$crate::fks`.
pub(crate) fn check_path(path: &str) -> Result<()> {
    let rest = path.strip_prefix("::").or(path.strip_prefix('$')).unwrap_or(path);
    if rest.split("::").all(|segment| is_word(segment.strip_prefix("r#").unwrap_or(segment))) {
        return Ok(());
    }
    let message = format!("{} is not a Rust path", Quoted(path.as_bytes()));
    Err(Diagnostic::options(
        message,
        "give `crate_path` the path of the fks crate, as in ::my_library::fks",
    ))
}

/// Whether `text` is an identifier or a keyword.
fn is_word(text: &str) -> bool {
    let mut letters = text.chars();
    letters.next().is_some_and(|c| c == '_' || unicode_ident::is_xid_start(c))
        && letters.all(unicode_ident::is_xid_continue)
}
