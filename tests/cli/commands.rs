//! Each command's output and exit status.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::{FKS, Shell};

/// A shell with the set `set.fks` and the map `map.fks`.
fn with_images() -> Shell {
    let shell = Shell::new();
    shell.expect("printf 'ant\\nbee\\n' | fks build - -o set.fks -q --ordered", 0, "");
    shell.expect(
        "printf 'ant\\t6\\nbee\\t-1\\n' > map.tsv; fks build map.tsv -o map.fks -q --ordered",
        0,
        "",
    );
    shell
}

#[test]
fn get_prints_values_and_names_absent_keys() {
    let shell = with_images();
    shell.expect("fks get map.fks bee ant; fks get set.fks ant", 0, "-1\n6\nant\n");
    assert_eq!(
        shell.run("fks get map.fks ant cat"),
        (1, "6\n".into(), "not found: \"cat\"\n".into())
    );
    shell.expect("fks get map.fks cat ant --default -", 1, "-\n6\n");
    shell.expect(r"printf '\xef\xbb\xbfant\r\nbee' | fks get map.fks", 0, "6\n-1\n");
    shell.expect(r"printf '\xff\xfea\0n\0t\0\r\0\n\0' | fks get map.fks", 0, "6\n");
    shell.expect("fks get <(cat map.fks) ant; fks get map.fks", 0, "6\n");
    assert_eq!(shell.run("seq 25 | fks get set.fks").2.matches("not found: \"").count(), 25);
}

#[test]
fn integer_keys_are_typed_in_decimal() {
    let shell = with_images();
    shell.expect(
        "fks build map.tsv --key 2 --key-type i32 -o ids.fks -q; fks get ids.fks -1 +06",
        0,
        "bee\nant\n",
    );
    shell.expect(r"printf '6\nsix\n\n99999999999\n' | fks filter ids.fks", 0, "6\n");
    let (status, _, error) = shell.run("fks get ids.fks six");
    assert_eq!((status, error.contains("i32")), (1, true));
}

#[test]
fn ignore_case_takes_the_folding_that_suits_the_keys() {
    let shell = Shell::new();
    let build = "echo Élan | fks build - -q -o a.fks";
    shell.expect(&format!("{build} --ignore-case; fks get a.fks éLAN"), 0, "Élan\n");
    shell.expect(&format!("{build} --ignore-case=ascii; echo élan | fks filter a.fks"), 1, "");
    shell.expect(
        &format!("{build} --ignore-case --key-type bytes; fks get a.fks ÉLAN"),
        0,
        "Élan\n",
    );
}

#[test]
fn filter_is_like_grep() {
    let shell = with_images();
    let lines = r"printf 'ant\r\ncat\n ant\n\nbee'";
    shell.expect(&format!("{lines} | fks filter set.fks"), 0, "ant\r\nbee\n");
    shell.expect(&format!("{lines} | fks filter map.fks -v"), 0, "cat\n ant\n\n");
    shell.expect(&format!("{lines} | fks filter set.fks -vc"), 0, "3\n");
    shell.expect("echo cat | fks filter set.fks -c", 1, "0\n");
    shell.expect(
        "seq 1 3 90000 > k; fks build k -qo k.fks; seq 99999 | fks filter k.fks | cmp - k",
        0,
        "",
    );
}

#[test]
fn get_answers_each_line_before_the_next_is_written() {
    let shell = with_images();
    let mut command = Command::new(FKS);
    command.arg("get").arg(shell.path("map.fks")).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (key, value) in [("ant", "6"), ("bee", "-1")] {
        writeln!(child.stdin.as_ref().unwrap(), "{key}").unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), value);
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn dump_takes_the_format_that_suits_the_image() {
    with_images().expect("fks dump set.fks; fks dump map.fks", 0, "ant\nbee\nant\t6\nbee\t-1\n");
}

