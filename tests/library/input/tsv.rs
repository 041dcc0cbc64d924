//! TSV, where a quote may be a spreadsheet's or just a character.

use super::{file, gives, read, refuses, warns};

fn tsv(text: &str) -> fks_compiler::Table<'_> {
    file("a.tsv", text)
}

/// Quotes on two lines pair up. They stay characters, and a warning says so.
#[track_caller]
fn doubts(table: fks_compiler::Table<'_>, expected: &[&str]) {
    let (entries, summary) = read(table);
    assert_eq!(entries, expected);
    crate::assert_mentions(
        summary.warnings().collect::<String>(),
        &["quote on line 1", ".format(Format::Csv)"],
    );
}

#[test]
fn a_stray_quote_is_a_character_and_swallows_nothing() {
    gives(tsv("\"\t1\nb\t2\n\"\"\"\t3\n"), &["\"=1", "b=2", "\"\"\"=3"]);
    doubts(tsv("\"a\t1\nb\"\t2\n"), &["\"a=1", "b\"=2"]);
    doubts(tsv("a\t\"x\n\nb\ty\"\n"), &["a=\"x", "b=y\""]);
    gives(tsv("a\t\"x\nb\ty\nc\tz\"\n"), &["a=\"x", "b=y", "c=z\""]);
    gives(tsv("\"\t\"\n\"a\" b\t5\"\n"), &["\"=\"", "\"a\" b=5\""]);
    doubts(tsv("\"a\nb\nc\"\n"), &["\"a", "b", "c\""]);
    gives(tsv("\"a\tb\"\n"), &["\"a=b\""]);
    gives(tsv("a\t\"open"), &["a=\"open"]);
}

#[test]
fn a_spreadsheets_quotes_are_read_as_it_meant_them() {
    gives(tsv("\"a\"\t\"5\"\" nail\"\r\n\"b, c\"\t2\r\n"), &["a=5\" nail", "b, c=2"]);
    gives(tsv("a\t\"two\nlines\"\nb\t2\n"), &["a=two\nlines", "b=2"]);
    gives(tsv("\"two\n\nlines\"\t1\r\nb\t2\r\n"), &["two\n\nlines=1", "b=2"]);
    gives(tsv("\"a\tb\"\t1\nc\t\"d\te\"\n"), &["a\tb=1", "c=d\te"]);
    gives(tsv("a\t\"x\ny\"\tz\nb\t2\tz\n"), &["a=x\ny", "b=2"]);
}

#[test]
fn there_is_no_header_unless_a_column_is_named() {
    gives(tsv("k\tv\na\t1\n"), &["k=v", "a=1"]);
    warns(tsv("word\tcount\na\t1\nb\t2\n"), &["looks like a header", ".header()"]);
    warns(tsv("Key\tValue\na\tb\n"), &["looks like a header"]);
    gives(tsv("k\tv\na\t1\n").header(), &["a=1"]);
    gives(tsv("k\tv\na\t1\n").key("V"), &["1=a"]);
    refuses(tsv("k\tv\n").key("k").no_header(), &["no column \"k\"", "2 columns"]);
}

#[test]
fn rows_of_other_widths() {
    gives(tsv("a\t1\tx\n\t\t\nb\t\n"), &["a=1", "b="]);
    warns(tsv("a\t1\nb\t2\tx\nc\t3\n"), &["1 row with more fields"]);
    warns(tsv("a,1\nb,2\n"), &["commas"]);
    warns(tsv("My words\t\n\t\na\t1\n"), &[".skip(", ".no_header()"]);
    gives(tsv("a\t\nb\t1\n").no_header(), &["a=", "b=1"]);
    refuses(tsv("My words\na\t1\nb\t2\n"), &["\"My words\"", "line 1", ".skip("]);
    refuses(tsv("a\t1\nb 2\nc\t3\n"), &["no value", "line 2"]);
    refuses(tsv("a\nb\nc\t3\n"), &["2 fields, but the first row has 1", "line 3"]);
}
