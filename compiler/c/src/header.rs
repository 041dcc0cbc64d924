//! The self-contained header that `fks emit c` prints.

mod item;

use fks::{Case, Image, Type};
use fks_format::Types;
use fks_options::message::{Count, Quoted};
use fks_options::{Diagnostic, ErrorKind, Result};

use self::item::Item;
use crate::lookup::{self, Keys, Payload};
use crate::pool::Pool;
use crate::source::{Dialect, Source};

/// What each key has.
#[derive(Clone, Copy)]
enum Values {
    Nothing,
    One(Item),
    List(Item),
}

/// Returns a C header that has the entries of `image`, in functions whose names start with `name`.
/// The image must have passed `verify`.
///
/// The header depends only on the entries, their types and their case folding. The image's layout,
/// seed and order make no difference.
pub fn header(image: &Image<&[u8]>, name: &str) -> Result<Vec<u8>> {
    check(image, name)?;
    let types =
        Types { key: image.key_type(), value: image.value_type(), element: image.element_type() };
    let values = match types {
        Types { value: Type::Unit, .. } => Values::Nothing,
        Types { element: Some(element), .. } => Values::List(Item::of(element)?),
        Types { value, .. } => Values::One(Item::of(value)?),
    };
    let mut entries = Vec::from_iter(image.iter());
    entries.sort_unstable();

    let mut source = Source::new(name, Dialect::C99);
    let case = if image.case() == Case::Exact { "" } else { ", ignoring ASCII case" };
    let count = Count(entries.len() as u64, "key");
    source.fill(
        include_str!("templates/header.c.in"),
        &[("name", &name), ("types", &types), ("count", &count), ("case", &case)],
    );
    let payload = write_values(&mut source, image, values, &entries)?;
    let stored_keys = entries.iter().map(|&(key, _)| key);
    let (keys, key, arguments) = match Item::of(types.key)? {
        Item::Integer(integer) => {
            let keys = stored_keys.map(|key| (integer.widened(key), integer.literal(key)));
            let c_type = integer.c_type();
            (Keys::Integers { keys: keys.collect(), c_type }, format!("{c_type} key"), "key")
        }
        _ => {
            let pointee = if types.key == Type::Str { "char" } else { "void" };
            (
                Keys::Strings { keys: stored_keys.collect(), case: image.case() },
                format!("const {pointee} *key, size_t key_len"),
                "(const unsigned char *)key, key_len",
            )
        }
    };
    lookup::write(&mut source, &keys, &payload)?;
    source.fill(&functions(values), &[("name", &name), ("key", &key), ("arguments", &arguments)]);
    source.raw("\n#endif\n");
    Ok(source.into_bytes())
}

fn check(image: &Image<&[u8]>, name: &str) -> Result<()> {
    let is_identifier = name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    if !is_identifier {
        return Err(Diagnostic::options(
            format!("{} is not a C identifier", Quoted(name.as_bytes())),
            "give --name ASCII letters, digits and underscores, and do not start it with a digit",
        ));
    }
    if !matches!(image.case(), Case::Exact | Case::Ascii) {
        return Err(Diagnostic::new(
            ErrorKind::Image,
            "the image ignores Unicode case, and generated C can ignore only ASCII case",
            "build it again with --ignore-case=ascii, or open it at run time with the fks C library",
        ));
    }
    lookup::check_size(image.len())
}

/// Writes whatever part of the values does not fit in the cells, and returns the part that does.
fn write_values(
    source: &mut Source,
    image: &Image<&[u8]>,
    values: Values,
    entries: &[(&[u8], &[u8])],
) -> Result<Payload> {
    let (mut pool, mut elements, mut in_cells) = (Pool::default(), Vec::new(), Vec::new());
    for &(_, value) in entries {
        in_cells.push(match values {
            Values::Nothing => String::new(),
            Values::One(item) => format!(", {}", item.initialiser(value, &mut pool)?),
            Values::List(item) => {
                let first = elements.len();
                for element in image.elements(value) {
                    elements.push(format!("{{{}}}", item.initialiser(element, &mut pool)?));
                }
                format!(", {first}, {}", elements.len() - first)
            }
        });
    }
    let fields = match values {
        Values::Nothing => String::new(),
        Values::One(item) => item.fields(),
        Values::List(item) => {
            // An array in C cannot be empty.
            if elements.is_empty() {
                elements.push(format!("{{{}}}", item.initialiser(&[], &mut pool)?));
            }
            let fields = item.fields();
            source
                .fill("\nstatic const struct @element {\n${all}} @elements[]", &[("all", &fields)]);
            source.initialiser(elements);
            "    uint32_t first, count;\n".to_owned()
        }
    };
    if let Values::One(Item::String { .. }) | Values::List(Item::String { .. }) = values {
        pool.write(source, "values");
    }
    Ok(Payload { fields, values: in_cells })
}

/// A template for the functions that the user calls.
fn functions(values: Values) -> String {
    let contains = include_str!("templates/contains.c.in");
    let (getters, item) = match values {
        Values::Nothing => return contains.to_owned(),
        Values::One(item) => (include_str!("templates/get.c.in"), item),
        Values::List(item) => (include_str!("templates/list.c.in"), item),
    };
    let getters = getters.replace("${outputs}", &item.output_parameters());
    contains.to_owned() + &getters.replace("${put}", &item.output_statements())
}
