//! Building the image of a table for one type of key, and the expression that embeds it.

use std::collections::HashMap;

use fks_construct::rust_type::RustType;
use fks_construct::{
    BuildError, Case, Collector, EntryTypes, ItemType, Layouts, Parts, Settings, Type, fold, header,
};
use proc_macro::{Literal, Span, TokenStream, TokenTree};

use crate::error::{MacroError, Result};
use crate::parse::{Container, Invocation};
use crate::tokens::{code, template};

/// One key of the input, in its stored form.
struct StoredKey<'a> {
    bytes: Vec<u8>,
    /// How many bits a pointer must have for any `usize` or `isize` in it.
    pointer_bits: u32,
    span: Span,
    condition: Option<&'a TokenStream>,
    /// The index of its entry.
    entry: u32,
}

/// A table whose keys are all known to have one type.
pub struct TypedTable<'a> {
    invocation: &'a Invocation,
    key_type: RustType,
    stored_type: ItemType,
    keys: Vec<StoredKey<'a>>,
}

impl<'a> TypedTable<'a> {
    pub fn new(invocation: &'a Invocation, key_type: RustType, case: Case) -> Self {
        let (mut keys, mut stored_type) = (Vec::new(), ItemType::of_key(key_type));
        stored_type.case = case;
        for (own, entry) in invocation.entries.iter().zip(0..) {
            for key in &own.keys {
                let (mut parts, mut bytes) = (Parts::default(), Vec::new());
                key.value
                    .fields(key_type)
                    .iter()
                    .flatten()
                    .for_each(|field| parts.push(Some(field)));
                stored_type.join(&parts, &mut bytes);
                keys.push(StoredKey {
                    pointer_bits: stored_type.pointer_bits(&bytes, key_type).unwrap_or(0),
                    bytes,
                    span: key.span,
                    condition: own.condition.as_ref(),
                    entry,
                });
            }
        }
        Self { invocation, key_type, stored_type, keys }
    }

    /// A constant expression for the set, or for the map from keys to the indices of their values. `key` is
    /// how the expression is to name the type of the keys.
    pub fn expression(&self, key: &str) -> Result<TokenStream> {
        let is_set = self.invocation.container == Container::Set;
        let table =
            if is_set { format!("FKS::Set::<{key}>") } else { format!("FKS::Map::<{key}, u32>") };
        if self.keys.iter().any(|key| key.condition.is_some()) {
            return self.subset(&table);
        }
        let (entries, value_type) = (
            self.keys.iter().map(|key| (key, key.entry)),
            if is_set { Type::Unit } else { Type::U32 },
        );
        let image = self.build(entries.collect(), value_type, self.invocation.options.ordered)?;
        let parts = [("FKS", &self.invocation.options.fks), ("IMAGE", &image)];
        Ok(template(&format!("{table}::from_static(IMAGE)"), &parts))
    }

