//! The self-contained header that `fks emit c` prints.

mod item;
mod key;
mod names;
mod table;
mod value;

use std::io::Write;

use fks::{Case, Image, Type};
use fks_construct::EntryTypes;
use fks_format::{Header, Layout, Types};
use fks_options::message::{Count, Quoted};
use fks_options::{Diagnostic, ErrorKind, Result};

use self::key::{KeyCall, write_table};
use self::table::Form;
use self::value::Value;
use crate::keys::{Payload, check_size};
use crate::pool::Pool;
use crate::source::{Dialect, Source};

/// What each key has.
enum Values<'a> {
    Nothing,
    One(Value<'a>),
    List(Value<'a>),
}

impl Values<'_> {
    fn each(&self) -> Option<&Value<'_>> {
        match self {
            Self::Nothing => None,
            Self::One(value) | Self::List(value) => Some(value),
        }
    }
}

/// Writes a C header that has the entries of `image`, in functions whose names start with `name`.
/// The image must have passed `verify`, and `own` are its types.
///
/// A direct image gives the fast form, and any other the small form. Beyond that, the header depends
/// only on the entries, their types and their case folding.
pub fn header(
    image: &Image<&[u8]>,
    own: &EntryTypes,
    name: &str,
    out: &mut dyn Write,
) -> Result<()> {
    check(image, name)?;
    let types =
        Types { key: image.key_type(), value: image.value_type(), element: image.element_type() };
    let values = match types.value {
        Type::Unit => Values::Nothing,
        Type::List => Values::List(Value::of(image, &own.value)?),
        _ => Values::One(Value::of(image, &own.value)?),
    };
    let mut entries = Vec::from_iter(image.iter());
    entries.sort_unstable();

    let (mut pool, with_strings) =
        (Pool::default(), values.each().filter(|each| each.has_strings()));
    if let Some(each) = with_strings {
        let mut all = entries.iter().flat_map(|(_, value)| image.elements(value));
        all.try_for_each(|one| each.add_strings(one, &mut pool))?;
    }

    let mut source = Source::new(name, Dialect::C99, out);
    let case = if image.case() == Case::Exact { "" } else { ", ignoring ASCII case" };
    let count = Count(entries.len() as u64, "key");
    // The name of a field must not end the comment, or start another within it.
    let types = own
        .describe(types)
        .replace(|letter: char| !letter.is_ascii() || "*?\\".contains(letter), "_");
    source.fill(
        include_str!("templates/header.c.in"),
        &[("name", &name), ("types", &types), ("count", &count), ("case", &case)],
    );
    source.start();
    values.each().inspect(|each| each.write_struct(&mut source, name));
    let payload = write_values(&mut source, image, &values, &entries, &pool);
    with_strings.inspect(|_| pool.write(&mut source, "values"));
    let keys = entries.iter().map(|&(key, _)| key).collect();
    let is_direct = Header::parse(image.as_bytes()).is_ok_and(|own| own.layout() == Layout::Direct);
    let form = if is_direct { Form::Fast } else { Form::Small };
    let KeyCall { parameters, call } = write_table(&mut source, form, keys, &own.key, &payload)?;
    source.fill(&functions(&values), &[("name", &name), ("key", &parameters), ("call", &call)]);
    source.end();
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
    check_size(image.len())
}

/// Writes the elements of any lists, and returns the part of the values that is in the cells.
fn write_values(
    source: &mut Source,
    image: &Image<&[u8]>,
    values: &Values<'_>,
    entries: &[(&[u8], &[u8])],
    pool: &Pool<'_>,
) -> Payload {
    let (mut first, offset) = (0, source.narrowest(pool.len()));
    let in_cells = Vec::from_iter(entries.iter().map(|&(_, value)| match values {
        Values::Nothing => String::new(),
        Values::One(item) => item.initialiser(value, pool),
        Values::List(_) => {
            let count = image.elements(value).count();
            first += count;
            format!("{}, {count}", first - count)
        }
    }));
    let fields = match values {
        Values::Nothing => String::new(),
        Values::One(item) => item.fields(&offset),
        Values::List(item) => {
            let fields = item.fields(&offset);
            source.fill(
                "\nstatic const struct @element {\n${all}} @elements[] @ROM",
                &[("all", &fields)],
            );
            let elements = entries.iter().flat_map(|(_, value)| image.elements(value));
            // An array in C cannot be empty.
            let elements = elements.chain(entries.is_empty().then_some(&[][..]));
            source.initialiser(elements.map(|one| format!("{{{}}}", item.initialiser(one, pool))));
            format!("    {} first, count;\n", source.narrowest(first))
        }
    };
    Payload { fields, values: in_cells }
}

/// A template for the functions that the user calls.
fn functions(values: &Values<'_>) -> String {
    let contains = include_str!("templates/contains.c.in");
    let (getters, item) = match values {
        Values::Nothing => return contains.to_owned(),
        Values::One(item) => (include_str!("templates/get.c.in"), item),
        Values::List(item) => (include_str!("templates/list.c.in"), item),
    };
    let (outputs, statements) = item.outputs();
    contains.to_owned() + &getters.replace("${outputs}", &outputs).replace("${put}", &statements)
}