#[test]
#[ignore = "needs the `cdb` command of tinycdb"]
fn cdb_files_are_exchanged_with_tinycdb() {
    let script = r"
        printf '+3,4:a\nb->\0\xff->\n+0,1:->e\n\n' > in
        cdb -c a.cdb in
        cdb -d a.cdb | fks build - --format cdb --ordered -qo a.fks
        fks dump a.fks --format cdb | cdb -c b.cdb
        cdb -d b.cdb | cmp - in
        cdb -q b.cdb ''";
    Shell::new().expect(script, 0, "e");
}

#[test]
fn stats_as_json_has_the_promised_fields() {
    let shell = with_images();
    shell.expect(
        "fks dump map.fks --format cdb | fks build - --format cdb --compact -qo compact.fks",
        0,
        "",
    );
    let [direct, compact] = ["map", "compact"].map(|name| {
        let json = shell.run(&format!("fks stats {name}.fks --json")).1;
        serde_json::from_str::<serde_json::Value>(&json).unwrap()
    });
    let expected = [
        ("format_version", 2, 2),
        ("keys", 2, 2),
        ("buckets", 6, 1),
        ("collision_pairs", 0, 1),
        ("collision_pair_limit", 0, 2),
        ("cells", 6, 3),
        ("cell_limit", 8, 8),
        ("largest_bucket", 1, 2),
        ("wide_buckets", 0, 0),
        ("payload_bytes", 9, 9),
        ("file_bytes", 320 + 6 * 28 + (7 + 6 + 2) * 4 + 9 + 280, 320 + 5 + 16 + 5 + 9 + 280),
    ];
    for (field, in_direct, in_compact) in expected {
        assert_eq!([&direct[field], &compact[field]], [in_direct, in_compact], "{field}");
    }
    assert_eq!([&direct["layout"], &compact["layout"]], ["direct", "compact"]);
}

#[test]
fn explain_says_how_a_miss_ends_in_each_layout() {
    let shell = Shell::new();
    let endings = [
        ("seq 9", "", "the bucket is empty|the cell holds another key"),
        (
            "seq 99",
            "",
            "the bucket is empty|the cell holds another key|the function leads past the bucket's cells",
        ),
        (
            "seq 99",
            "--compact",
            "the bucket is empty|the bucket's filter rules the key out|the cell holds another key",
        ),
    ];
    for (keys, option, endings) in endings {
        let script = format!(
            "{keys} | fks build - {option} -qo t.fks
            for key in $(seq 100 199); do fks explain t.fks x$key || true; done |
                sed -n 's/^result *absent: //p' | LC_ALL=C sort -u | paste -sd '|'"
        );
        shell.expect(&script, 0, &format!("{endings}\n"));
    }
}

#[test]
fn every_command_takes_an_empty_image() {
    let shell = Shell::new();
    assert!(
        shell.run("fks build /dev/null -qo e.fks").2.contains("warning: /dev/null has no entries")
    );
    shell.expect(
        "fks verify e.fks; fks dump e.fks; fks stats e.fks | grep -c ' 0 of at most 0'",
        0,
        "e.fks: ok, 0 keys\n2\n",
    );
    shell.expect("fks explain e.fks a | tail -1", 1, "result    absent: the image has no keys\n");
}

#[test]
fn damage_is_exit_2_and_named() {
    let shell = with_images();
    shell.expect("head -c 300 map.fks > short.fks; LC_ALL=C sed -i s/bee/bed/ map.fks", 0, "");
    for command in ["get", "filter", "dump", "stats", "verify"] {
        shell.fails(&format!("fks {command} short.fks"), "short.fks: damaged image: truncated");
        shell.fails(&format!("fks {command} map.tsv"), "not an fks image");
        shell.fails(&format!("fks {command} /dev/zero"), "not an fks image");
    }
    for command in ["dump", "verify", "emit rust --name A"] {
        shell.fails(&format!("fks {command} map.fks"), "do not match its checksum\n  in map.fks");
    }
}

