//! Strings that are stored side by side and found by their offsets. Unlike an array of pointers,
//! such a pool needs no relocations when a program is loaded.

use std::collections::HashMap;

use fks_options::{Diagnostic, ErrorKind, Result};

use crate::source::{Dialect, Source, escaped};

/// The distinct strings of a table. Each is followed by a NUL byte.
#[derive(Default)]
pub struct Pool<'a> {
    strings: Vec<&'a [u8]>,
    offsets: HashMap<&'a [u8], u32>,
    len: usize,
}

impl<'a> Pool<'a> {
    /// Adds `string` unless it is there already, and returns its offset.
    pub fn add(&mut self, string: &'a [u8]) -> Result<u32> {
        if let Some(&offset) = self.offsets.get(string) {
            return Ok(offset);
        }
        let offset = self.len as u32;
        self.len += string.len() + 1;
        // No object can be larger on a 32-bit target.
        if self.len > i32::MAX as usize {
            return Err(Diagnostic::new(
                ErrorKind::Limit,
                "the strings take more than 2 GiB, which is too much for C source code",
                "open the image at run time with the fks C library",
            ));
        }
        self.strings.push(string);
        self.offsets.insert(string, offset);
        Ok(offset)
    }

    /// The size of the pool in bytes.
    pub fn len(&self) -> usize {
        self.len
    }

    /// The offset of a string that has been added. The empty string has one in any pool.
    pub fn offset(&self, string: &[u8]) -> u32 {
        self.offsets.get(string).copied().unwrap_or(0)
    }

    /// Defines the pool as a private constant with this `name`. The C standards limit the length of
    /// a string literal, so the pool is a struct of several character arrays.
    pub fn write(&self, source: &mut Source, name: &str) {
        let longest_literal = if source.dialect() == Dialect::C99 { 4095 } else { 509 };
        let strings = if self.strings.is_empty() { &[&b""[..]][..] } else { &self.strings };
        let (mut parts, mut start, mut size) = (Vec::new(), 0, 0);
        for (index, string) in strings.iter().enumerate() {
            if size > 0 && size + string.len() > longest_literal {
                parts.push((&strings[start..index], size));
                (start, size) = (index, 0);
            }
            size += string.len() + 1;
        }
        parts.push((&strings[start..], size));

        source.fill("\nstatic const struct @${name}_parts {\n", &[("name", &name)]);
        for (number, (_, size)) in parts.iter().enumerate() {
            source.raw(format!("    char fks_part{number}[{size}];\n"));
        }
        source.fill("} @${name} @ROM", &[("name", &name)]);
        source.raw(" = {");
        for (strings, _) in parts {
            match strings {
                [only] if only.len() > longest_literal => write_characters(source, only),
                // The last string is ended by the NUL that every literal has.
                _ => {
                    let lines = Vec::from_iter(strings.iter().map(|string| escaped(string)));
                    source.raw(format!("\n    \"{}\",", lines.join("\\0\"\n    \"")));
                }
            }
        }
        source.raw("\n};\n");
    }
}

/// Writes the initialiser for a string that is too long for a literal.
fn write_characters(source: &mut Source, string: &[u8]) {
    for (number, bytes) in string.chunks(16).enumerate() {
        source.raw(if number == 0 { "\n    {" } else { "\n    " });
        source.raw(String::from_iter(bytes.iter().map(|&byte| format!("'{}',", escaped(&[byte])))));
    }
    source.raw(" 0},");
}
