//! The files of a dataset. In the style of Hive, a folder such as `year=2024` gives the files below it
//! a column that they do not store.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::{ArrayRef, DictionaryArray, Int8Array, StringArray};
use arrow_schema::{DataType, Field};
use fks_options::message::display_path;
use fks_options::{Diagnostic, Result};

/// Hive's spelling of a null.
const NULL: &str = "__HIVE_DEFAULT_PARTITION__";

/// The most levels of folders. A deeper one is taken for a loop of links.
const DEPTH: usize = 32;

/// One file of a dataset.
pub struct Part {
    pub path: PathBuf,
    /// The name and the text of each column that its folders give.
    pub partitions: Vec<(String, String)>,
}

impl Part {
    /// The file at `path`, or the files below it in the order of their names. It leaves out those that
    /// start with a dot or an underscore, such as Spark's `_SUCCESS`.
    pub fn all_at(path: &Path) -> Result<Vec<Self>> {
        let (mut parts, mut pending) =
            (Vec::new(), vec![(Self { path: path.to_owned(), partitions: Vec::new() }, 0)]);
        while let Some((part, depth)) = pending.pop() {
            if depth > DEPTH || !part.path.is_dir() {
                parts.push(part);
                continue;
            }
            let unreadable =
                |error| Diagnostic::io(format_args!("read {}", display_path(&part.path)), error);
            let children = fs::read_dir(&part.path)
                .and_then(|children| children.map(|child| Ok(child?.file_name())).collect());
            let mut children: Vec<_> = children.map_err(unreadable)?;
            children.sort_unstable();
            for child in children.iter().rev() {
                let (name, path) = (child.to_string_lossy(), part.path.join(child));
                let own = name
                    .split_once('=')
                    .filter(|_| path.is_dir())
                    .map(|(name, text)| (unescaped(name), unescaped(text)));
                if !name.starts_with('.') && (own.is_some() || !name.starts_with('_')) {
                    pending.push((
                        Self {
                            path,
                            partitions: part.partitions.iter().cloned().chain(own).collect(),
                        },
                        depth + 1,
                    ));
                }
            }
        }
        Ok(parts)
    }

    /// The text that the folders give for the column with this `name`.
    fn text(&self, name: &str) -> Option<&str> {
        self.partitions.iter().find(|(own, _)| own == name).map(|(_, text)| &**text)
    }

    /// That column, in a batch of `rows` rows.
    pub fn column(&self, name: &str, rows: usize) -> Option<ArrayRef> {
        let text = StringArray::from(vec![Some(self.text(name)?).filter(|&text| text != NULL)]);
        Some(Arc::new(DictionaryArray::new(Int8Array::from(vec![0; rows]), Arc::new(text))))
    }
}

/// The field for the column that the folders of `parts` give under this `name`. As in pyarrow, it has
/// 32-bit integers if it can, and text otherwise.
pub fn field(name: &str, parts: &[Part]) -> Field {
    let are_integers = texts(name, parts).all(|text| text.parse::<i32>().is_ok());
    Field::new(name, if are_integers { DataType::Int32 } else { DataType::Utf8 }, true)
}

/// A text of that column, such as `01234`, that its number does not spell again.
pub fn changed_by_number<'p>(name: &'p str, parts: &'p [Part]) -> Option<&'p str> {
    texts(name, parts)
        .find(|text| text.parse::<i32>().is_ok_and(|number| number.to_string() != *text))
}

fn texts<'p>(name: &'p str, parts: &'p [Part]) -> impl Iterator<Item = &'p str> {
    parts.iter().filter_map(|part| part.text(name)).filter(|&text| text != NULL)
}

/// Replaces each escape such as `%2F` with its byte.
fn unescaped(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let digits = piece.get(..2).filter(|digits| !digits.starts_with('+'));
        match digits.and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&piece.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(piece.as_bytes())),
        }
    }
    String::from_utf8(bytes).unwrap_or_else(|_| text.to_owned())
}
