//! Choosing the columns of a table that has a schema, and taking them from each of its batches.

use std::sync::Arc;

use arrow_array::{ArrayRef, Int64Array};
use arrow_schema::{DataType, Field, Schema};
use fks_options::message::{Grouped, Quoted};
use fks_options::{Column, Diagnostic, Options, Result, Side, Warning, option, pass, phrase};

use super::pandas::{Place, Shown};
use crate::columns::{Chooser, ColumnChoice, Coverage, Defaults, Heading};

/// Whether the rows of a table are sure to be in the order in which they were saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowOrder {
    /// They are in one file.
    AsSaved,
    /// They may have been sorted or partitioned.
    Unknown,
}

/// The columns that have been chosen in one table.
#[derive(Clone, Debug)]
pub struct Selection {
    /// For the keys and for the values, the name and the type of each column.
    pub(super) fields: [Vec<Field>; 2],
    /// Where those are. The index of a field is its index in `needed`.
    places: [Vec<Place>; 2],
    /// The indices in the table's schema of the fields that must be read, in ascending order.
    pub needed: Vec<usize>,
    pub(super) description: String,
}

impl Selection {
    /// Chooses among the columns of a table in Python that has this many `rows`, if that is known.
    pub fn in_frame(
        schema: &Schema,
        rows: Option<u64>,
        options: &Options,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        Self::new(schema, rows, &mut Chooser::for_front_end(options), options, warnings)
    }

    pub(super) fn new(
        schema: &Schema,
        rows: Option<u64>,
        chooser: &mut Chooser,
        options: &Options,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let Shown { columns, levels } = Shown::of(schema, rows, options, warnings);
        let names = Vec::from_iter(columns.iter().map(|(name, _)| name.as_bytes()));
        let choice = choose(&names, levels, chooser, options, warnings)?;
        let in_field = |place| if let Place::Field(at) = place { Some(at) } else { None };
        let mut needed =
            Vec::from_iter(choice.places().filter_map(|one| in_field(columns[one.index].1)));
        needed.sort_unstable();
        needed.dedup();
        let locate = |(name, place): &(String, Place)| match *place {
            Place::Field(at) => (
                schema.field(at).clone().with_name(name),
                Place::Field(needed.partition_point(|&other| other < at)),
            ),
            Place::Range { .. } => (Field::new(name, DataType::Int64, false), *place),
        };
        let [keys, values]: [(Vec<_>, Vec<_>); 2] = [Side::Key, Side::Value]
            .map(|side| choice.of(side).iter().map(|one| locate(&columns[one.index])).unzip());
        let description = Heading::Named(&names).describe(&choice);
        Ok(Self { fields: [keys.0, values.0], places: [keys.1, values.1], needed, description })
    }

    /// The chosen columns of a batch of `rows` rows, which has the `needed` ones and follows `earlier` rows.
    pub(super) fn columns(
        &self,
        side: Side,
        needed: &[ArrayRef],
        earlier: u64,
        rows: usize,
    ) -> Vec<ArrayRef> {
        let column = |place: &Place| match *place {
            Place::Field(at) => needed[at].clone(),
            Place::Range { start, step, .. } => {
                let label = |row: u64| start.wrapping_add(step.wrapping_mul(row as i64));
                Arc::new(Int64Array::from_iter_values((earlier..).take(rows).map(label)))
                    as ArrayRef
            }
        };
        self.places[side as usize].iter().map(column).collect()
    }

    /// Checks that an index which is only a range fits the `rows` that have been read.
    pub(super) fn check_ranges(&self, rows: u64, order: RowOrder) -> Result<Option<Warning>> {
        for (field, place) in self.fields.iter().flatten().zip(self.places.iter().flatten()) {
            let Place::Range { len, .. } = *place else { continue };
            let recorded = format!("pandas recorded the index {}", Quoted(field.name().as_bytes()));
            if rows != len {
                let message = format!(
                    "{recorded} as a range of {} rows, but there are {}",
                    Grouped(len),
                    Grouped(rows)
                );
                return Err(Diagnostic::input(
                    message,
                    phrase!(
                        "save the frame with index=True, or name other columns with {}",
                        option::KEY
                    ),
                ));
            }
            if rows > 1 && order == RowOrder::Unknown {
                return Ok(Some(Warning::new(
                    format!(
                        "{recorded} only as a range, which is wrong if the rows have since been sorted or partitioned"
                    ),
                    "save the frame with index=True, or convert it with preserve_index=True",
                )));
            }
        }
        Ok(None)
    }
}

