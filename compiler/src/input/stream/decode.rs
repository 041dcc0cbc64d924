//! From a file's encoding to UTF-8, and back.

use std::io::{self, Cursor, Read};

use fks_format::Type;

use super::scanner::Scanner;
use super::sniff;
use crate::options::{Reading, is_utf8};
use crate::{Error, Format, Result};

/// How a file's text is saved.
#[derive(Clone, Default)]
pub struct Encoding {
    /// `None` for UTF-8.
    pub label: Option<String>,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub has_mark: bool,
}

/// Checks what `raw` is, and decodes it if it is not UTF-8.
pub fn open<'a>(
    mut raw: Box<dyn Read + 'a>,
    name: &str,
    format: Format,
    reading: &Reading,
) -> Result<(Scanner<'a>, Encoding)> {
    let mut head = Vec::new();
    let read = raw.by_ref().take(sniff::HEAD_LEN as u64).read_to_end(&mut head);
    read.map_err(|error| Error::io(format_args!("read {name}"), error))?;
    if !reading.is_exact() {
        sniff::refuse_binary(&head, name)?;
    }
    let may_be_a_key = reading.is_exact() && reading.key_type == Some(Type::Bytes);
    let mark = sniff::byte_order_mark(&head).filter(|&(label, _)| is_utf8(label) || !may_be_a_key);
    if mark.is_none() && reading.encoding.is_none() && format != Format::Cdb {
        sniff::refuse_unmarked_utf16(&head, name)?;
    }
    // A mark is better evidence than an option that may have been meant for another input.
    let label = mark.map(|(label, _)| label).or(reading.encoding.as_deref()).unwrap_or("UTF-8");
    if head.len() < sniff::HEAD_LEN {
        // A terminal would wait for a second end of input.
        raw = Box::new(io::empty());
    }
    let encoding =
        Encoding { label: (!is_utf8(label)).then(|| label.to_owned()), has_mark: mark.is_some() };
    Ok((scanner(&head[mark.map_or(0, |(_, len)| len)..], raw, label, name)?, encoding))
}

/// The text of a stream of queries. It reads no more than it needs to find a byte-order mark, so
/// that a program that waits for each answer gets it.
#[cfg(feature = "cli")]
pub fn queries<'a>(mut raw: Box<dyn Read + 'a>, name: &str) -> Result<Scanner<'a>> {
    let mut head = Vec::new();
    while matches!(head[..], [] | [0xEF | 0xFE | 0xFF] | [0xEF, 0xBB]) {
        match raw.by_ref().take(1).read_to_end(&mut head) {
            Ok(0) => {
                raw = Box::new(io::empty());
                break;
            }
            Ok(_) => {}
            Err(error) => return Err(Error::io(format_args!("read {name}"), error)),
        }
    }
    let (label, len) = sniff::byte_order_mark(&head).unwrap_or(("UTF-8", 0));
    scanner(&head[len..], raw, label, name)
}

fn scanner<'a>(head: &[u8], rest: impl Read + 'a, label: &str, name: &str) -> Result<Scanner<'a>> {
    let bytes = Cursor::new(head.to_vec()).chain(rest);
    let text = if is_utf8(label) { Box::new(bytes) } else { transcode(bytes, label, name)? };
    Ok(Scanner::new(text, name))
}

#[cfg(feature = "cli")]
impl Encoding {
    /// `text` in this encoding, unless that lacks one of its characters.
    pub fn encode<'a>(&self, text: &'a [u8]) -> Option<std::borrow::Cow<'a, [u8]>> {
        let Some(label) = &self.label else { return Some(text.into()) };
        let (encoding, text) = (named(label)?, std::str::from_utf8(text).ok()?);
        // The library, like the web, only reads UTF-16.
        let utf16 = |unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
        match encoding.name() {
            "UTF-16LE" => Some(utf16(u16::to_le_bytes)),
            "UTF-16BE" => Some(utf16(u16::to_be_bytes)),
            _ => Some(encoding.encode(text)).filter(|&(.., lost)| !lost).map(|(bytes, ..)| bytes),
        }
    }
}

#[cfg(feature = "encodings")]
fn named(label: &str) -> Option<&'static encoding_rs::Encoding> {
    let find = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
    // The standard knows "latin1" and "cp1252", but people also write them with a hyphen.
    find(label).or_else(|| find(&label.replace('-', "")))
}

#[cfg(not(feature = "encodings"))]
fn transcode<'a>(_: impl Read + 'a, label: &str, name: &str) -> Result<Box<dyn Read + 'a>> {
    Err(Error::needs_feature(name, label, "encodings"))
}

#[cfg(feature = "encodings")]
fn transcode<'a>(bytes: impl Read + 'a, label: &str, _: &str) -> Result<Box<dyn Read + 'a>> {
    let encoding = named(label).ok_or_else(|| {
        let help = "use a WHATWG label, such as windows-1252, macintosh, shift_jis or utf-16le";
        Error::options(format!("unknown encoding {label:?}"), help)
    })?;
    let decoder = Some(encoding.new_decoder_without_bom_handling());
    let bytes = io::BufReader::with_capacity(1 << 16, bytes);
    Ok(Box::new(Transcoder { bytes, decoder, malformed: false }))
}

/// Gives UTF-8 up to the first malformed sequence, and then an error: never a replacement.
#[cfg(feature = "encodings")]
struct Transcoder<R> {
    bytes: R,
    /// `None` after the end of the input.
    decoder: Option<encoding_rs::Decoder>,
    malformed: bool,
}

#[cfg(feature = "encodings")]
impl<R: io::BufRead> Read for Transcoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        use encoding_rs::DecoderResult;
        while let Some(decoder) = &mut self.decoder {
            if self.malformed {
                let message = format!("the text is not valid {}", decoder.encoding().name());
                return Err(io::Error::new(io::ErrorKind::InvalidData, message));
            }
            let input = self.bytes.fill_buf()?;
            let last = input.is_empty();
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(input, out, last);
            self.bytes.consume(read);
            self.malformed = matches!(result, DecoderResult::Malformed(..));
            if last && result == DecoderResult::InputEmpty {
                self.decoder = None;
            }
            if written > 0 {
                return Ok(written);
            }
        }
        Ok(0)
    }
}
