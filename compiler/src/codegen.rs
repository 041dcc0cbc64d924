//! Generating the Rust source that embeds an image. Keys and values never appear in that source,
//! unless the values were declared to be expressions.

mod location;

use std::fmt::Write as _;
use std::fs;
use std::path::Path;

use fks::Image;
use fks_format::manifest::Manifest;
use fks_format::{Type, Types, manifest, shard};
use fks_options::message::{Count, Quoted, display_path};
use fks_options::{Diagnostic, ErrorKind, Result};

use crate::error::image_error;
use crate::image_types::types_of;

/// Who can see a generated `static`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Visibility {
    /// Only the module that includes it.
    #[default]
    Private,
    /// `pub(super)`.
    Super,
    /// `pub(crate)`.
    Crate,
    /// `pub`.
    Public,
}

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
        Declaration { visibility, doc: doc.map(str::to_owned), expression_type: None };
    if path.join(manifest::FILE).is_file() {
        return Ok(declaration.write_folder(name, path)?);
    }
    Ok(declaration.write(name, &read_image(path)?, &location::expression(path)?, None))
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

/// How a `static` is declared.
#[derive(Clone, Debug, Default)]
pub(crate) struct Declaration {
    pub visibility: Visibility,
    pub doc: Option<String>,
    pub expression_type: Option<String>,
}

/// The values that an image's indices stand for.
pub(crate) struct Expressions {
    pub rust_type: String,
    pub sources: Vec<String>,
}

impl Declaration {
    /// The source of the `static`. `path` is an expression for `include_bytes!`.
    pub fn write(
        &self,
        name: &str,
        image: &Image<impl AsRef<[u8]>>,
        path: &str,
        expressions: Option<&Expressions>,
    ) -> String {
        let mut code = self.head(name, types_of(image), image.len(), expressions);
        let fingerprint = fingerprint(image);
        let _ = writeln!(code, "from_static(\n    include_bytes!({path}),\n    {fingerprint},");
        if let Some(Expressions { rust_type, sources }) = expressions {
            let len = sources.len();
            let _ = writeln!(code, "    {{\n        static FKS_VALUES: [{rust_type}; {len}] = [");
            for source in sources {
                // A line comment at the end of an expression must not swallow the comma.
                let end = if source.contains("//") { "\n," } else { "," };
                let _ = writeln!(code, "            {source}{end}");
            }
            code += "        ];\n        &FKS_VALUES\n    },\n";
        }
        code + ");\n"
    }

    /// The source of the `static` for a folder of shards.
    fn write_folder(&self, name: &str, folder: &Path) -> Result<String> {
        let path = folder.join(manifest::FILE);
        let damaged = |file: &Path| {
            let message = format!("damaged folder: {} does not fit the rest", display_path(file));
            Diagnostic::new(ErrorKind::Image, message, "fks verify tells more")
        };
        let bytes = read(&path)?;
        let listed = Manifest::parse(&bytes).map_err(|_| damaged(&path))?;
        let (mut shards, mut keys, mut types) =
            (String::new(), 0, Types::new(Type::Str, Type::Unit));
        let file_of = |shard: shard::Name| folder.join(shard.to_string());
        let images = listed.load_shards(
            |shard| Ok((read_image(&file_of(shard))?, file_of(shard))),
            |(image, _)| image.as_bytes(),
            |shard| damaged(&file_of(shard)),
        );
        for loaded in images {
            let (image, file) = loaded?;
            (keys, types) = (keys + image.len(), types_of(&image));
            let (file, fingerprint) = (location::expression(&file)?, fingerprint(&image));
            let _ = writeln!(
                shards,
                "        ::fks::Map::from_static(include_bytes!({file}), {fingerprint}),"
            );
        }
        let (head, path) = (self.head(name, types, keys, None), location::expression(&path)?);
        Ok(format!(
            "{head}from_static_shards(\n    include_bytes!({path}),\n    &[\n{shards}    ],\n);\n"
        ))
    }

    /// The declaration up to the name of its constructor.
    fn head(
        &self,
        name: &str,
        types: Types,
        keys: usize,
        expressions: Option<&Expressions>,
    ) -> String {
        let key = rust_type(types.key);
        let (container, parameters) = match (expressions, types.value, types.element) {
            (Some(values), ..) => ("ExprMap", format!("{key}, {}", values.rust_type)),
            (None, Type::Unit, _) => ("Set", key),
            (None, _, Some(one)) => ("Map", format!("{key}, ::fks::List<{}>", rust_type(one))),
            (None, value, None) => ("Map", format!("{key}, {}", rust_type(value))),
        };
        let visibility = match self.visibility {
            Visibility::Private => "",
            Visibility::Super => "pub(super) ",
            Visibility::Crate => "pub(crate) ",
            Visibility::Public => "pub ",
        };
        let doc = self.doc.clone().unwrap_or_else(|| {
            let kind = expressions.map_or_else(|| types.to_string(), |_| "a map".to_owned());
            format!("An fks table: {kind}, with {}.", Count(keys as u64, "key"))
        });
        let lints = expressions.map_or("", |_| "#[allow(clippy::type_complexity)]\n");
        format!(
            "// Generated by fks. Do not edit.\n\
             #[doc = {doc:?}]\n{lints}\
             {visibility}static {name}: ::fks::{container}<{parameters}> = ::fks::{container}::"
        )
    }
}

fn fingerprint(image: &Image<impl AsRef<[u8]>>) -> String {
    let [a, b, c, d] = [48, 32, 16, 0].map(|shift| (image.fingerprint() >> shift) as u16);
    format!("0x{a:04x}_{b:04x}_{c:04x}_{d:04x}")
}

fn rust_type(stored: Type) -> String {
    match stored {
        Type::Bytes => "[u8]".to_owned(),
        Type::Structured => "::fks::Structured".to_owned(),
        _ => stored.to_string(),
    }
}

/// Rejects a name that is not a Rust identifier, because it could inject code or lead to another
/// path.
pub(crate) fn check_name(name: &str) -> Result<()> {
    const RESERVED: &str = "_ Self abstract as async await become box break const continue crate \
        do dyn else enum extern false final fn for gen if impl in let loop macro match mod move \
        mut override priv pub ref return self static struct super trait true try type typeof \
        unsafe unsized use virtual where while yield";
    let mut letters = name.chars();
    let well_formed = letters.next().is_some_and(|c| c == '_' || unicode_ident::is_xid_start(c))
        && letters.all(unicode_ident::is_xid_continue);
    if well_formed && !RESERVED.split(' ').any(|word| word == name) {
        return Ok(());
    }
    let message = format!("{} is not a Rust identifier", Quoted(name.as_bytes()));
    Err(Diagnostic::options(
        message,
        "use letters, digits and underscores, as in STOP_WORDS, and no keyword",
    ))
}
