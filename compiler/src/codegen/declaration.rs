//! The Rust source of one table: its type, and the expression or the `static` that holds it.

use std::fmt::Write as _;
use std::slice;

use fks::Image;
use fks_format::rust_type::RustType;
use fks_format::{Type, types};
use fks_options::message::Count;
use fks_options::{Result, Side};

use super::item_types::{pointer_bits, spelled};
use crate::image_types::{entry_types, types_of};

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

/// How a table is to be declared.
#[derive(Clone, Debug, Default)]
pub struct Declaration {
    pub visibility: Visibility,
    pub doc: Option<String>,
    pub expression_type: Option<String>,
    /// The path of the runtime crate, if it is not `::fks`.
    pub crate_path: Option<String>,
    /// The Rust types of the keys and of the values, if they are known apart from the image.
    pub key: Option<RustType>,
    pub value: Option<RustType>,
}

/// The values that an image's indices stand for.
pub struct Expressions {
    pub rust_type: String,
    pub sources: Vec<String>,
}

impl Expressions {
    /// The expressions as the items of an array, each on a line with this `indent`.
    fn items(&self, indent: usize) -> String {
        // A line comment at the end of an expression must not swallow the comma.
        let item = |source: &String| {
            format!("{:indent$}{source}{}\n", "", if source.contains("//") { "\n," } else { "," })
        };
        self.sources.iter().map(item).collect()
    }
}

impl Declaration {
    /// The source of a `static` called `name`. `path` is an expression for `include_bytes!`.
    pub fn as_static(
        &self,
        name: &str,
        image: &Image<impl AsRef<[u8]>>,
        path: &str,
        expressions: Option<&Expressions>,
    ) -> Result<String> {
        let mut code = self.head(name, slice::from_ref(image), expressions)?;
        let _ = writeln!(
            code,
            "from_static(\n    include_bytes!({path}),\n    {},",
            fingerprint(image)
        );
        if let Some(expressions @ Expressions { rust_type, sources }) = expressions {
            let (len, items) = (sources.len(), expressions.items(12));
            let _ = writeln!(
                code,
                "    {{\n        static FKS_VALUES: [{rust_type}; {len}] = [\n{items}        ];"
            );
            code += "        &FKS_VALUES\n    },\n";
        }
        Ok(code + ");\n" + &self.target_check(image, expressions)?)
    }

    /// The source of a constant expression that contains the bytes of the image.
    pub fn as_expression(
        &self,
        image: &Image<impl AsRef<[u8]>>,
        expressions: Option<&Expressions>,
    ) -> Result<String> {
        let (fks, check) = (self.fks(), self.target_check(image, expressions)?);
        let (container, parameters) = self.rust_type(slice::from_ref(image), expressions)?;
        let arguments = format!("{}, {}", byte_string(image.as_bytes()), fingerprint(image));
        Ok(match expressions {
            None => format!(
                "const {{ {check}{fks}::{container}::<{parameters}>::from_static({arguments}) }}"
            ),
            // Outside the `const` block, the values can refer to the `static` that contains them.
            Some(expressions) => format!(
                "{fks}::{container}::<{parameters}> {{\n    \
                 indices: const {{ {check}{fks}::Map::from_static({arguments}) }},\n    \
                 values: &[\n{}    ],\n}}",
                expressions.items(8)
            ),
        })
    }

    /// The declaration of a `static`, up to the name of its constructor. `files` are the one image
    /// of the table, or all its shards.
    pub(super) fn head(
        &self,
        name: &str,
        files: &[Image<impl AsRef<[u8]>>],
        expressions: Option<&Expressions>,
    ) -> Result<String> {
        let (fks, (container, parameters)) = (self.fks(), self.rust_type(files, expressions)?);
        let visibility = match self.visibility {
            Visibility::Private => "",
            Visibility::Super => "pub(super) ",
            Visibility::Crate => "pub(crate) ",
            Visibility::Public => "pub ",
        };
        let doc = self.doc.clone().unwrap_or_else(|| {
            let (image, keys) = (&files[0], files.iter().map(|file| file.len() as u64).sum());
            let kind = expressions.map_or_else(
                || entry_types(image).describe(types_of(image)),
                |_| "a map".to_owned(),
            );
            format!("An fks table: {kind}, with {}.", Count(keys, "key"))
        });
        let may_be_complex = expressions.is_some() || parameters.contains('(');
        let lints = if may_be_complex { "#[allow(clippy::type_complexity)]\n" } else { "" };
        Ok(format!(
            "// Generated by fks. Do not edit.\n\
             #[doc = {doc:?}]\n{lints}\
             {visibility}static {name}: {fks}::{container}<{parameters}> = {fks}::{container}::"
        ))
    }

