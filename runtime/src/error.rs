//! The error type, with the message and the remedy for each way in which an image can be rejected.

use core::fmt;

use fks_format::dense::{CellId, ClassId};
use fks_format::fields::schema::Schema;
use fks_format::header::HeaderError;
use fks_format::rust_type::RustType;
use fks_format::signature::Described;
use fks_format::{VERSION, shard};

/// Why an image could not be opened or did not pass a check. It prints as the place, the cause
/// and, on a second line, the remedy.
pub struct Error {
    cause: Cause,
    shard: Option<shard::Name>,
    #[cfg(feature = "std")]
    path: Option<std::boxed::Box<std::path::Path>>,
    /// The names and the types of the image's fields, if the error is about those.
    #[cfg(feature = "std")]
    fields: std::boxed::Box<str>,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file could not be read or mapped. The error's `source` is the `std::io::Error`.
    Io,
    /// The bytes are not an image.
    NotAnImage,
    /// The image needs a newer release of fks.
    Newer,
    /// The image holds other types than those asked for, or is keyless where it should not be, or the reverse.
    WrongTypes,
    /// The image was truncated, extended or changed.
    Damaged,
    /// The image does not fit this machine's address space.
    TooLarge,
    /// A structured value is not of the type asked for.
    Decode,
}

pub(crate) enum Cause {
    Header(HeaderError),
    Length {
        expected: u64,
        found: u64,
    },
    Types {
        expected: &'static Described,
        found: Described,
    },
    /// The image is keyless, or has its keys, and was opened as the other kind. The remedy names the right type.
    Keys {
        fault: &'static str,
        help: &'static str,
    },
    Damage(Damage),
    /// An entry is not of this Rust type, although the stored type is right.
    Misfit(RustType),
    /// The types need a check of every entry, which `TryFrom` cannot make.
    Unchecked,
    #[cfg(feature = "std")]
    Io(std::io::Error),
    #[cfg(feature = "std")]
    Folder(FolderFault),
    #[cfg(feature = "std")]
    TooLarge {
        bytes: u64,
    },
    #[cfg(feature = "serde")]
    Decode(DecodeFault),
}

/// What is wrong with a folder of shards.
#[cfg(feature = "std")]
#[derive(Clone, Copy)]
pub(crate) enum FolderFault {
    Manifest(HeaderError),
    MissingShard,
    OtherShard,
    /// The folder was passed to `read`, but a folder can only be mapped.
    Unmapped,
}

/// Damage that was found in the body of an image.
#[derive(Clone, Copy)]
pub(crate) enum Damage {
    Checksum,
    Region { bucket: u32 },
    Filter { bucket: u32 },
    Word { bucket: u32 },
    Anchor { group: u32 },
    Record { bucket: u32, cell: u32 },
    Key { bucket: u32, cell: u32 },
    Order { bucket: u32, cell: u32 },
    Class(ClassId),
    Cell(CellId),
    Value { cell: u32 },
    Padding { offset: u64 },
    Hint { offset: u64 },
    Count(&'static str),
    Tail,
    Stray,
    Fields,
}

impl Error {
    /// Returns the kind of this error, so that a program can react to it without parsing the
    /// message.
    pub fn kind(&self) -> ErrorKind {
        match self.cause {
            Cause::Header(HeaderError::NotAnImage) => ErrorKind::NotAnImage,
            Cause::Header(HeaderError::Version(_) | HeaderError::Unknown(_)) => ErrorKind::Newer,
            Cause::Header(_) | Cause::Length { .. } | Cause::Damage(_) => ErrorKind::Damaged,
            Cause::Types { .. } | Cause::Keys { .. } | Cause::Misfit(_) | Cause::Unchecked => {
                ErrorKind::WrongTypes
            }
            #[cfg(feature = "std")]
            Cause::Io(_) => ErrorKind::Io,
            #[cfg(feature = "std")]
            Cause::Folder(fault) => match fault {
                FolderFault::Unmapped => ErrorKind::NotAnImage,
                FolderFault::Manifest(HeaderError::Version(_) | HeaderError::Unknown(_)) => {
                    ErrorKind::Newer
                }
                _ => ErrorKind::Damaged,
            },
            #[cfg(feature = "std")]
            Cause::TooLarge { .. } => ErrorKind::TooLarge,
            #[cfg(feature = "serde")]
            Cause::Decode(_) => ErrorKind::Decode,
        }
    }

    #[cfg(feature = "std")]
    pub(crate) fn in_file(self, path: &std::path::Path) -> Self {
        Self { path: Some(path.into()), ..self }
    }