    /// The expression for a table that has conditions. Its image has every key once, and rustc filters a
    /// list of those that count. `subset.rs` in the runtime explains the rest.
    fn subset(&self, table: &str) -> Result<TokenStream> {
        let mut positions = HashMap::<Vec<u8>, usize>::new();
        let mut occurrences: Vec<Vec<&StoredKey<'_>>> = Vec::new();
        let (mut kept, mut checks, mut last_entry) = (TokenStream::new(), TokenStream::new(), None);
        let condition_of =
            |key: &StoredKey<'_>| key.condition.cloned().unwrap_or_else(|| code("all()"));
        for key in &self.keys {
            let position = *positions
                .entry(fold::bytes(&key.bytes, self.stored_type.case).collect())
                .or_insert(occurrences.len());
            occurrences.resize(occurrences.len().max(position + 1), Vec::new());
            let (own, earlier) = (condition_of(key), &mut occurrences[position]);
            if earlier.first().is_some_and(|first| first.bytes != key.bytes) {
                return Err(MacroError::new(
                    key.span,
                    "duplicate key, with case ignored; under other conditions, spell it in the same way",
                ));
            }
            if !earlier.is_empty() {
                let others = earlier
                    .iter()
                    .map(|other| template("OTHER,", &[("OTHER", &condition_of(other))]))
                    .collect();
                let both = template("all(OWN, any(OTHERS))", &[("OWN", &own), ("OTHERS", &others)]);
                let message = "duplicate key; remove this one or the first, or give them conditions that exclude each other";
                checks.extend([MacroError::new(key.span, message).report_if(&both)]);
            }
            earlier.push(key);
            let has_new_value = last_entry.replace(key.entry) != Some(key.entry);
            kept.extend([template(
                &format!("#[cfg(OWN)] ({position}, {has_new_value}),"),
                &[("OWN", &own)],
            )]);
        }
        let image =
            self.build(occurrences.iter().map(|all| all[0]).zip(0..).collect(), Type::U32, true)?;
        let (key_type, count) = (self.key_type, occurrences.len());
        let text = format!(
            "{{
                CHECKS
                const ALL: &FKS::Map<{key_type}, u32> = &FKS::Map::from_static(IMAGE);
                const KEPT: &[(u32, bool)] = &[LIST];
                {table}::from_subset(ALL.image(), KEPT, const {{ &<FKS::Image>::subset_slots::<{count}>(KEPT) }})
            }}"
        );
        Ok(template(
            &text,
            &[
                ("FKS", &self.invocation.options.fks),
                ("CHECKS", &checks),
                ("IMAGE", &image),
                ("LIST", &kept),
            ],
        ))
    }

    /// Each key that is a `usize` or an `isize` too large for some targets: its place, and a `cfg` predicate
    /// that holds if the key is enabled on such a target.
    pub fn too_wide_keys(&self) -> impl Iterator<Item = (Span, TokenStream)> {
        self.keys.iter().filter_map(|key| {
            let targets = code(RustType::targets_narrower_than(key.pointer_bits)?);
            let own = key.condition.cloned().unwrap_or_default();
            Some((key.span, template("all(TARGETS, OWN)", &[("TARGETS", &targets), ("OWN", &own)])))
        })
    }

    /// Builds the image of these keys and values, and returns the arguments of `from_static` for it.
    fn build(
        &self,
        entries: Vec<(&StoredKey<'_>, u32)>,
        value_type: Type,
        ordered: bool,
    ) -> Result<TokenStream> {
        let layout = self.invocation.options.layout;
        let layouts = layout.map_or(Layouts::Any, |(_, layout)| Layouts::Only(layout));
        let settings = Settings {
            case: self.stored_type.case,
            ordered,
            layouts,
            threads: 1,
            ..Settings::default()
        };
        let (mut image, mut monitor) = (Vec::new(), |_| Ok(()));
        let mut collector = Collector::new(self.stored_type.stored(), &settings, &mut monitor);
        let types =
            EntryTypes { key: self.stored_type.clone(), value: ItemType::scalar(value_type) };
        let pushed = entries.iter().try_for_each(|(key, value)| {
            collector.push(&key.bytes, &value.to_le_bytes()[..value_type.width().unwrap_or(0)], 0)
        });
        match pushed.and_then(|()| fks_construct::build(collector.finish()?, &types, &mut image)) {
            Ok(_) => {
                let fingerprint = code(&format!(", {}", header::fingerprint(&image).unwrap_or(0)));
                Ok([TokenTree::from(Literal::byte_string(&image))]
                    .into_iter()
                    .chain(fingerprint)
                    .collect())
            }
            Err(BuildError::Duplicate(duplicate)) => {
                let folded =
                    if self.stored_type.case == Case::Exact { "" } else { ", with case ignored" };
                let message = format!("duplicate key{folded}; remove this one or the first");
                Err(MacroError::new(entries[duplicate.second.index as usize].0.span, message))
            }
            Err(BuildError::Layout { layout: asked, .. }) => Err(MacroError::new(
                layout.map_or(Span::call_site(), |(span, _)| span),
                format!("these keys cannot have the {asked} layout; remove this option"),
            )),
            Err(error) => Err(MacroError::new(
                Span::call_site(),
                format!(
                    "the table cannot be built ({error:?}); try a build script, which has more options"
                ),
            )),
        }
    }
}
