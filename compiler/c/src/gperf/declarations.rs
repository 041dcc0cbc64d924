//! The first section of a gperf input: options that start with `%`, code between `%{` and `%}`, and
//! the declaration of a struct.

use fks_options::message::Quoted;
use fks_options::{Diagnostic, Result};

use super::options::{self, Delimiters, Language, Options};
use super::sections::{Line, Origin};

/// The start of the only declaration whose value need not be UTF-8.
const DELIMITERS: &[u8] = b"delimiters=";

pub struct Declarations<'a> {
    /// The code between `%{` and `%}`.
    pub verbatim: Vec<Line<'a>>,
    /// The lines that are neither such code nor options.
    others: Vec<Line<'a>>,
}

/// The type of the word array's elements, if the user supplies one.
pub struct Record<'a> {
    /// The type as a declaration names it, such as `struct month`.
    pub name: String,
    /// Its declaration, which is empty if the input has only the name of a typedef.
    pub declaration: &'a [Line<'a>],
    pub lacks_semicolon: bool,
}

impl<'a> Declarations<'a> {
    /// Reads the section, and adds the options that it declares to `options`. An option that already
    /// has a value keeps it, so the command line prevails.
    pub fn read(lines: &[Line<'a>], options: &mut Options) -> Result<Self> {
        let (mut verbatim, mut others, mut opening) = (Vec::new(), Vec::new(), None);
        for &line in lines {
            match (line.text, opening) {
                ([b'%', b'{', code @ ..], None) => {
                    verbatim.extend((!code.is_empty()).then_some(Line { text: code, ..line }));
                    opening = Some(line);
                }
                ([b'%', b'{', ..], Some(_)) => {
                    return Err(line.error("%{ is inside another %{", "end the first one with %}"));
                }
                ([b'%', b'}', ..], Some(_)) => opening = None,
                ([b'%', b'}', ..], None) => {
                    return Err(line.error("%} has no %{ before it", "add %{, or remove this line"));
                }
                (_, Some(_)) => verbatim.push(line),
                ([b'%', declaration @ ..], None) if declaration.starts_with(DELIMITERS) => {
                    let list = declaration[DELIMITERS.len()..].trim_ascii_end();
                    options.delimiters.get_or_insert(Delimiters(list.to_vec()));
                }
                ([b'%', declaration @ ..], None) => {
                    declare(&String::from_utf8_lossy(declaration), options).map_err(|help| {
                        line.error(format!("cannot use {}", Quoted(line.text)), help)
                    })?;
                }
                (text, None) if is_line_comment(text) => {}
                (_, None) => others.push(line),
            }
        }
        if let Some(line) = opening {
            return Err(line.error("%{ is never closed", "add a line with %} before the first %%"));
        }
        Ok(Self { verbatim, others })
    }

    /// The struct that the section declares.
    pub fn record(&self, origin: Origin<'_>) -> Result<Record<'_>> {
        let code = without_comments(&self.others);
        let code = code.trim();
        let name = code.split(['{', ';', '\n']).next().unwrap_or("").trim();
        if name.is_empty() {
            let help =
                "declare one before the first %%, such as: struct word { const char *name; };";
            let error = Diagnostic::input("--struct-type needs the declaration of a struct", help);
            return Err(error.on_line(1, &origin.name()));
        }
        let is_typedef_name = code.trim_end_matches(';').split_whitespace().count() == 1;
        Ok(Record {
            name: name.to_owned(),
            declaration: if is_typedef_name { &[] } else { &self.others },
            lacks_semicolon: !is_typedef_name && !code.ends_with(';'),
        })
    }
}

/// Whether `line` can be left out as a comment that C89 does not allow.
fn is_line_comment(line: &[u8]) -> bool {
    let affects_others = line.windows(2).any(|pair| pair == b"*/") || line.ends_with(b"\\");
    line.trim_ascii_start().starts_with(b"//") && !affects_others
}

/// Applies one `declaration`, which is given without its `%`. An error is the remedy.
fn declare(declaration: &str, options: &mut Options) -> Result<(), &'static str> {
    let declaration = declaration.trim_ascii_end();
    let (name, value) = match declaration.strip_prefix("define") {
        Some(rest) if rest.starts_with([' ', '\t']) => {
            let (name, value) = rest.trim_start().split_once([' ', '\t']).unwrap_or((rest, ""));
            return define(&name.trim_start().replace('_', "-"), value.trim_start(), options);
        }
        _ => declaration.split_once('=').map_or((declaration, None), |(a, b)| (a, Some(b))),
    };
    match (&name.replace('_', "-")[..], value) {
        ("struct-type", None) => options.struct_type = true,
        ("ignore-case", None) => options.ignore_case = true,
        ("compare-lengths", None) => options.compare_lengths = true,
        ("compare-strncmp", None) => options.compare_strncmp = true,
        ("readonly-tables", None) => options.readonly_tables = true,
        ("enum", None) => options.enum_constants = true,
        ("includes", None) => options.includes = true,
        ("global-table", None) => options.global_table = true,
        ("pic", None) => options.pic = true,
        ("omit-struct-type", None) => options.omit_struct_type = true,
        ("7bit" | "null-strings", None) => {}

        ("language", Some(name)) => _ = options.language.get_or_insert(Language::named(name)?),
        ("switch", Some(count)) => _ = options::switch_count(count)?,
        ("delimiters" | "language" | "switch", None) => return Err("add = and a value"),
        _ => {
            return Err("check its spelling, and put nothing after it on the line; \
                        if it is a keyword, put it in quotes after the first %%");
        }
    }
    Ok(())
}

/// Applies `%define what value`.
fn define(what: &str, value: &str, options: &mut Options) -> Result<(), &'static str> {
    let option = match what {
        "lookup-function-name" => &mut options.lookup_function_name,
        "hash-function-name" => &mut options.hash_function_name,
        "slot-name" => &mut options.slot_name,
        "class-name" => &mut options.class_name,
        "word-array-name" => &mut options.word_array_name,
        "string-pool-name" => &mut options.string_pool_name,
        "length-table-name" => &mut options.length_table_name,
        "constants-prefix" => &mut options.constants_prefix,
        "initializer-suffix" => return Ok(()),
        _ => return Err("after %define, give the long name of an option that sets a name"),
    };
    option.get_or_insert(options::name(value)?);
    Ok(())
}

/// The code in `lines`, without comments and preprocessor directives.
fn without_comments(lines: &[Line<'_>]) -> String {
    let lines = lines.iter().map(|line| String::from_utf8_lossy(line.text) + "\n");
    let text = String::from_iter(lines.filter(|line| !line.trim_start().starts_with('#')));
    let (mut code, mut rest) = (String::new(), &text[..]);
    while let Some((before, after)) = rest.split_once('/') {
        code += before;
        rest = if let Some(comment) = after.strip_prefix('*') {
            code.push(' ');
            comment.split_once("*/").map_or("", |(_, after)| after)
        } else if after.starts_with('/') {
            after.trim_start_matches(|letter| letter != '\n')
        } else {
            code.push('/');
            after
        };
    }
    code + rest
}