    /// Adds the fields of `schema` to the message. That needs memory, and so the `std` feature.
    #[cfg_attr(not(feature = "std"), expect(unused_variables))]
    #[inline]
    pub(crate) fn with_names(self, schema: Schema<'_>) -> Self {
        #[cfg(feature = "std")]
        if schema.field(0).is_some() {
            let all = schema.key().chain(schema.value()).map(|field| std::format!("{field}"));
            let fields =
                std::format!("\n  its fields are {}", std::vec::Vec::from_iter(all).join(", "));
            return Self { fields: fields.into(), ..self };
        }
        self
    }

    pub(crate) fn in_shard(self, name: shard::Name) -> Self {
        Self { shard: Some(name), ..self }
    }

    #[inline]
    fn help(&self) -> &'static str {
        match self.cause {
            Cause::Misfit(_) => {
                return "open it with the stored type, such as `u64` for `usize` and `[u8]` for an array";
            }
            Cause::Keys { help, .. } => return help,
            Cause::Unchecked => return "use `from_bytes`, `open` or `read`, which check that",
            _ => {}
        }
        #[cfg(feature = "std")]
        match self.cause {
            Cause::Io(ref error) if error.kind() == std::io::ErrorKind::OutOfMemory => {
                return "the process has run out of memory or of mappings; each shard is one mapping, and \
                    Linux limits those to vm.max_map_count, so close other tables, use fewer shards or raise it";
            }
            Cause::Folder(FolderFault::Unmapped) => {
                return "map it with `open`, and call `verified`";
            }
            Cause::Folder(_) if self.kind() == ErrorKind::Damaged => {
                return "copy the whole folder again, its manifest last, or build it again";
            }
            _ => {}
        }
        #[cfg(feature = "serde")]
        if let Cause::Decode(DecodeFault::Unsupported) = self.cause {
            return "build it again from plain structs and enums; `Table::from_structured` checks them";
        }
        match self.kind() {
            ErrorKind::Io => "give the path of a readable image, as written by `fks build`",
            ErrorKind::NotAnImage => "compile a key list or table first: fks build INPUT -o IMAGE",
            ErrorKind::Newer => "upgrade fks; if no newer fks wrote this image, it is damaged",
            ErrorKind::WrongTypes => {
                "open it as what it is, or build it again with --key-type and --value-type"
            }
            ErrorKind::Damaged => "copy the image again, or build it again from its input",
            ErrorKind::TooLarge => "use a 64-bit program, or split the keys among smaller images",
            ErrorKind::Decode => {
                "decode the type that was written; if this is it, build with `Table::from_structured`, \
                 which refuses what cannot be read back"
            }
        }
    }
}

impl From<Cause> for Error {
    fn from(cause: Cause) -> Self {
        Self {
            cause,
            shard: None,
            #[cfg(feature = "std")]
            path: None,
            #[cfg(feature = "std")]
            fields: "".into(),
        }
    }
}

impl From<Damage> for Error {
    fn from(damage: Damage) -> Self {
        Cause::Damage(damage).into()
    }
}

impl fmt::Display for Error {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        #[cfg(feature = "std")]
        if let Some(path) = &self.path {
            write_path(f, path)?;
        }
        if let Some(name) = self.shard {
            write!(f, "shard {name}: ")?;
        }
        self.cause.fmt(f)?;
        #[cfg(feature = "std")]
        f.write_str(&self.fields)?;
        write!(f, "\n  help: {}", self.help())
    }
}

/// Writes `path` and a colon. A file's name is not trusted, so characters that would control a
/// terminal, end the line or reverse its direction are escaped.
#[cfg(feature = "std")]
#[inline]
fn write_path(f: &mut fmt::Formatter<'_>, path: &std::path::Path) -> fmt::Result {
    path.to_string_lossy().chars().try_for_each(|letter| match letter {
        '\0'..'\x20' | '\x7F'..'\u{A0}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => {
            write!(f, "{}", letter.escape_default())
        }
        _ => write!(f, "{letter}"),
    })?;
    f.write_str(": ")
}

/// The same as `Display`, so that `unwrap` and `?` in `main` are readable.
impl fmt::Debug for Error {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl core::error::Error for Error {
    #[cfg(feature = "std")]
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        if let Cause::Io(error) = &self.cause { Some(error) } else { None }
    }
}

