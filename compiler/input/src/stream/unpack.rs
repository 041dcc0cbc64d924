//! Recognising compressed input by its signature, and unpacking it as it is read.

use std::fmt;
use std::io::{self, Cursor, Read};

use fks_options::{Diagnostic, Result, Unquoted, option, pass, phrase};

/// A format of compression that is read.
#[derive(Clone, Copy, Debug)]
enum Compression {
    Gzip,
    Zstd,
}

/// How each kind of stream starts. The last is what `pzstd` writes: a skippable frame that holds four
/// bytes, and then a real frame.
const SIGNATURES: [(Compression, &[u8]); 3] = [
    (Compression::Gzip, b"\x1F\x8B\x08"),
    (Compression::Zstd, b"\x28\xB5\x2F\xFD"),
    (Compression::Zstd, b"P*M\x18\x04\0\0\0????\x28\xB5\x2F\xFD"),
];

/// In a signature, this stands for any byte.
const ANY: u8 = b'?';

/// Returns the text of `raw`, unpacked if it is compressed.
///
/// It reads only until the first bytes match a signature or rule all of them out, so a program that
/// waits for the answer to each line is not blocked.
pub fn unpack<'a>(mut raw: Box<dyn Read + 'a>, name: &str) -> Result<Box<dyn Read + 'a>> {
    let mut head = Vec::new();
    loop {
        let agrees = |signature: &[u8]| {
            signature.iter().zip(&head).all(|(&wanted, &byte)| wanted == ANY || wanted == byte)
        };
        match SIGNATURES.into_iter().find(|(_, signature)| agrees(signature)) {
            None => return Ok(Box::new(Cursor::new(head).chain(raw))),
            Some((compression, signature)) if signature.len() == head.len() => {
                return decoder(compression, Cursor::new(head).chain(raw), name);
            }
            Some(_) => {}
        }
        if raw.by_ref().take(1).read_to_end(&mut head).map_err(|error| read_error(name, error))?
            == 0
        {
            return Ok(Box::new(Cursor::new(head)));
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

/// Both decoders read any number of members or frames, and verify their checksums. A zstd frame whose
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
        Compression::Gzip => {
            Box::new(Unpacking(compression, flate2::read::MultiGzDecoder::new(packed)))
        }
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
