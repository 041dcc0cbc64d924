//! What all formats share, key lists, and cdbmake.

use fks_compiler::{Duplicates, Format, Table};

use super::{file, gives, read, refuses, warns};
use crate::assert_mentions;

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn every_format_however_it_was_saved() {
    let files = [
        ("a.txt", "café\n𐐀\n"),
        ("a.TSV", "café\t1\n𐐀\t2\n"),
        ("a.Csv", "word,n\ncafé,1\n𐐀,2\n"),
        ("a.json", "{\n\"café\": 1,\n\"𐐀\": 2\n}\n"),
        ("a.jsonl", "[\"café\",1]\n[\"𐐀\",2]\n"),
    ];
    for (name, clean) in files {
        let expected = if name == "a.txt" { ["café", "𐐀"] } else { ["café=1", "𐐀=2"] };
        let forms = [
            clean.to_owned(),
            clean.replace('\n', "\r\n"),
            clean.replace('\n', "\r"),
            clean.replacen('\n', "\r", 1),
            clean.trim_end().to_owned(),
            format!("\n \n{}", clean.replace('\n', "\n\n\t\n")),
            format!(" {}", clean.replace('\n', " \n ").replace(',', " , ").replace('\t', " \t ")),
        ];
        for text in forms {
            let marked = format!("\u{FEFF}{text}");
            let encodings = [
                utf16(&marked, u16::to_le_bytes),
                utf16(&marked, u16::to_be_bytes),
                marked.into(),
                text.into(),
            ];
            encodings.iter().for_each(|bytes| gives(file(name, bytes), &expected));
        }
    }
}

#[test]
fn line_numbers_survive_any_line_end_at_any_place_in_a_read() {
    for end in ["\n", "\r\n", "\r"] {
        let keys = (0..400).chain([7]).map(|key| format!("{key}{end}")).collect::<String>();
        refuses(file("a.txt", &keys), &["first on line 8 of a.txt, again on line 401"]);
        let array = format!("[{}]", keys.trim_end().replace(end, &format!(",{end}")));
        refuses(file("a.json", &array), &["first on line 8 of a.json, again on line 401"]);
    }
}

#[test]
fn a_hash_is_a_key_unless_it_is_made_a_comment() {
    gives(file("a", "#tag\nword\n"), &["#tag", "word"]);
    gives(file("a", "# note\nword#two\n  # indented\n").comment("#"), &["word#two"]);
    let doubted = file("a", "# note\nword # two\n  # indented\n").comment("#");
    assert_eq!(super::read(doubted).0, ["word # two"]);
    gives(file("a", "title\n\nword\n").skip(1), &["word"]);
}

#[test]
fn verbatim_keeps_spaces_and_the_empty_key() {
    gives(file("a", " a \r\n\r\n\t\n").verbatim(), &[" a ", "", "\t"]);
    gives(file("a.csv", "k,v\n a , b \n\n,c\n").verbatim(), &[" a = b ", "=c"]);
    gives(file("a", "a\n\u{FEFF}b\n\u{A0}\n"), &["a", "b", "\u{A0}"]);
}

#[test]
fn number_counts_records_not_lines() {
    let table = file("a", "x\n\ny\nx\nz\n").number().duplicates(Duplicates::First);
    assert_eq!(super::read(table).0, ["x=0", "y=1", "z=3"]);
}

#[test]
fn an_encoding_is_never_guessed() {
    refuses(
        file("a.txt", b"tea\ncaf\xE9\n"),
        &["\"caf\\xE9\" is not UTF-8", "line 2 of a.txt", ".encoding("],
    );
    refuses(file("a.csv", b"k,v\na,\xE9\n"), &["value \"\\xE9\"", "line 2 of a.csv", ".encoding("]);
    refuses(file("a.jsonl", b"\"caf\xE9\""), &["line 1 of a.jsonl", ".encoding("]);
    refuses(file("a.json", b"[\n\"caf\xE9\"]"), &["line 2 of a.json", ".encoding("]);
    gives(file("a.txt", b"caf\xE9\n\x80\n").encoding("Latin-1"), &["café", "€"]);
    gives(file("a.txt", b"\x93\xFA\x96\x7B\n").encoding("shift_jis"), &["日本"]);
    refuses(file("a.txt", b"ok\n\x93\n").encoding("shift_jis"), &["not valid Shift_JIS", "line 2"]);
    refuses(file("a.txt", b"\xFF\xFEa\0\n\0\0\xD8"), &["not valid UTF-16LE", "line 2"]);
    refuses(file("a.txt", "a").encoding("klingon"), &["unknown encoding \"klingon\""]);
    gives(file("a.txt", b"\xFF\n").keys::<[u8]>(), &["\u{FFFD}"]);
}

