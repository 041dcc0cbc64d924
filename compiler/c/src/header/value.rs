//! How one value appears in C: a scalar as the outputs of a function, and a record as a struct.

use fks::{Image, Type};
use fks_construct::ItemType;
use fks_options::Result;

use super::item::Item;
use super::names::identifiers;
use crate::pool::Pool;
use crate::source::Source;

/// The form of a value, or of an element of a list.
pub struct Value<'a> {
    own: &'a ItemType,
    /// A scalar has one.
    members: Vec<Member>,
}

struct Member {
    item: Item,
    /// Its name in a cell.
    stored_name: String,
    /// Its name in the struct of a record.
    name: String,
    has_nulls: bool,
}

impl<'a> Value<'a> {
    /// The form of the values of `image`, which have the type `own`.
    pub fn of(image: &Image<&[u8]>, own: &'a ItemType) -> Result<Self> {
        let (mut names, mut fields) = (identifiers("", own).into_iter(), image.value_fields());
        let member = |(index, stored)| {
            Ok(Member {
                item: Item::of(stored)?,
                stored_name: if own.has_fields() {
                    format!("field{index}")
                } else {
                    "value".into()
                },
                name: names.next().unwrap_or_default(),
                has_nulls: fields.next().is_some_and(|field| field.has_nulls),
            })
        };
        Ok(Self { own, members: own.types().enumerate().map(member).collect::<Result<_>>()? })
    }

    pub fn has_strings(&self) -> bool {
        self.members.iter().any(|member| matches!(member.item, Item::String { .. }))
    }

    /// Adds the strings of a stored `value` to `pool`.
    pub fn add_strings<'v>(&self, value: &'v [u8], pool: &mut Pool<'v>) -> Result<()> {
        self.parts(value).try_for_each(|(member, bytes)| match member.item {
            Item::String { .. } => pool.add(bytes.unwrap_or_default()).map(drop),
            _ => Ok(()),
        })
    }

    fn parts<'v>(&self, value: &'v [u8]) -> impl Iterator<Item = (&Member, Option<&'v [u8]>)> {
        self.members.iter().zip(self.own.split(value).map(|(_, field)| field?.borrowed()))
    }

    /// The declarations of the fields that hold one value in a cell.
    pub fn fields(&self, offset: &str) -> String {
        let declare = |member: &Member| {
            member.item.fields(&member.stored_name, offset) + &member.null_flag(&member.stored_name)
        };
        self.members.iter().map(declare).collect()
    }

    /// The values of those fields for a stored `value`, whose strings must be in `pool`.
    pub fn initialiser(&self, value: &[u8], pool: &Pool<'_>) -> String {
        let mut parts = self.parts(value);
        let initialise = |member: &Member| {
            let bytes = parts.next().and_then(|(_, bytes)| bytes);
            let flag = member.has_nulls.then(|| format!(", {}", bytes.is_none()));
            member.item.initialiser(bytes.unwrap_or_default(), pool) + &flag.unwrap_or_default()
        };
        Vec::from_iter(self.members.iter().map(initialise)).join(", ")
    }

    /// Declares the struct of a record, in the table with this `name`, and guards against a short `double`.
    pub fn write_struct(&self, source: &mut Source, name: &str) {
        let declare = |member: &Member| {
            member.item.public_fields(&member.name) + &member.null_flag(&member.name)
        };
        if self.own.types().any(|stored| stored == Type::F64) {
            source.fill(include_str!("../templates/double.c.in"), &[]);
        }
        if self.own.has_fields() {
            let members = String::from_iter(self.members.iter().map(declare));
            source.fill(
                include_str!("../templates/record.c.in"),
                &[("name", &name), ("members", &members)],
            );
        }
    }

    /// A template for the parameters through which a function returns a value, and one for the
    /// statements that set them from the struct `found`.
    pub fn outputs(&self) -> (String, String) {
        if !self.own.has_fields() {
            return (
                self.members[0].item.output_parameters(),
                self.members[0].item.output_statements(),
            );
        }
        let copy = |Member { item, stored_name, name, has_nulls }: &Member| {
            let flag = has_nulls
                .then(|| format!("        value->{name}_is_null = found.{stored_name}_is_null;\n"));
            item.assignment(name, stored_name) + &flag.unwrap_or_default()
        };
        let statements = String::from_iter(self.members.iter().map(copy));
        ("${name}_record *value".into(), format!("    if (value) {{\n{statements}    }}\n"))
    }
}

impl Member {
    /// The declaration of the flag for a null, if the member with this `name` needs one.
    fn null_flag(&self, name: &str) -> String {
        if self.has_nulls { format!("    bool {name}_is_null;\n") } else { String::new() }
    }
}
