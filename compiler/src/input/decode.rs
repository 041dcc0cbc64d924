//! From a file's bytes to the UTF-8 text where its entries start.

use std::io::{self, Cursor, Read};

use super::{Intake, Scanner, sniff};
use crate::limits::Length;
use crate::options::Reading;
use crate::{Error, Format, Result};

/// Checks what `raw` is, decodes it if it is not UTF-8, and passes the lines to skip.
pub fn open<'a>(
    mut raw: Box<dyn Read + 'a>,
    name: &str,
    format: Format,
    reading: &Reading,
    intake: &mut Intake<'_, '_>,
) -> Result<Scanner<'a>> {
    let mut head = Vec::new();
    let read = raw.by_ref().take(sniff::HEAD_LEN as u64).read_to_end(&mut head);
    read.map_err(|error| Error::io(format_args!("read {name}"), error))?;
    sniff::refuse_binary(&head, name)?;
    let mark = sniff::byte_order_mark(&head);
    if mark.is_none() && reading.encoding.is_none() && format != Format::Cdb {
        sniff::refuse_unmarked_utf16(&head, name)?;
    }
    // A mark is better evidence than an option that may have been meant for another input.
    let label = mark.map(|(label, _)| label).or(reading.encoding.as_deref()).unwrap_or("UTF-8");
    if !is_utf8(label) {
        intake.assume(format_args!("encoding {label}"));
    }
    if head.len() < sniff::HEAD_LEN {
        // A terminal would wait for a second end of input.
        raw = Box::new(io::empty());
    }
    let mut text = scanner(head, raw, label, name)?;
    while text.line() <= reading.skip {
        let Some(line) = text.line_at(0, Length::Row)? else { break };
        text.consume_lines(line.next, 1);
        intake.skip_line();
    }
    Ok(text)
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
    let label = sniff::byte_order_mark(&head).map_or("UTF-8", |(label, _)| label);
    scanner(head, raw, label, name)
}

fn scanner<'a>(
    mut head: Vec<u8>,
    rest: impl Read + 'a,
    label: &str,
    name: &str,
) -> Result<Scanner<'a>> {
    head.drain(..sniff::byte_order_mark(&head).map_or(0, |(_, len)| len));
    let bytes = Cursor::new(head).chain(rest);
    let text = if is_utf8(label) { Box::new(bytes) } else { transcode(bytes, label, name)? };
    Ok(Scanner::new(text, name))
}

fn is_utf8(label: &str) -> bool {
    label.eq_ignore_ascii_case("utf-8") || label.eq_ignore_ascii_case("utf8")
}

#[cfg(not(feature = "encodings"))]
fn transcode<'a>(_: impl Read + 'a, label: &str, name: &str) -> Result<Box<dyn Read + 'a>> {
    Err(super::needs_feature(name, label, "encodings"))
}

#[cfg(feature = "encodings")]
fn transcode<'a>(bytes: impl Read + 'a, label: &str, _: &str) -> Result<Box<dyn Read + 'a>> {
    let find = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
    // The standard knows "latin1" and "cp1252", but people also write them with a hyphen.
    let encoding = find(label).or_else(|| find(&label.replace('-', ""))).ok_or_else(|| {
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
