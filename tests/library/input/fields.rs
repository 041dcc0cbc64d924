//! Blank-separated tables, ranges, inline comments and backslashes.

use fks_compiler::{Format, Missing, Quoting, Table};
use proptest::collection::btree_map;
use proptest::prelude::*;

use super::{file, gives, read, refuses};
use crate::{assert_mentions, seeded};

fn spaces(text: &str) -> Table<'_> {
    file("a", text).format(Format::Spaces)
}

fn export(text: &str) -> Table<'_> {
    file("a.tsv", text).quoting(Quoting::Backslash)
}

#[test]
fn runs_of_blanks_split_fields_and_quotes_are_characters() {
    gives(spaces("a \t \"x  y\" \r\n\n \t\nb\tz"), &["a=\"x  y\"", "b=z"]);
    gives(spaces("a x y\nb z w\n").value(2), &["a=x", "b=z"]);
    gives(spaces(" 7 a\n12 b\n").key(2).values::<u8>(), &["a=7", "b=12"]);
    gives(spaces("a\nb\n"), &["a", "b"]);
    gives(spaces("PID CMD\n1 init -z\n").key("pid"), &["1=init -z"]);
    refuses(spaces("a x\nb\nc y\n"), &["no value", "line 2", ".missing(Missing::Skip)"]);
    refuses(spaces("a x").delimiter(','), &["`.delimiter()` does not apply"]);
}

#[test]
fn a_range_of_keys_shares_its_value_and_its_number() {
    gives(spaces("x a b\ny c\n").key(2..), &["a=x", "b=x", "c=y"]);
    gives(spaces("a\nb c\nd e\n").key(1..), &["a", "b", "c", "d", "e"]);
    gives(spaces("a b\nc\n").key(1..).number(), &["a=0", "b=0", "c=1"]);
    gives(file("a.csv", "to,from,\nx,a,\"b,c\"\ny,,d\n").key(2..), &["a=x", "b,c=x", "d=y"]);
    refuses(file("a.csv", "to,from,\nx,,\n").key(2..), &["no key", "line 2"]);
    refuses(spaces("a").key(0..), &["numbered from 1"]);
}

#[test]
fn a_range_as_the_value_is_the_rest_as_it_is_written() {
    gives(file("a.csv", "k,v\na, \"x,\ny\" ,z \nb,\n").value(2..), &["a=\"x,\ny\" ,z", "b="]);
    gives(export("a\t1\tx\\ty\tz\n").value(3..), &["a=x\\ty\tz"]);
    refuses(file("a.json", "[[1,2]]").value(2..), &["rest of a line"]);
}

#[test]
fn an_inline_comment_follows_a_blank_outside_quotes() {
    let noted = |name, text| file(name, text).comment("#").comment("//").inline_comments();
    gives(noted("a", "a #x\n// y\nb\t// z\nc#d http://e\n"), &["a", "b", "c#d http://e"]);
    gives(noted("a.tsv", "a\t1\t# \"x\nb\t\"2 # 3\" # y\"\n"), &["a=1", "b=2 # 3"]);
    gives(
        noted("a.csv", "k,v # a,b,c\na,\"1 #\n2 #\" # \"x\r\nb,3 #,\"\n"),
        &["a=1 #\n2 #", "b=3"],
    );
    gives(noted("a.tsv", "a\t1\\ #2 #3\n").quoting(Quoting::Backslash), &["a=1 #2"]);
    refuses(file("a", "a").inline_comments(), &[".comment(\"#\")"]);
}

#[test]
fn backslashes_are_read_as_both_databases_write_them() {
    gives(
        export("\\\\N\t\\b\\f\\n\\r\\t\\v\\\\\n\t a \n\\.\n"),
        &["\\N=\x08\x0C\n\r\t\x0B\\", "= a "],
    );
    gives(
        export("a\tx\\\ty\\\nz\\012\rw\nb\t\\101\\x42\\Z\\q\\"),
        &["a=x\ty\nz\x0012\rw", "b=AB\x1Aq\\"],
    );
    gives(file("a.csv", "k,v\na\\,b,\"c\n").quoting(Quoting::Backslash), &["a,b=\"c"]);
    refuses(export("a\tx\\\ny\n\\N\tz\n"), &["no key", "line 3"]);
    let (entries, summary) = read(export("\\N\tx\na\t\\N\nb\t\n").missing(Missing::Skip));
    assert_eq!(entries, ["b="]);
    assert_mentions(summary, &["1 entry", "2 records skipped"]);
}

#[test]
fn integers_can_be_hexadecimal() {
    gives(
        file("a.tsv", "0x1E\t-0X80\n0xffffffff\t+0x7f\n").keys::<u32>().values::<i8>(),
        &["30=-128", "4294967295=127"],
    );
    refuses(file("a", "0xFFFFFFFF").keys::<i32>(), &["does not fit i32"]);
    for text in ["0x", "0x-1", "1x1", "0x1.8", "1E"] {
        refuses(file("a", text).keys::<i64>(), &["is not a number", "0x1E"]);
    }
    refuses(file("a.tsv", "a\t0x10").values::<f32>(), &["is not a number"]);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn whatever_a_database_escapes_comes_back(
        rows in btree_map("[aN\\\\\t\n\" ]{0,4}", "[aN\\\\\t\n ]{0,4}", 1..6),
        as_mysql: bool,
    ) {
        let (tab, line_end) = if as_mysql { ("\\\t", "\\\n") } else { ("\\t", "\\n") };
        let field = |text: &str| text.replace('\\', "\\\\").replace('\t', tab).replace('\n', line_end);
        let text: String = rows.iter().map(|(key, value)| format!("{}\t{}\n", field(key), field(value))).collect();
        let expected: Vec<_> = rows.iter().map(|(key, value)| format!("{key}={value}")).collect();
        assert_eq!(read(export(&text)).0, expected);
    }
}