#[test]
fn utf16_without_a_mark_needs_the_option() {
    for text in ["ant\nbee\n", "кот\nпёс\n"] {
        for (label, bytes) in [
            ("utf-16le", utf16(text, u16::to_le_bytes)),
            ("utf-16be", utf16(text, u16::to_be_bytes)),
        ] {
            refuses(
                file("a.txt", &bytes),
                &["UTF-16 without a byte-order mark", &format!(".encoding({label:?})")],
            );
            gives(file("a.txt", &bytes).encoding(label), &text.lines().collect::<Vec<_>>());
        }
    }
    gives(file("a.txt", "a\0b\nplain\n"), &["a\0b", "plain"]);
}

#[test]
fn what_is_not_text_is_named() {
    let image = Table::from_keys(["a"]).to_bytes().unwrap();
    let files: [(&[u8], _); 8] = [
        (b"ARROW1\0\0\xFF\xFF\xFF\xFF\xA8\0\0\0", "an Arrow file"),
        (b"PAR1\x15\x04", "a Parquet file"),
        (b"\xFD7zXZ\0", "xz -dc"),
        (b"BZh91AY&SY\xC1\xC0", "bzip2 -dc"),
        (b"PK\x03\x04", "workbook"),
        (b"\xD0\xCF\x11\xE0", "workbook"),
        (b"\x89PNG\r\n", "picture"),
        (&image, "an fks image"),
    ];
    for (bytes, part) in files {
        refuses(file("keys.csv", bytes), &["keys.csv is", part]);
    }
    gives(file("a", "%PDF-1.4\nPK\n"), &["%PDF-1.4", "PK"]);
}

#[test]
fn a_duplicate_is_reported_with_both_places() {
    let error = file("fruit.csv", "name,n\nfig,0\napple,1\n\napple,2\n").to_bytes().unwrap_err();
    let expected = "duplicate key \"apple\"\n  first on line 3 of fruit.csv, again on line 5\n  \
        help: keep one with .duplicates(Duplicates::First) or .duplicates(Duplicates::Last), or every value with .duplicates(Duplicates::All)";
    assert_eq!(format!("{error:?}"), expected);
    refuses(file("a", "x\nx \n"), &["duplicate key \"x\"", "trimmed", ".verbatim()"]);
    refuses(file("a", "7\n+007\n").keys::<u32>(), &["duplicate key 7"]);
    let long = format!("\x1B[31m{}\n", "k".repeat(5000)).repeat(2);
    let message = file("a", &long).to_bytes().unwrap_err().to_string();
    assert!(message.len() < 300 && !message.contains('\x1B'), "{message}");
    assert_mentions(message, &["\"\\u{1b}[31mkkk", "…\" (5,005 bytes)"]);
}

#[test]
fn numbers_must_parse_and_fit() {
    gives(
        file("a.tsv", "-5\t1e3\n+6\t-inf\n").keys::<i32>().values::<f32>(),
        &["-5=1000.0", "6=-inf"],
    );
    refuses(
        file("a.tsv", "a\t1\nb\t256\n").values::<u8>(),
        &["\"256\" does not fit u8 (0 to 255)", "line 2"],
    );
    refuses(file("a", "-1\n").keys::<u64>(), &["does not fit u64", ".key_type("]);
    refuses(file("a.tsv", "a\t1e39\n").values::<f32>(), &["does not fit f32"]);
    refuses(
        file("a.tsv", "a\t1\nb\t1,5\n").values::<f64>(),
        &["\"1,5\" is not a number", "1234.5"],
    );
    refuses(file("a.tsv", "a\t1\nb\t\n").values::<u32>(), &["\"\" is not a number", "line 2"]);
    refuses(file("a.tsv", "word\trank\n").values::<u32>(), &["line 1", ".header()"]);
}

