//! Recognising compressed input by its signature, and unpacking it as it is read.

use std::fmt;
use std::io::{self, Cursor, Read};

use fks_options::{Diagnostic, Result, Unquoted, Warning, option, pass, phrase};

/// A format of compression that is read.
#[derive(Clone, Copy, Debug)]
enum Compression {
    Gzip,
    Zstd,
}

/// What the first bytes of an input show.
enum Start {
    Packed(Compression),
    /// They are the beginning of a signature.
    Undecided,
    Text,
}

impl Start {
    fn of(head: &[u8]) -> Self {
        match head {
            [0x1F, 0x8B, 0x08] => Self::Packed(Compression::Gzip),
            // A zstd stream can start with any of 16 kinds of skippable frame, as those of `pzstd` do.
            [0x28, 0xB5, 0x2F, 0xFD] | [0x50..=0x5F, b'*', b'M', 0x18] => {
                Self::Packed(Compression::Zstd)
            }
            [] | [0x1F] | [0x1F, 0x8B] | [0x28] | [0x28, 0xB5] | [0x28, 0xB5, 0x2F] => {
                Self::Undecided
            }
            [0x50..=0x5F] | [0x50..=0x5F, b'*'] | [0x50..=0x5F, b'*', b'M'] => Self::Undecided,
            _ => Self::Text,
        }
    }
}

/// The text of an input.
#[allow(missing_debug_implementations)]
pub struct Unpacked<'a> {
    /// The text, which is unpacked as it is read.
    pub text: Box<dyn Read + 'a>,
    /// A warning about the input. Its message continues a sentence that starts with the input's name.
    pub warning: Option<Warning>,
}

/// Whether `name` has the extension of a compressed file, even of a kind that is not read.
pub fn is_named_as_packed(name: &str) -> bool {
    let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
    ["gz", "bgz", "zst", "zstd", "tgz", "xz", "bz2", "lz4", "zip", "7z"]
        .iter()
        .any(|packed| packed.eq_ignore_ascii_case(extension))
}

/// Returns the text of `raw`, unpacked if it is compressed.
///
/// It reads only until the first bytes match a signature or rule all of them out, so a program that
/// waits for the answer to each line is not blocked.
pub fn unpack<'a>(mut raw: Box<dyn Read + 'a>, name: &str) -> Result<Unpacked<'a>> {
    let mut head = Vec::new();
    loop {
        match Start::of(&head) {
            Start::Packed(compression) => {
                let text = decoder(compression, Cursor::new(head).chain(raw), name)?;
                return Ok(Unpacked { text, warning: None });
            }
            Start::Text => {
                let warning = is_named_as_packed(name).then(|| {
                    Warning::new(
                        "is named as a compressed file, but is not one, so it was read as text",
                        "if it is a failed download, fetch it again; if it is text, rename it",
                    )
                });
                return Ok(Unpacked { text: Box::new(Cursor::new(head).chain(raw)), warning });
            }
            Start::Undecided => {}
        }
        let read = raw.by_ref().take(1).read_to_end(&mut head);
        match read.map_err(|error| read_error(name, error))? {
            0 if is_named_as_packed(name) => {
                let fault = if head.is_empty() { "is empty" } else { "is truncated" };
                return Err(Diagnostic::input(
                    format!("{name} is named as a compressed file, but {fault}"),
                    "copy or download it again",
                ));
            }
            0 => return Ok(Unpacked { text: Box::new(Cursor::new(head)), warning: None }),
            _ => {}
        }
    }
}

#[cfg(not(feature = "compression"))]
fn decoder<'a>(
    compression: Compression,
    _: impl Read + 'a,
    name: &str,
) -> Result<Box<dyn Read + 'a>> {
    Err(crate::feature::needs_feature(
        name,
        &format!("compressed with {compression}"),
        "compression",
    ))
}

/// Both decoders read any number of members or frames, and verify any checksums. A zstd frame whose
/// window is over 128 MiB is rejected, which bounds the memory.
#[cfg(feature = "compression")]
fn decoder<'a>(
    compression: Compression,
    packed: impl Read + 'a,
    name: &str,
) -> Result<Box<dyn Read + 'a>> {
    /// Marks the errors of a decoder, so that they can be told from those of the file beneath it.
    struct Unpacking<R>(Compression, R);

    impl<R: Read> Read for Unpacking<R> {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            self.1.read(out).map_err(|cause| {
                if cause.raw_os_error().is_some() || cause.kind() == io::ErrorKind::Interrupted {
                    return cause;
                }
                io::Error::other(DamagedStream { compression: self.0, cause })
            })
        }
    }

    Ok(match compression {
        Compression::Gzip => Box::new(Unpacking(
            compression,
            super::gzip::Members::new(io::BufReader::with_capacity(32 << 10, packed)),
        )),
        Compression::Zstd => {
            let frames = zstd::Decoder::new(packed).map_err(|error| read_error(name, error))?;
            Box::new(Unpacking(compression, frames))
        }
    })
}

#[derive(Debug)]
#[cfg_attr(not(feature = "compression"), allow(dead_code))]
struct DamagedStream {
    compression: Compression,
    cause: io::Error,
}

/// The diagnostic for an `error` in reading the input with this `name`.
pub fn read_error(name: &str, error: io::Error) -> Diagnostic {
    let Some(damage) = error.get_ref().and_then(|inner| inner.downcast_ref::<DamagedStream>())
    else {
        return Diagnostic::io(format_args!("read {name}"), error);
    };
    let message = format!("{name} {damage}");
    if damage.cause.to_string().contains("too much memory") {
        return Diagnostic::input(message, "unpack it first, with zstd -d --long=31");
    }
    let exact = pass(option::VERBATIM).and(option::ENCODING.is(Unquoted("utf-8")));
    Diagnostic::input(
        message,
        phrase!("copy or compress it again; if it is what fks dump printed, {}", exact),
    )
}

impl fmt::Display for DamagedStream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fault = match self.cause.kind() {
            io::ErrorKind::UnexpectedEof => "is truncated",
            _ => "is damaged or cannot be unpacked",
        };
        write!(f, "is {} data that {fault}: {}", self.compression, self.cause)
    }
}

impl std::error::Error for DamagedStream {}

impl fmt::Display for Compression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
        })
    }
}
