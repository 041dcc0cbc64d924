//! Writing C: templates, arrays and literals.

use std::fmt::{Display, Write as _};
use std::io::{self, Write};

use fks_options::{Diagnostic, Result};

/// The oldest language that the code has to compile in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// C99 and C++11, with `<stdint.h>`.
    C99,
    /// C89 and C++98, with no header of its own. These have no 64-bit literals.
    C89,
    /// The same, for a compiler that lacks `const`.
    C89WithoutConst,
}

/// The names and values of a template's placeholders.
pub type Values<'a> = &'a [(&'a str, &'a dyn Display)];

/// C source code that is being written. It is bytes, because it can include a user's code in any
/// encoding.
pub struct Source<'a> {
    dialect: Dialect,
    /// What the name of everything private starts with, so that two tables can share a file.
    prefix: String,
    out: &'a mut dyn Write,
    /// Nothing more is written after an error.
    written: io::Result<()>,
}

impl<'a> Source<'a> {
    /// Starts the code for the table called `name`.
    pub fn new(name: &str, dialect: Dialect, out: &'a mut dyn Write) -> Self {
        Self { dialect, prefix: format!("{name}_fks_"), out, written: Ok(()) }
    }

    /// Appends bytes as they are.
    pub fn raw(&mut self, bytes: impl AsRef<[u8]>) {
        if self.written.is_ok() {
            self.written = self.out.write_all(bytes.as_ref());
        }
    }

    /// Appends `template` with its placeholders filled in. `@` is the private prefix, `${u32}` and
    /// `${u64}` are the unsigned types, and any other `${name}` is one of `values`. The values are
    /// not searched for placeholders. `$name` is a local name that no macro of the user's can have.
    pub fn fill(&mut self, template: &str, values: Values<'_>) {
        let (u32_type, u64_type) = match self.dialect {
            Dialect::C99 => ("uint32_t", "uint64_t"),
            Dialect::C89 | Dialect::C89WithoutConst => ("@u32", "@u64"),
        };
        let mut template = template.replace("${u32}", u32_type).replace("${u64}", u64_type);
        if self.dialect == Dialect::C89WithoutConst {
            template = template.replace("const ", "");
        }
        let template = template.replace('@', &self.prefix);
        let mut rest = &template[..];
        while let Some((before, after)) = rest.split_once('$') {
            self.raw(before);
            let Some(after) = after.strip_prefix('{') else {
                self.raw("fks_");
                rest = after;
                continue;
            };
            let (name, after) = after.split_once('}').expect("a placeholder ends with a brace");
            let value = values.iter().find(|(known, _)| *known == name);
            self.raw(value.expect("each placeholder has a value").1.to_string());
            rest = after;
        }
        self.raw(rest);
    }

    /// Appends the initialiser of an array whose declaration has just been written, with as many
    /// `items` on each line as fit.
    pub fn initialiser(&mut self, items: impl IntoIterator<Item = String>) {
        const LINE_WIDTH: usize = 100;
        self.raw(" = {");
        let mut column = LINE_WIDTH;
        for item in items {
            if column + item.len() + 2 > LINE_WIDTH {
                self.raw("\n   ");
                column = 3;
            }
            column += item.len() + 2;
            self.raw(format!(" {item},"));
        }
        self.raw("\n};\n");
    }

    /// Writes what every table starts with. `end` must follow.
    pub fn start(&mut self) {
        self.fill(include_str!("templates/start.c.in"), &[]);
        match self.dialect {
            Dialect::C99 => self.fill(include_str!("templates/storage.c.in"), &[]),
            _ => self.fill(include_str!("templates/c89_types.c.in"), &[]),
        }
    }

    /// Gives the compiler's warnings back to the user's code.
    pub fn end(&mut self) {
        self.fill(include_str!("templates/end.c.in"), &[]);
    }

    /// The narrowest unsigned type that holds the number `largest`.
    pub fn narrowest(&self, largest: usize) -> String {
        match largest {
            ..=0xFF => "unsigned char".to_owned(),
            0x100..=0xFFFF => "unsigned short".to_owned(),
            _ if self.dialect == Dialect::C99 => "uint32_t".to_owned(),
            _ => format!("{}u32", self.prefix),
        }
    }

    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// Returns a function that writes a 64-bit constant.
    pub fn constants(&self) -> impl Fn(u64) -> String + use<> {
        let (dialect, prefix) = (self.dialect, self.prefix.clone());
        move |number| match number >> 32 {
            high if high > 0 && dialect != Dialect::C99 => {
                format!("{prefix}U64({high:#x}u, {:#x}u)", number as u32)
            }
            _ => format!("{number:#x}u"),
        }
    }

    pub fn finish(self) -> Result<()> {
        let flushed = self.written.and_then(|()| self.out.flush());
        flushed.map_err(|error| Diagnostic::io("write the code", error))
    }
}

/// `bytes` as the inside of a string or character literal. The result is ASCII, and has no trigraph.
pub fn escaped(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for &byte in bytes {
        match byte {
            b'"' | b'\'' | b'\\' | b'?' => text.extend(['\\', byte.into()]),
            b' '..=b'~' => text.push(byte.into()),
            // Three octal digits end an escape. A hexadecimal one would take in the next digit.
            _ => _ = write!(text, "\\{byte:03o}"),
        }
    }
    text
}

/// A property of a table that some lines of a template apply to.
#[derive(Clone, Copy)]
pub enum Mark {
    /// No key has more than eight bytes, so a cell holds one word.
    Narrow,
    /// Some key has more than eight bytes, so a cell holds two words.
    Wide,
    /// Some key is too long to be held in its cell.
    Long,
    /// Keys of under four bytes and longer keys are both common, so the lookup does not branch on that.
    Mixed,
    /// Nearly all keys are on one side of four bytes, so a branch on that is well predicted.
    Unmixed,
    /// The code may call the C library.
    Hosted,
    /// The table ignores ASCII case.
    Folded,
}

impl Mark {
    /// How a template spells the mark.
    fn name(self) -> &'static str {
        match self {
            Self::Narrow => "narrow",
            Self::Wide => "wide",
            Self::Long => "long",
            Self::Mixed => "mixed",
            Self::Unmixed => "unmixed",
            Self::Hosted => "hosted",
            Self::Folded => "folded",
        }
    }
}

/// `template` with only the lines that apply. A line that starts with marks, as `[mixed][wide]` does,
/// applies if each of them is among `marks`.
pub fn select_lines(template: &str, marks: &[Mark]) -> String {
    let selected = template.split_inclusive('\n').filter_map(|mut line| {
        while let Some((mark, rest)) = line.strip_prefix('[').and_then(|rest| rest.split_once(']'))
        {
            line = marks.iter().any(|one| one.name() == mark).then_some(rest)?;
        }
        Some(line)
    });
    selected.collect()
}
