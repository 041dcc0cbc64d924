//! The self-contained header that `fks emit c` prints.

mod item;

use std::io::Write;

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

impl Values {
    fn has_strings(self) -> bool {
        matches!(self, Self::One(Item::String { .. }) | Self::List(Item::String { .. }))
    }
}

/// Writes a C header that has the entries of `image`, in functions whose names start with `name`.
/// The image must have passed `verify`.
///
/// The header depends only on the entries, their types and their case folding. The image's layout,
/// seed and order make no difference.
pub fn header(image: &Image<&[u8]>, name: &str, out: &mut dyn Write) -> Result<()> {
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

    let mut pool = Pool::default();
    if values.has_strings() {
        let mut strings = entries.iter().flat_map(|(_, value)| image.elements(value));
        strings.try_for_each(|string| pool.add(string).map(drop))?;
    }

    let mut source = Source::new(name, Dialect::C99, out);
    let case = if image.case() == Case::Exact { "" } else { ", ignoring ASCII case" };
    let count = Count(entries.len() as u64, "key");
    source.fill(
        include_str!("templates/header.c.in"),
        &[("name", &name), ("types", &types), ("count", &count), ("case", &case)],
    );
    let payload = write_values(&mut source, image, values, &entries, &pool);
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
    source.finish()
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
    pool: &Pool<'_>,
) -> Payload {
    let mut first = 0;
    let in_cells = Vec::from_iter(entries.iter().map(|&(_, value)| match values {
        Values::Nothing => String::new(),
        Values::One(item) => format!(", {}", item.initialiser(value, pool)),
        Values::List(_) => {
            let count = image.elements(value).count();
            first += count;
            format!(", {}, {count}", first - count)
        }
    }));
    let fields = match values {
        Values::Nothing => String::new(),
        Values::One(item) => item.fields(),
        Values::List(item) => {
            let fields = item.fields();
            source
                .fill("\nstatic const struct @element {\n${all}} @elements[]", &[("all", &fields)]);
            let elements = entries.iter().flat_map(|(_, value)| image.elements(value));
            // An array in C cannot be empty.
            let elements = elements.chain(entries.is_empty().then_some(&[][..]));
            source.initialiser(elements.map(|one| format!("{{{}}}", item.initialiser(one, pool))));
            "    uint32_t first, count;\n".to_owned()
        }
    };
    if values.has_strings() {
        pool.write(source, "values");
    }
    Payload { fields, values: in_cells }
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
