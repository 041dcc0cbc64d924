//! Dictionaries from strings to text. Every contestant reads the text that it finds, as a program would.

use fks_compiler::Table;

use super::dictionary::{Field, Function, Str};
use super::{earlier, strings};
use crate::keys::read_text;
use crate::setup::Result;

pub fn enter(field: &mut Field<'_, Str>, keys: &[Str], texts: &[Str]) -> Result {
    let path = field.folder.join("texts.fks");
    let bytes = Table::from_entries(keys.iter().zip(texts)).save(&path)?.file_bytes() as usize;
    // SAFETY: the file is in a folder of this process's own, and is not written again.
    let open = || unsafe { fks::Map::<str, str, _>::open(&path) };
    for (name, map) in [("fks", open()?), ("fks, verified", open()?.verified()?)] {
        if !keys.iter().zip(texts).all(|(key, text)| map.get(key) == Some(text)) {
            return Err(format!("{name} gave a wrong text").into());
        }
        field.embed(name, map, Some(bytes));
    }
    earlier::texts(field, keys, texts)?;
    field.build("hashbrown", || {
        let (map, bytes) = strings::hashbrown(keys, texts.iter().copied());
        let bytes = bytes + texts.iter().map(|text| text.len()).sum::<usize>();
        Ok((
            Function(move |key: Str| map.get(key.as_bytes()).map(|text| read_text(text).into())),
            bytes,
        ))
    })
}
