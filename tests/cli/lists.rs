//! Every command on an image of lists.

use crate::Shell;

fn with_lists() -> Shell {
    let shell = Shell::new();
    shell.expect(r"printf 'ant\t3\nbee\t1\nant\t2\n' > in.tsv", 0, "");
    shell.fails("fks build in.tsv -o a.fks", "every value with --duplicates all");
    let (_, _, summary) =
        shell.run("fks build in.tsv --duplicates all --value-type u8 --ordered -o a.fks");
    assert!(summary.contains("to lists of u8, in input order: 2 keys, 3 values"), "{summary}");
    shell
}

#[test]
fn a_list_is_a_line_or_a_row_for_each_value() {
    let shell = with_lists();
    shell.expect("fks get a.fks ant bee", 0, "3\n2\n1\n");
    shell.expect("fks dump a.fks", 0, "ant\t3\nant\t2\nbee\t1\n");
    shell.expect("fks dump a.fks --format lines 2> /dev/null", 0, "ant\nbee\n");
    shell.expect("fks dump a.fks --format jsonl | head -1", 0, "{\"key\":\"ant\",\"value\":3}\n");
    let rows = r"printf 'n,bug\n1,ant\n2,eel\n' | fks";
    let joined = "n,bug,value\n1,ant,3\n1,ant,2\n2,eel,0\n";
    shell.expect(&format!("{rows} join a.fks --format csv --key bug --default 0"), 0, joined);
    shell.expect(&format!("{rows} filter a.fks --format csv --key bug"), 0, "n,bug\n1,ant\n");
}

#[test]
fn the_other_commands_name_the_list() {
    let shell = with_lists();
    for (command, part) in [
        ("stats a.fks", "a map from str to lists of u8"),
        ("stats a.fks --json", "\"element_type\": \"u8\""),
        ("explain a.fks ant", "\"ant\" -> [3, 2]"),
        ("verify a.fks", "ok, 2 keys"),
        ("emit rust a.fks --name A", "::fks::Map<str, ::fks::List<u8>>"),
    ] {
        let (_, output, _) = shell.run(&format!("fks {command}"));
        assert!(output.contains(part), "{command}: {output}");
    }
}

#[test]
fn the_records_of_a_key_list_can_be_listed() {
    let (shell, build) =
        (Shell::new(), r"printf 'a\nb\na\n' | fks build - -qo a.fks --duplicates all");
    shell.fails(build, "--number");
    shell.expect(&format!("{build} --number; fks get a.fks a"), 0, "0\n2\n");
}

#[test]
#[ignore = "needs the `cdb` command of tinycdb"]
fn repeated_keys_go_to_cdb_and_back() {
    let script = r"
        printf 'a 3\nb 1\na 2\na 3\n' | cdb -cm old.cdb
        cdb -d old.cdb | fks build - --format cdb --duplicates all -qo a.fks
        fks dump a.fks --format cdb | cdb -c new.cdb
        cdb -qm new.cdb a; cdb -qm new.cdb b";
    Shell::new().expect(script, 0, "3\n2\n3\n1\n");
}