#[test]
fn a_doubtful_list_builds_with_a_warning() {
    warns(
        file("a.txt", "a\t1\nb\t2\n"),
        &["a.txt looks like a table with tabs", ".format(Format::Tsv)"],
    );
    warns(file("a.txt", "a,1\nb,2\n"), &["commas", ".format(Format::Csv)"]);
    warns(file("a.txt", "{\"a\": 1}\n"), &["JSON"]);
    warns(file("a.txt", "{\n  \"a\": 1\n}\n"), &["JSON"]);
    gives(file("a.txt", "[PAD]\n[UNK]\n\"\n"), &["[PAD]", "[UNK]", "\""]);
    warns(file("a.txt", "+1,1:a->b\n\n"), &[".format(Format::Cdb)"]);
    for name in ["a.txt", "a.csv", "a.tsv", "a.json", "a.jsonl", "a.cdb"] {
        warns(file(name, "\n"), &["has no entries"]);
    }
    gives(file("a.txt", "a,b\nc\nd\n"), &["a,b", "c", "d"]);
    refuses(
        file("a.txt", "a,1\n").key(1),
        &["`.key()` does not apply to a.txt", ".format(Format::Csv)"],
    );
    refuses(file("a.txt", "a\t1\n").values::<u8>(), &["keys but no values", ".format("]);
}

#[test]
fn the_summary_says_what_was_assumed_and_dropped() {
    let table =
        file("a.csv", "Id;Name;Note\n1; one ;x\n;;\n\n1;\"uno\";y\n").duplicates(Duplicates::Last);
    let expected = "read a.csv as csv, separator \";\", header \"Id\", \"Name\", \"Note\", \
        keys from \"Id\", values from \"Name\"\n  \
        2 entries, 1 field unquoted, 1 field trimmed, 2 lines skipped\n\
        built a map from str to str, in input order: 1 key, 1 duplicate dropped, 720 bytes";
    assert_eq!(read(table).1.to_string(), expected);
}

#[test]
fn several_files_make_one_table() {
    let folder = tempfile::tempdir().unwrap();
    let files = |files: &[(&str, &str)]| {
        files
            .iter()
            .for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
        Table::from_files(files.iter().map(|(name, _)| folder.path().join(name)))
    };
    let first = ("a.csv", "word,n\nant,1\n");
    gives(
        files(&[first, ("b.csv", "N;Word\n2;bee\n"), ("c.json", "{\"cat\":3}")]),
        &["ant=1", "bee=2", "cat=3"],
    );
    refuses(
        files(&[first, ("b.tsv", "ant\t2")]),
        &["line 2 of", "a.csv, again on line 1 of", "b.tsv"],
    );
    refuses(
        files(&[first, ("b.txt", "bee")]),
        &["some inputs have values and some have none", ".set()"],
    );
    gives(files(&[first, ("b.csv", "n,word\n2,bee")]), &["ant=1", "bee=2"]);
    warns(files(&[first, ("b.csv", "n,name\n3,cat")]), &["keys from the column \"name\""]);
    gives(files(&[first, ("b.txt", "bee")]).set(), &["ant", "bee"]);
    refuses(Table::from_file(folder.path().join("none.txt")), &["cannot read", "none.txt"]);
}

#[test]
fn cdbmake_records_hold_any_bytes() {
    let cdb = |text| file("in", text).format(Format::Cdb);
    gives(cdb("+3,4:a\nb->\0->\r\n+0,0:->\n+2,1: k-> \n\n"), &["a\nb=\0->\r", "=", " k= "]);
    gives(cdb("+1,1:a->b\r\n  \r\n+1,1:c->d\r\n\r\n"), &["a=b", "c=d"]);
    warns(cdb("+1,1:a->b\n"), &["cut short"]);
    refuses(cdb("+1,1:a->b\n+1,5:c->d\n"), &["ends within a record", "line 2"]);
    refuses(cdb("+2,1:a->b\n\n"), &["no -> follows"]);
    refuses(cdb("+1,1:a->bc\n\n"), &["not the 1 bytes stated"]);
    refuses(cdb("a b\n"), &["cannot start with \"a b\\n\"", "cdb -d"]);
    refuses(cdb("+1,99999999999999999999999:a->"), &["value is longer than the limit"]);
}