impl fmt::Display for Cause {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Header(HeaderError::NotAnImage) => f.write_str("not an fks image"),
            Self::Header(HeaderError::Version(version)) => write!(
                f,
                "the image needs a newer fks: its format version is {version}, and this fks reads up to {VERSION}"
            ),
            Self::Header(HeaderError::Unknown(field)) => {
                write!(f, "the image needs a newer fks: it uses an unknown {field}")
            }
            Self::Header(HeaderError::Short) => {
                f.write_str("damaged image: truncated in the header")
            }
            Self::Header(HeaderError::Checksum) => {
                f.write_str("damaged image: the header does not match its checksum")
            }
            Self::Header(HeaderError::Schema) => {
                f.write_str("damaged image: the schema does not match its checksum")
            }
            Self::Header(HeaderError::Impossible(fields)) => {
                write!(f, "damaged image: the header's {fields} cannot be right")
            }
            Self::Length { expected, found } if found < expected => {
                write!(f, "damaged image: truncated to {found} of its {expected} bytes")
            }
            Self::Length { expected, .. } => {
                write!(f, "damaged image: something follows its {expected} bytes")
            }
            Self::Types { expected, found } => {
                write!(f, "the image is {found}, but was opened as {expected}")
            }
            Self::Keys { fault, .. } => f.write_str(fault),
            Self::Misfit(wanted) => {
                write!(
                    f,
                    "the image has an entry that does not fit `{wanted}` on this {}-bit target",
                    usize::BITS
                )
            }
            Self::Unchecked => write!(
                f,
                "the image's integers may not fit this target's {}-bit `usize`",
                usize::BITS
            ),
            Self::Damage(damage) => write!(f, "damaged image: {damage}"),
            #[cfg(feature = "std")]
            Self::Io(error) => write!(f, "cannot read the image: {error}"),
            #[cfg(feature = "std")]
            Self::Folder(fault) => f.write_str(match fault {
                FolderFault::Manifest(HeaderError::Version(_) | HeaderError::Unknown(_)) => {
                    "the folder's manifest needs a newer fks"
                }
                FolderFault::Manifest(_) => "damaged folder: its manifest cannot be right",
                FolderFault::MissingShard => "the file is missing",
                FolderFault::OtherShard => "the file is not the one that the manifest lists",
                FolderFault::Unmapped => "a folder of shards cannot be read into memory",
            }),
            #[cfg(feature = "std")]
            Self::TooLarge { bytes } => write!(
                f,
                "the image's {bytes} bytes are too large for this program's {}-bit address space",
                usize::BITS
            ),
            #[cfg(feature = "serde")]
            Self::Decode(failure) => write!(f, "cannot decode a structured value: {failure}"),
        }
    }
}

impl fmt::Display for Damage {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Checksum => f.write_str("its contents do not match its checksum"),
            Self::Region { bucket } => write!(f, "the region of bucket {bucket} is out of place"),
            Self::Filter { bucket } => write!(f, "the filter of bucket {bucket} is not its keys'"),
            Self::Word { bucket } => write!(f, "the cells of bucket {bucket} are out of place"),
            Self::Anchor { group } => write!(f, "the anchor of group {group} is wrong"),
            Self::Record { bucket, cell } => {
                write!(f, "cell {cell} of bucket {bucket} holds no valid record")
            }
            Self::Key { bucket, cell } => {
                write!(f, "the key in cell {cell} of bucket {bucket} does not lead there")
            }
            Self::Order { bucket, cell } => {
                write!(f, "the position in cell {cell} of bucket {bucket} does not lead there")
            }
            Self::Class(ClassId(id)) => write!(f, "the description of class {id} cannot be right"),
            Self::Cell(CellId { class: ClassId(id), cell }) => {
                write!(f, "cell {cell} of class {id} holds no record that leads there")
            }
            Self::Value { cell } => write!(f, "cell {cell} holds no valid value"),
            Self::Padding { offset } => write!(f, "the padding at byte {offset} is not zero"),
            Self::Hint { offset } => write!(f, "the hint at byte {offset} is wrong"),
            Self::Count(what) => write!(f, "a recount of its {what} disagrees with the header"),
            Self::Stray => f.write_str("it holds a key of another shard"),
            Self::Fields => f.write_str("a key or a record does not have the fields of the schema"),
            Self::Tail => f.write_str("its last bytes are not the tail of an image"),
        }
    }
}

/// Why a structured value could not be decoded.
#[cfg(feature = "serde")]
#[derive(Clone, Copy)]
pub(crate) enum DecodeFault {
    Short,
    Leftover,
    Invalid,
    Unsupported,
    Budget,
}

#[cfg(feature = "serde")]
impl fmt::Display for DecodeFault {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Short => "it ends too soon for this type",
            Self::Leftover => "it is longer than this type",
            Self::Invalid => "a field has a value that this type does not allow",
            Self::Unsupported => {
                "the encoding does not describe itself, which serde's `tag`, `untagged` and `flatten` \
                 and `serde_json::Value` need"
            }
            Self::Budget => "it nests more than 128 levels deep, or claims more items than it has bytes for",
        })
    }
}
