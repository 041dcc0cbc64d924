//! How each type of an image appears in C.

use fks::Type;
use fks_options::{Diagnostic, ErrorKind, Result};

use crate::pool::Pool;

/// The form that a number, a character or a string has in C.
#[derive(Clone, Copy)]
pub enum Item {
    Integer(Integer),
    /// A floating-point number is stored as its bits. No literal of both C99 and C++11 is exact.
    Float {
        c_type: &'static str,
        bits: Integer,
    },
    /// A pointer to this character type, and a length.
    String {
        character: &'static str,
    },
}

/// An integer type of C.
#[derive(Clone, Copy)]
pub enum Integer {
    Unsigned(&'static str),
    Signed(&'static str),
}

impl Item {
    /// The form of `stored`, which is not the type of a set's values or of a list.
    pub fn of(stored: Type) -> Result<Self> {
        use Integer::{Signed, Unsigned};
        Ok(match stored {
            Type::Bool => Self::Integer(Unsigned("bool")),
            Type::U8 => Self::Integer(Unsigned("uint8_t")),
            Type::U16 => Self::Integer(Unsigned("uint16_t")),
            Type::U32 | Type::Char => Self::Integer(Unsigned("uint32_t")),
            Type::U64 => Self::Integer(Unsigned("uint64_t")),
            Type::I8 => Self::Integer(Signed("int8_t")),
            Type::I16 => Self::Integer(Signed("int16_t")),
            Type::I32 => Self::Integer(Signed("int32_t")),
            Type::I64 => Self::Integer(Signed("int64_t")),
            Type::F32 => Self::Float { c_type: "float", bits: Unsigned("uint32_t") },
            Type::F64 => Self::Float { c_type: "double", bits: Unsigned("uint64_t") },
            Type::Str => Self::String { character: "char" },
            Type::Bytes | Type::Hex | Type::Uuid | Type::Ip | Type::U128 | Type::I128 => {
                Self::String { character: "unsigned char" }
            }
            _ => {
                return Err(Diagnostic::new(
                    ErrorKind::Image,
                    format!("generated C cannot have {stored} values"),
                    "build the image with numbers, strings or bytes as its values",
                ));
            }
        })
    }

    /// The declarations of the fields that hold one such value in a cell, under this `name`. An
    /// offset into the pool of strings has the type `offset`.
    pub fn fields(self, name: &str, offset: &str) -> String {
        match self {
            Self::Integer(integer) | Self::Float { bits: integer, .. } => {
                format!("    {} {name};\n", integer.c_type())
            }
            Self::String { .. } => format!("    {offset} {name}_start, {name}_len;\n"),
        }
    }

    /// The same for the struct that a record is returned in.
    pub fn public_fields(self, name: &str) -> String {
        match self {
            Self::Integer(integer) => format!("    {} {name};\n", integer.c_type()),
            Self::Float { c_type, .. } => format!("    {c_type} {name};\n"),
            Self::String { character } => {
                format!("    const {character} *{name};\n    size_t {name}_len;\n")
            }
        }
    }

    /// A template for the statements that set the public fields called `to` from the stored ones
    /// called `from`.
    pub fn assignment(self, to: &str, from: &str) -> String {
        let template = match self {
            Self::Integer(_) => "        value->${to} = found.${from};\n".to_owned(),
            Self::Float { .. } => include_str!("../templates/assign_float.c.in").to_owned(),
            Self::String { character } => {
                include_str!("../templates/assign_string.c.in").replace("${character}", character)
            }
        };
        template.replace("${to}", to).replace("${from}", from)
    }

    /// The values of the stored fields for the stored `bytes`. A string must be in `pool`.
    pub fn initialiser(self, bytes: &[u8], pool: &Pool<'_>) -> String {
        match self {
            Self::Integer(integer) | Self::Float { bits: integer, .. } => integer.literal(bytes),
            Self::String { .. } => format!("{}, {}", pool.offset(bytes), bytes.len()),
        }
    }

    /// The parameters through which a function returns such a value.
    pub fn output_parameters(self) -> String {
        match self {
            Self::Integer(integer) => format!("{} *value", integer.c_type()),
            Self::Float { c_type, .. } => format!("{c_type} *value"),
            Self::String { character } => format!("const {character} **value, size_t *value_len"),
        }
    }

    /// A template for the statements that set those parameters from the struct `found`.
    pub fn output_statements(self) -> String {
        match self {
            Self::Integer(_) => include_str!("../templates/put_integer.c.in").to_owned(),
            Self::Float { .. } => include_str!("../templates/put_float.c.in").to_owned(),
            Self::String { character } => {
                include_str!("../templates/put_string.c.in").replace("${character}", character)
            }
        }
    }
}

impl Integer {
    pub fn c_type(self) -> &'static str {
        let (Self::Unsigned(name) | Self::Signed(name)) = self;
        name
    }

    /// What C gives when it converts the number with these little-endian `bytes` to `uint64_t`.
    pub fn widened(self, bytes: &[u8]) -> u64 {
        let is_negative = matches!((self, bytes), (Self::Signed(_), [.., 0x80..=0xFF]));
        let mut wide = [if is_negative { 0xFF } else { 0 }; 8];
        wide.iter_mut().zip(bytes).for_each(|(to, from)| *to = *from);
        u64::from_le_bytes(wide)
    }

    /// The number with these little-endian `bytes`, as a literal.
    pub fn literal(self, bytes: &[u8]) -> String {
        match (self, self.widened(bytes)) {
            (Self::Unsigned(_), number) => format!("{number}u"),
            // A minus sign is an operator, and this number without it is out of range.
            (Self::Signed(_), number) if number as i64 == i64::MIN => "INT64_MIN".to_owned(),
            (Self::Signed(_), number) => (number as i64).to_string(),
        }
    }
}