    fn fks(&self) -> &str {
        self.crate_path.as_deref().unwrap_or("::fks")
    }

    /// The name of the table's type, and its parameters.
    fn rust_type(
        &self,
        files: &[Image<impl AsRef<[u8]>>],
        expressions: Option<&Expressions>,
    ) -> Result<(String, String)> {
        let image = &files[0];
        let mut fields = Vec::from_iter(image.value_fields());
        for file in files {
            fields
                .iter_mut()
                .zip(file.value_fields())
                .for_each(|(all, own)| all.has_nulls |= own.has_nulls);
        }
        let [key, item] = self.known_types(image, expressions);
        let (fks, key) = (self.fks(), spelled(key, image.key_type(), image.key_fields())?);
        let item = spelled(item, types_of(image).item(), fields.into_iter())?;
        let (container, parameters) = match (expressions, image.value_type()) {
            (Some(values), _) => ("ExprMap", format!("{key}, {}", values.rust_type)),
            (None, Type::Unit) => ("Set", key),
            (None, Type::List) => ("Map", format!("{key}, {fks}::List<{item}>")),
            (None, Type::Structured) => ("Map", format!("{key}, {fks}::Structured")),
            (None, _) => ("Map", format!("{key}, {item}")),
        };
        Ok((kind_of(image).to_owned() + container, parameters))
    }

    /// The Rust types of the keys, and of the values or their elements, if they are known apart from the image.
    fn known_types(
        &self,
        image: &Image<impl AsRef<[u8]>>,
        expressions: Option<&Expressions>,
    ) -> [Option<RustType>; 2] {
        // An option such as `number` can have replaced the values of the iterator.
        let item = types_of(image).item();
        let is_item = |known: &RustType| {
            known.stored() == types::without_notation(item)
                || known.is_packed() && item == Type::Record
        };
        [self.key, self.value.filter(is_item).filter(|_| expressions.is_none())]
    }

    /// Checks that every entry fits its Rust type. Returns the code that rejects a target whose `usize`
    /// is too narrow for one of them, which is usually none.
    fn target_check(
        &self,
        image: &Image<impl AsRef<[u8]>>,
        expressions: Option<&Expressions>,
    ) -> Result<String> {
        let (types, mut bits) = (entry_types(image), 0);
        let known = self
            .known_types(image, expressions)
            .map(|known| known.filter(|own| !matches!(own, RustType::Stored(_))));
        for (key, _) in image.iter().take_while(|_| known[0].is_some()) {
            bits = bits.max(pointer_bits(Side::Key, known[0], key, &types.key)?);
        }
        for value in image.stored_values().take_while(|_| known[1].is_some()) {
            for item in image.elements(value) {
                bits = bits.max(pointer_bits(Side::Value, known[1], item, &types.value)?);
            }
        }
        Ok(RustType::targets_narrower_than(bits).map_or(String::new(), |targets| {
            let message = format!("an fks table has a `usize` or an `isize` of {bits} bits, which does not fit this target: use `u64` or `i64`");
            format!("#[cfg({targets})]\n::core::compile_error!({message:?});\n")
        }))
    }
}

/// What goes before `Map` or `Set` in the name of the image's type.
pub(super) fn kind_of<D>(image: &Image<D>) -> &'static str {
    if image.tag_bits().is_some() { "Keyless" } else { "" }
}

/// The image's fingerprint as a literal.
pub(super) fn fingerprint(image: &Image<impl AsRef<[u8]>>) -> String {
    let [a, b, c, d] = [48, 32, 16, 0].map(|shift| (image.fingerprint() >> shift) as u16);
    format!("0x{a:04x}_{b:04x}_{c:04x}_{d:04x}")
}

/// `bytes` as a byte-string literal, in lines of about 100 characters.
fn byte_string(bytes: &[u8]) -> String {
    let (mut literal, mut line_start) = (String::from("b\""), 0);
    for &byte in bytes {
        if literal.len() - line_start > 96 {
            literal += "\\\n";
            line_start = literal.len();
        }
        match byte {
            0 => literal += r"\0",
            // A space at the start of a line would be skipped. The others would look like an octal escape
            // or a comment, to Clippy or to a tool that reads the source.
            b' ' | b'/' => literal += &format!(r"\x{byte:02x}"),
            b'0'..=b'7' if literal.ends_with(r"\0") => literal += &format!(r"\x{byte:02x}"),
            _ => literal.extend(byte.escape_ascii().map(char::from)),
        }
    }
    literal + "\""
}