/// The indices of the columns of the keys and of the values, in a frame whose first columns are this
/// many `levels` of its index.
pub fn choose_in_frame(
    names: &[String],
    levels: usize,
    options: &Options,
    warnings: &mut Vec<Warning>,
) -> Result<[Vec<usize>; 2]> {
    let names = Vec::from_iter(names.iter().map(String::as_bytes));
    let choice = choose(&names, levels, &mut Chooser::for_front_end(options), options, warnings)?;
    Ok([Side::Key, Side::Value].map(|side| choice.of(side).iter().map(|one| one.index).collect()))
}

fn choose(
    names: &[&[u8]],
    levels: usize,
    chooser: &mut Chooser,
    options: &Options,
    warnings: &mut Vec<Warning>,
) -> Result<ColumnChoice> {
    let (heading, earlier) = (Heading::Named(names), chooser.clone());
    let required = if options.needs_values() && options.value.is_none() { 2 } else { 1 };
    heading.locate(&Column::Number(required), "column")?;
    let choice = chooser.choose(heading, "column", options)?;
    if choice.places().any(|one| one.coverage == Coverage::Onward) {
        return Err(Diagnostic::options(
            "a range of columns applies only to a file of text",
            "list the columns one by one",
        ));
    }
    for side in [Side::Key, Side::Value].into_iter().filter(|&side| options.column(side).is_none())
    {
        if let Some(lacking) =
            earlier.names[side as usize].iter().find(|name| heading.find(name).is_none())
        {
            let message =
                format!("there is no column {}, as the input before it has", Quoted(lacking));
            return Err(Diagnostic::input(
                message,
                phrase!(
                    "give every input the same columns, or choose them by number with {}",
                    side.column_option()
                ),
            ));
        }
    }
    let naming = |choice: &ColumnChoice| {
        let named = |side: Side| {
            let columns =
                Vec::from_iter(heading.field_names(choice.of(side)).into_iter().map(Column::Name));
            side.column_option().is(if let [only] = &columns[..] {
                only.clone()
            } else {
                Column::Several(columns)
            })
        };
        if choice.values.is_empty() {
            named(Side::Key)
        } else {
            named(Side::Key).and(named(Side::Value))
        }
    };
    let indices = |choice: &ColumnChoice| Vec::from_iter(choice.places().map(|one| one.index));
    let as_in_csv =
        Chooser { defaults: Defaults::ByName, ..earlier }.choose(heading, "column", options)?;
    if indices(&choice) != indices(&as_in_csv) {
        warnings.push(Warning::new(
            format!(
                "the frame gave {} by their position, although the names suggest others",
                heading.describe(&choice)
            ),
            phrase!(
                "{} to go by the names, or {} if not",
                pass(naming(&as_in_csv)),
                naming(&choice)
            ),
        ));
    }
    let takes_level_as_value =
        options.value.is_none() && choice.values.iter().any(|one| one.index < levels);
    if levels > 1 && (options.key.is_none() && choice.keys.len() < levels || takes_level_as_value) {
        let all = Column::Several(
            names[..levels]
                .iter()
                .map(|name| Column::Name(String::from_utf8_lossy(name).into()))
                .collect(),
        );
        warnings.push(Warning::new(
            format!(
                "the index has {levels} levels, and the frame gave {}",
                heading.describe(&choice)
            ),
            phrase!(
                "{} to key by all levels, or {} if not",
                pass(option::KEY.is(all.clone())),
                naming(&choice)
            ),
        ));
    }
    Ok(choice)
}
