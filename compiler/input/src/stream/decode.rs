//! Decoding a file's text to UTF-8, and encoding output in the same way as the file.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};

use fks_format::Type;
use fks_options::{Format, Options, Result, is_utf8_label};

use super::scanner::Scanner;
use super::sniff;
use super::unpack::read_error;

/// How a file's text is saved.
#[derive(Clone, Debug, Default)]
pub struct Encoding {
    /// The WHATWG label of the encoding, or `None` for UTF-8.
    pub label: Option<String>,
    /// Whether the file starts with a byte-order mark.
    pub has_mark: bool,
}

/// Checks that `raw` is text, and decodes it if it is not UTF-8.
pub fn open<'a>(
    mut raw: Box<dyn Read + 'a>,
    name: &str,
    format: Format,
    options: &Options,
) -> Result<(Scanner<'a>, Encoding)> {
    let mut head = Vec::new();
    let read = raw.by_ref().take(sniff::HEAD_LEN as u64).read_to_end(&mut head);
    read.map_err(|error| read_error(name, error))?;
    if !options.is_exact() {
        sniff::reject_binary(&head, name)?;
    }
    let may_be_a_key = options.is_exact() && options.key_type == [Type::Bytes];
    let mark =
        sniff::byte_order_mark(&head).filter(|&(label, _)| is_utf8_label(label) || !may_be_a_key);
    if mark.is_none() && options.encoding.is_none() && format != Format::Cdb {
        sniff::reject_unmarked_utf16(&head, name)?;
    }
    // A byte-order mark overrides the option, which may have been meant for another input.
    let label = mark.map(|(label, _)| label).or(options.encoding.as_deref()).unwrap_or("UTF-8");
    if head.len() < sniff::HEAD_LEN {
        // The input has ended. Reading a terminal again would wait for a second end of input.
        raw = Box::new(io::empty());
    }
    let encoding = Encoding {
        label: (!is_utf8_label(label)).then(|| label.to_owned()),
        has_mark: mark.is_some(),
    };
    Ok((scanner(&head[mark.map_or(0, |(_, len)| len)..], raw, label, name)?, encoding))
}

/// Opens a stream of queries. It reads only as much as is needed to find a byte-order mark, so that
/// a program which waits for each answer is not blocked.
pub fn open_queries<'a>(mut raw: Box<dyn Read + 'a>, name: &str) -> Result<Scanner<'a>> {
    let mut head = Vec::new();
    while matches!(head[..], [] | [0xEF | 0xFE | 0xFF] | [0xEF, 0xBB]) {
        match raw.by_ref().take(1).read_to_end(&mut head) {
            Ok(0) => {
                raw = Box::new(io::empty());
                break;
            }
            Ok(_) => {}
            Err(error) => return Err(read_error(name, error)),
        }
    }
    let (label, len) = sniff::byte_order_mark(&head).unwrap_or(("UTF-8", 0));
    scanner(&head[len..], raw, label, name)
}

fn scanner<'a>(head: &[u8], rest: impl Read + 'a, label: &str, name: &str) -> Result<Scanner<'a>> {
    let bytes = Cursor::new(head.to_vec()).chain(rest);
    let text = if is_utf8_label(label) { Box::new(bytes) } else { transcode(bytes, label, name)? };
    Ok(Scanner::new(text, name))
}

impl Encoding {
    /// Converts UTF-8 `text` to this encoding. Returns `None` if the encoding lacks one of its
    /// characters.
    pub fn encode<'a>(&self, text: &'a [u8]) -> Option<Cow<'a, [u8]>> {
        match &self.label {
            None => Some(text.into()),
            Some(label) => encode_as(label, std::str::from_utf8(text).ok()?),
        }
    }
}

/// Without the feature, no input can have had another encoding.
#[cfg(not(feature = "encodings"))]
fn encode_as<'a>(_: &str, _: &'a str) -> Option<Cow<'a, [u8]>> {
    None
}

#[cfg(feature = "encodings")]
fn encode_as<'a>(label: &str, text: &'a str) -> Option<Cow<'a, [u8]>> {
    let encoding = by_label(label)?;
    // The library can decode UTF-16, but cannot encode it.
    let utf16 = |unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    match encoding.name() {
        "UTF-16LE" => Some(utf16(u16::to_le_bytes)),
        "UTF-16BE" => Some(utf16(u16::to_be_bytes)),
        _ => Some(encoding.encode(text)).filter(|&(.., lost)| !lost).map(|(bytes, ..)| bytes),
    }
}

#[cfg(feature = "encodings")]
fn by_label(label: &str) -> Option<&'static encoding_rs::Encoding> {
    let find = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
    // The standard knows "latin1" and "cp1252", but people also write them with a hyphen.
    find(label).or_else(|| find(&label.replace('-', "")))
}

#[cfg(not(feature = "encodings"))]
fn transcode<'a>(_: impl Read + 'a, label: &str, name: &str) -> Result<Box<dyn Read + 'a>> {
    Err(crate::feature::needs_feature(name, label, "encodings"))
}

#[cfg(feature = "encodings")]
fn transcode<'a>(bytes: impl Read + 'a, label: &str, _: &str) -> Result<Box<dyn Read + 'a>> {
    let encoding = by_label(label).ok_or_else(|| {
        let help = "use a WHATWG label, such as windows-1252, macintosh, shift_jis or utf-16le";
        fks_options::Diagnostic::options(format!("unknown encoding {label:?}"), help)
    })?;
    let decoder = Some(encoding.new_decoder_without_bom_handling());
    let bytes = io::BufReader::with_capacity(1 << 16, bytes);
    Ok(Box::new(Transcoder { bytes, decoder, malformed: false }))
}

/// Decodes text to UTF-8. A malformed sequence is an error, and is never replaced.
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