#[test]
fn options_that_make_no_sense_are_exit_2() {
    let shell = with_images();
    let options = [
        "--load 3",
        "--ignore-case ascii",
        "--memory lots",
        "--delimiter ab",
        "--set --number",
        "--key-type f32",
        "--temp-dir none",
    ];
    for option in options {
        shell.fails(
            &format!("fks build map.tsv -o new.fks {option}"),
            option.split(' ').next().unwrap(),
        );
    }
    shell.fails("fks emit rust map.fks --name 'A B'", "not a Rust identifier");
    shell.expect("ls", 0, "map.fks\nmap.tsv\nset.fks\n");
}

#[test]
fn a_closed_pipe_is_quiet_and_a_write_error_is_not() {
    let shell = with_images();
    shell.expect("seq 200000 > k; fks build k --ordered -qo k.fks", 0, "");
    for command in ["dump k.fks", "get k.fks < k", "filter k.fks < k"] {
        shell.expect(&format!("fks {command} | head -1"), 0, "1\n");
    }
    shell.fails("fks --help > /dev/full", "No space left on device");
    shell.expect("fks build k -o k.fks 2> /dev/full", 0, "");
}

#[test]
fn every_command_has_help_with_an_example() {
    let shell = Shell::new();
    for command in [
        "",
        "build",
        "get",
        "filter",
        "dump",
        "stats",
        "verify",
        "explain",
        "emit",
        "emit rust",
        "completions",
    ] {
        let (status, help, _) = shell.run(&format!("fks {command} --help"));
        let example = help.split_once("Example").map_or("", |(_, example)| example);
        assert!(status == 0 && example.contains(&format!("fks {command}")), "{help}");
    }
    shell.expect("source <(fks completions bash); complete -p fks | grep -c _fks", 0, "1\n");
}

#[test]
fn a_char_is_itself_or_its_number() {
    let shell = Shell::new();
    let options = "--format tsv --key-type char --value-type char --ordered";
    let rows = r"é\tU+00C9\nU+0020\t5\nu+9\t0x1F600\n";
    shell.expect(&format!("printf '{rows}' | fks build - {options} -qo a.fks"), 0, "");
    shell.expect(
        "fks get a.fks U+E9 ' '; fks dump a.fks",
        0,
        "É\n5\né\tÉ\nU+0020\t5\nU+0009\t😀\n",
    );
    shell.expect(&format!("fks dump a.fks | fks build - {options} -qo - | cmp - a.fks"), 0, "");
    shell.expect(
        "fks dump a.fks --format jsonl | sed -n 2p",
        0,
        "{\"key\":\"U+0020\",\"value\":\"5\"}\n",
    );
    for wrong in ["ab", "00E9", "U+D800", "U+110000", "U++41", "e\u{301}"] {
        shell.fails(&format!("echo {wrong} | fks build - --key-type char -o a.fks"), "U+00E9");
    }
    let (_, _, said) = shell
        .run(r"printf 'é,acute\nü,umlaut\n' | fks build - --format csv --key-type char -qo a.fks");
    assert!(said.contains("--no-header"), "{said}");
    shell.fails(&format!(r"printf 'a\tb\n \tc\n' | fks build - {options} -o a.fks"), "U+0020");
    shell.fails("echo 256 | fks build - --key-type u8 -o a.fks", "does not fit u8 (0 to 255)");
}

#[test]
fn booleans_and_the_widest_integers_are_keys_and_values() {
    let shell = Shell::new();
    let (most, least) = (u128::MAX, i128::MIN);
    let build = "fks build - --format tsv -qo a.fks";
    let script =
        format!("printf '{most}\\tT\\n0x10\\t0\\n' | {build} --key-type u128 --value-type bool");
    shell.expect(&format!("{script}; fks get a.fks {most} 16"), 0, "true\nfalse\n");
    let script = format!("printf 'false\\t{least}\\n' | {build} --key-type bool --value-type i128");
    shell.expect(&format!("{script}; fks dump a.fks"), 0, &format!("false\t{least}\n"));
    shell.fails(&format!("echo maybe | {build} --key-type bool"), "true");
    shell.fails(&format!("echo {most}0 | {build} --key-type u128"), "u128");
}
