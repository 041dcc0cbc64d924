//! JSON and JSON Lines.

use fks_compiler::{Duplicates, Table};

use super::{file, gives, refuses};

fn json(text: &str) -> Table<'_> {
    file("a.json", text)
}

#[test]
fn an_object_maps_names_to_values() {
    gives(
        json(r#"{" a ": " x ", "\ud83d\ude00\n": true, "": null}"#),
        &[" a = x ", "😀\n=true", "=null"],
    );
    gives(
        json(r#"{"a": 1.50, "b": 123456789012345678901234567890, "c": -1E+2}"#),
        &["a=1.50", "b=123456789012345678901234567890", "c=-1E+2"],
    );
    gives(
        json(r#"{"7": 18446744073709551615}"#).keys::<u32>().values::<u64>(),
        &["7=18446744073709551615"],
    );
    gives(json(r#"{"a": [1], "b": {}}"#).set(), &["a", "b"]);
}

#[test]
fn a_nested_value_is_compact_json_unless_a_field_is_picked() {
    let text =
        r#"{"a": {"z": [1.0, {"q": "x\"y"}], "name": "ant"}, "b": {"Name": "bee", "z": []}}"#;
    gives(
        json(text),
        &[r#"a={"z":[1.0,{"q":"x\"y"}],"name":"ant"}"#, r#"b={"Name":"bee","z":[]}"#],
    );
    gives(json(text).value("name"), &["a=ant", "b=bee"]);
    gives(json(text).key("name").value("z"), &[r#"ant=[1.0,{"q":"x\"y"}]"#, "bee=[]"]);
    gives(json(text).key("name"), &["ant=a", "bee=b"]);
    refuses(json(text).value("id"), &["no field \"id\"", "\"z\", \"name\""]);
    refuses(json(r#"{"data": [{"id": 1}]}"#).key("id"), &["\"data\"", ".root(\"/data\")"]);
    refuses(json(r#"{"a": 1}"#).value("id"), &["no field \"id\""]);
}

#[test]
fn an_array_has_keys_or_records() {
    gives(json(r#"["a", "", 7]"#), &["a", "", "7"]);
    gives(json(r#"[{"w": "a", "n": 1, "x": 0}, {"w": "b", "n": 2}]"#), &["a=1", "b=2"]);
    let doubted = json(r#"[{"w": "a", "n": 1, "x": 0}, {"n": 2, "w": "b"}]"#);
    assert_eq!(super::read(doubted).0, ["a=1", "b=2"]);
    gives(json(r#"[{"value": 1, "key": "a"}]"#), &["a=1"]);
    gives(json(r#"[{"w": "a", "n": 1}]"#).key("N").value("w"), &["1=a"]);
    gives(json(r#"[["a", 1], ["b", [2]]]"#), &["a=1", "b=[2]"]);
    gives(file("a.ndjson", "{\"key\":\"a\"}\n// note\n{\"key\":\"b\"}").comment("//"), &["a", "b"]);
    gives(file("a.jsonl", "\"a\"\n\"b\"\n").number(), &["a=0", "b=1"]);
}

#[test]
fn a_repeated_name_is_a_duplicate() {
    let text = "{\"a\": 1,\n\"b\": 2,\n\"\\u0061\":\n3}";
    refuses(json(text), &["duplicate key \"a\"", "first on line 1 of a.json, again on line 3"]);
    gives(json(text).duplicates(Duplicates::Last), &["b=2", "a=3"]);
    refuses(json(r#"["a","b","a"]"#), &["twice on line 1 of a.json, as entries 1 and 3"]);
}

#[test]
fn what_is_wrong_is_placed() {
    refuses(
        json("[\n{\"k\":\"a\",\"v\":1},\n{\"k\":\"b\"}]"),
        &["no field \"v\"", "line 3 of a.json"],
    );
    refuses(
        json("[{\"k\":\"a\"},\n{\"k\":\"b\",\"v\":1}]"),
        &["first has only a key", "line 2", ".set()"],
    );
    refuses(json("[{\"k\":\"a\",\"v\":1,\"v\":2}]"), &["more than one field is called \"v\""]);
    refuses(json("[\"a\",\nnull]"), &["the key is null", "line 2"]);
    refuses(json("[\"a\", {\"k\": 1}]"), &["is an object, but the first is a plain value"]);
    refuses(json("[{}]"), &["record is empty"]);
    refuses(json("\"a\""), &["neither an object nor an array"]);
    refuses(json("{\"a\": 1,\n}"), &["invalid JSON", "line 2"]);
    refuses(json("{\"a\": 1"), &["invalid JSON", "end of file"]);
    refuses(json("[\"\\ud800\"]"), &["invalid JSON"]);
    refuses(json("title\n[1,\n2 3]").skip(1), &["line 3"]);
    refuses(json("{\"a\": 1}\n{\"b\": 2}\n"), &["line 2", ".format(Format::Jsonl)"]);
    refuses(file("a.jsonl", "\"a\"\n[\n"), &["line 2 of a.jsonl", ".format(Format::Json)"]);
    refuses(file("a.jsonl", "\"a\" \"b\"\n"), &["invalid JSON", "line 1"]);
}

#[test]
fn a_pointer_leads_to_the_table() {
    let text =
        r#"{"x": {"t": [0]}, "": [[], {"t": 1, "~/": {"a": 1, "b": 2}}], "t": ["c"], "z": {}}"#;
    gives(json(text).root("//1/~0~1"), &["a=1", "b=2"]);
    gives(json(text).root("/t"), &["c"]);
    refuses(json(text).root("/x/y"), &["nothing at \"/x/y\"", "\"/x/t\""]);
    refuses(json(text).root("//1/t"), &["neither an object nor an array"]);
    refuses(json(text).root("t"), &["not a JSON pointer"]);
    refuses(json(r#"{"t": [1], "t": [2]}"#).root("/t"), &["twice"]);
    refuses(json(r#"{"t": [1], "u": [2}"#).root("/t"), &["invalid JSON"]);
}

#[test]
fn an_array_of_keys_gives_an_entry_for_each() {
    let text = r#"[{"v": 1, "k": ["a", 2]}, {"v": 3, "k": "b"}]"#;
    gives(json(text).key("k").value("v"), &["a=1", "2=1", "b=3"]);
    gives(json(r#"{"x": ["a", "b"], "y": ["c"]}"#).key(1..), &["a=x", "b=x", "c=y"]);
    refuses(json(r#"[{"k": []}]"#), &["no keys in its array", ".missing(Missing::Skip)"]);
    refuses(json(r#"[{"k": ["a", ["b"]]}]"#), &["the key of record 1 is nested"]);
}

#[test]
fn an_object_of_plain_values_can_be_turned_round() {
    let ids = || json(r#"{"0": "a", "1": 7}"#);
    for table in [ids().key(2).value(1), ids().key(2), ids().key(1)] {
        gives(table, &["a=0", "7=1"]);
    }
    gives(ids().key(1).value(2), &["0=a", "1=7"]);
    gives(json(r#"{"x": ["a", "b"]}"#).key(2).value(1), &["b=a"]);
}
