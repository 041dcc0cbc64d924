//! CSV.

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;

use super::{file, gives, refuses, warns};
use crate::seeded;

fn csv(text: &str) -> fks_compiler::Table<'_> {
    file("a.csv", text)
}

#[test]
fn quoted_fields() {
    gives(
        csv("k,v\n\"a,b\",\"say \"\"hi\"\"\"\n\"two\r\nlines\",\" x \"\n\"\",e\n"),
        &["a,b=say \"hi\"", "two\r\nlines= x ", "=e"],
    );
    gives(csv("k,v\n \"a, b\" , \"c\" \n5\" nail,it's\n"), &["a, b=c", "5\" nail=it's"]);
    gives(csv("k,v\n\"\",\"\"\n,\n"), &["="]);
    gives(csv("a,b\r\"c\rd\",\"\"").no_header(), &["a=b", "c\rd="]);
    gives(csv("k,v\n\"#a\n#b\",1\n#c,\"\n").comment("#"), &["#a\n#b=1"]);
}

#[test]
fn a_quote_that_does_not_close_is_placed_where_it_opens() {
    refuses(csv("k,v\na,\"1\nb,2\n"), &["unclosed quote", "line 2 of a.csv"]);
    refuses(csv("k,v\na,\"1"), &["unclosed quote", "line 2"]);
    refuses(csv("k,v\na,\"1\nb,2\nc,\"3\"\n"), &["unclosed quote", "on line 4", "line 2 of"]);
    refuses(csv("k,v\n\"a\nb\",\"1\n"), &["unclosed quote", "line 3 of"]);
    refuses(csv("k,v\n\"a\"b,1\n"), &["text follows the closing quote", "line 2"]);
    refuses(csv("k,v\n\"a\nb\",1\nc\n"), &["no value", "line 4"]);
}

#[test]
fn the_separator_is_detected_declared_or_given() {
    for separator in [",", ";", "\t", "|"] {
        gives(csv(&"k,v\na,1\n,\nb,2\n".replace(',', separator)), &["a=1", "b=2"]);
    }
    gives(csv("name;price\ntea;1,50\nrum, dark;2,00\n"), &["tea=1,50", "rum, dark=2,00"]);
    gives(csv("name,tags\na,x;y;z\nb,x;y;z\n"), &["a=x;y;z", "b=x;y;z"]);
    gives(csv("\"a;b;c\",v\n\"d;e;f\",1\n"), &["d;e;f=1"]);
    gives(csv("sep=:\r\nk:v\r\na,b:1\r\n"), &["a,b=1"]);
    gives(csv("k v\na,b 1\n").delimiter(' '), &["a,b=1"]);
    warns(csv("a;1,5\nb;2,5\n").no_header(), &["separated by \";\" or \",\"", ".delimiter("]);
    refuses(csv("k,v").delimiter('"'), &["cannot separate fields"]);
}

#[test]
fn columns_by_name_in_any_case_and_order_or_by_number() {
    let text = "Note, RANK ,Word\nx,1,ant\ny,2,bee\n";
    gives(csv(text).key("word").value("Rank"), &["ant=1", "bee=2"]);
    gives(csv(text).key(3), &["ant=1", "bee=2"]);
    gives(csv(text).key(2), &["1=x", "2=y"]);
    gives(csv(text).key("word").set(), &["ant", "bee"]);
    gives(csv("Value,extra,KEY\n1,x,ant\n"), &["ant=1"]);
    gives(csv("land,2019,2020\nPeru,1,2\n").value(2020), &["Peru=2"]);
    gives(csv("word\nant\nbee\n"), &["ant", "bee"]);
    gives(csv(",rank\nant,1\n"), &["ant=1"]);
    refuses(
        csv(text).key("name"),
        &["no column \"name\"", "line 1", "\"Note\", \"RANK\", \"Word\""],
    );
    refuses(csv(text).value(4), &["no column 4"]);
    refuses(csv(text).key(0), &["numbered from 1"]);
    refuses(csv("a,a,b\n1,2,3\n").key("a"), &["more than one column"]);
    warns(csv("ant,1\nbee,2\n"), &[".no_header()"]);
}

#[test]
fn a_title_is_never_taken_for_the_header() {
    for title in ["Prices", "Prices,", "Prices,,\n,,", "\"Prices, March\"", "Prices, March"] {
        let text = format!("{title}\nitem,price,unit\ntea,2,kg\nrum,9,l\n");
        refuses(csv(&text), &["a.csv", ".skip("]);
        gives(csv(&text).skip(1), &["tea=2", "rum=9"]);
    }
    refuses(csv("Prices\nitem;price\ntea;2\n").key("item"), &["line 1", ".skip("]);
}

#[test]
fn a_row_must_have_its_key_and_value_and_no_stray_field() {
    refuses(csv("k,v\na,1\nb\n"), &["no value", "column 2", "line 3 of a.csv"]);
    refuses(csv("k,v\n ,1\n"), &["no key", "line 2"]);
    refuses(
        csv("k,v\na,1\nb,hello, world\n"),
        &["3 fields, but the header has 2", "line 3", "quotes"],
    );
    gives(csv("k,v\na,,\nb,2,\n"), &["a=", "b=2"]);
    warns(
        csv("k,v,note\nSmith, J,1,\nDoe,2,\n"),
        &["1 row with more fields than most, first on line 2"],
    );
    warns(
        csv("Smith, J,1\nDoe,2\nRoe,3\n").no_header(),
        &["more fields than most, first on line 1"],
    );
    warns(csv("k,v\na,1\n\u{FEFF}k,v\nb,2\n"), &["header again on line 3"]);
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn whatever_a_writer_quotes_comes_back(
        rows in btree_map("[a\",; \r\n]{1,4}", "[a\",; \r\n]{0,4}", 1..6),
        quote_all in vec(any::<bool>(), 6),
        end in "\n|\r\n|\r",
    ) {
        let mut text = format!("k,v{end}");
        for ((key, value), always) in rows.iter().zip(quote_all) {
            let field = |text: &str| match always || text.contains(['"', ',', ' ', '\r', '\n']) {
                true => format!("\"{}\"", text.replace('"', "\"\"")),
                false => text.to_owned(),
            };
            text += &format!("{},{}{end}", field(key), field(value));
        }
        let expected: Vec<_> = rows.iter().map(|(key, value)| format!("{key}={value}")).collect();
        gives(csv(&text).value(2), &expected.iter().map(String::as_str).collect::<Vec<_>>());
    }
}
