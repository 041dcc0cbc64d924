//! Unpacking the members of a gzip stream one after another, and checking how the stream ends.

use std::io::{self, BufRead, Read};

use flate2::bufread::GzDecoder;

/// The text of all members.
pub struct Members<R> {
    /// `None` after the last member.
    member: Option<GzDecoder<R>>,
    member_is_empty: bool,
}

impl<R: BufRead> Members<R> {
    pub fn new(packed: R) -> Self {
        Self { member: Some(GzDecoder::new(packed)), member_is_empty: true }
    }

    /// Goes on to the member that follows the `finished` one, if there is one.
    fn advance(&mut self, finished: GzDecoder<R>) -> io::Result<()> {
        // bgzip cuts its text into many members, and marks the end with an empty one. Without that mark,
        // a file that was cut between two members would look whole.
        let extra = finished.header().and_then(|header| header.extra());
        let is_bgzip = extra.is_some_and(|extra| extra.starts_with(b"BC\x02\0"));
        let mut packed = finished.into_inner();
        if !has_only_padding(&mut packed)? {
            *self = Self::new(packed);
        } else if is_bgzip && !self.member_is_empty {
            let cause = "it lacks the empty block that ends a bgzip file";
            return Err(io::Error::new(io::ErrorKind::UnexpectedEof, cause));
        }
        Ok(())
    }
}

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let len = member.read(out)?;
            if len > 0 || out.is_empty() {
                self.member_is_empty &= len == 0;
                return Ok(len);
            }
            if let Some(finished) = self.member.take() {
                self.advance(finished)?;
            }
        }
        Ok(0)
    }
}

/// Whether nothing is left of `packed` but NUL bytes, with which tapes and some servers pad a file.
fn has_only_padding(packed: &mut impl BufRead) -> io::Result<bool> {
    let mut is_in_padding = false;
    loop {
        let bytes = match packed.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            bytes => bytes?,
        };
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            _ if bytes.is_empty() => return Ok(true),
            0 if is_in_padding => return Err(io::Error::other("more follows its padding")),
            0 => return Ok(false),
            zeros => packed.consume(zeros),
        }
        is_in_padding = true;
    }
}
