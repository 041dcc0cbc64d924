//! Dividing a gperf input into lines, and into the three sections that `%%` separates.

use std::path::Path;

use fks_options::message::display_path;
use fks_options::{Diagnostic, Worded};

use super::options::Options;

/// Where the input comes from.
#[derive(Clone, Copy, Debug)]
pub enum Origin<'a> {
    /// A file, which `#line` directives then name.
    File(&'a Path),
    /// Standard input.
    StandardInput,
}

impl Origin<'_> {
    /// The input's name in a message.
    pub fn name(self) -> String {
        match self {
            Self::File(path) => display_path(path),
            Self::StandardInput => "standard input".to_owned(),
        }
    }
}

/// A line of the input, without its line end.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub text: &'a [u8],
    /// Counted from 1.
    pub number: u64,
    pub origin: Origin<'a>,
}

impl Line<'_> {
    /// An error on this line.
    pub fn error(self, message: impl Worded, help: impl Worded) -> Diagnostic {
        Diagnostic::input(message, help).on_line(self.number, &self.origin.name())
    }
}

pub struct Sections<'a> {
    pub declarations: Vec<Line<'a>>,
    pub keywords: Vec<Line<'a>>,
    /// Code to copy to the end of the output.
    pub functions: Vec<Line<'a>>,
}

impl<'a> Sections<'a> {
    pub fn of(input: &'a [u8], origin: Origin<'a>, options: &Options) -> Self {
        let input = input.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(input);
        let lines = input.split_inclusive(|&byte| byte == b'\n').zip(1..).map(|(text, number)| {
            let text = text.strip_suffix(b"\n").unwrap_or(text);
            Line { text: text.strip_suffix(b"\r").unwrap_or(text), number, origin }
        });
        let lines = Vec::from_iter(lines);
        let parts = Vec::from_iter(lines.splitn(3, |line| line.text.starts_with(b"%%")));
        // Either of the outer sections can be left out, so one separator is ambiguous.
        let has_declarations = |part: &[Line<'_>]| {
            options.struct_type
                || part.iter().any(|line| line.text.starts_with(b"%"))
                || part.iter().all(|line| line.text.trim_ascii().is_empty())
        };
        let [declarations, keywords, mut functions] = match parts[..] {
            [first, second, third] => [first, second, third],
            [first, second] if has_declarations(first) => [first, second, &[]],
            [first, second] => [&[], first, second],
            _ => [&[], &lines[..], &[]],
        }
        .map(<[_]>::to_vec);
        // The code starts on the line of the separator that ends the keywords.
        let separator = keywords.last().and_then(|last| lines.get(last.number as usize));
        let start = separator.map(|&line| Line { text: &line.text[2..], ..line });
        functions.splice(..0, start.filter(|line| !line.text.trim_ascii().is_empty()));
        Self { declarations, keywords, functions }
    }
}
