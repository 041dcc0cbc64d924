//! Images as inputs, `--remove`, `--min-keys`, `fks diff` and `--apply`.

use std::fs;

use crate::{Shell, repository};

fn with_users() -> Shell {
    let shell = Shell::new();
    let script = r"printf 'Ann\t1\nBob\t2\nCy\t3\n' > users.tsv
        fks build users.tsv --value-type u16 --ignore-case --ordered -qo users.fks; cp users.fks before.fks
        printf 'name,score\nBOB,20\nDee,4\n' > changed.csv; printf 'cy\r\n\r\nnobody\r\n' > gone.txt";
    shell.expect(script, 0, "");
    shell
}

#[test]
fn an_update_in_place_keeps_the_types_the_folding_and_the_order() {
    let script = r"fks build users.fks changed.csv --duplicates last --remove gone.txt --min-keys 3 -qo users.fks
        fks dump users.fks | tee now.tsv
        fks build now.tsv --value-type u16 --ignore-case --ordered -qo - | cmp - users.fks";
    with_users().expect(script, 0, "Ann\t1\nBOB\t20\nDee\t4\n");
}

#[test]
fn the_first_image_gives_the_defaults_wherever_it_is() {
    let script = "fks build changed.csv users.fks --duplicates first -qo new.fks; fks dump new.fks --format jsonl | head -1";
    with_users().expect(script, 0, "{\"key\":\"BOB\",\"value\":20}\n");
}

#[test]
fn a_failed_update_changes_nothing() {
    let shell = with_users();
    let setup = "fks build users.tsv -qo text.fks; fks build users.fks --keyless -qo keyless.fks; : > empty.fks
        cp users.fks damaged.fks; printf X | dd of=damaged.fks bs=1 seek=330 conv=notrunc status=none
        seq 3 | fks build - --key-type u8 -qo numbers.fks";
    shell.expect(setup, 0, "");
    for (arguments, cause) in [
        ("users.fks changed.csv", "first as an entry of users.fks, again on line 2 of changed.csv"),
        ("users.fks --remove gone.txt --min-keys 3", "would have 2 keys"),
        ("users.fks text.fks", "--value-type"),
        ("users.fks keyless.fks", "keyless"),
        ("damaged.fks changed.csv", "damaged"),
        ("empty.fks changed.csv", "empty.fks"),
        ("users.fks gone.txt", "has keys but no values"),
        ("users.fks --key 2", "does not apply to an image"),
        ("users.fks --value-type bool", "the value 2 is not of type bool"),
        ("numbers.fks --remove gone.txt", "line 1 of gone.txt"),
        ("users.fks - --remove -", "only once"),
        ("users.tsv --apply gone.txt", "no input is one"),
        ("- < before.fks", "fks image"),
    ] {
        shell.fails(&format!("fks build -o users.fks {arguments}"), cause);
    }
    shell.fails("fks build users.fks --remove gone.txt -o gone.txt", "also an input");
    shell.expect("cmp users.fks before.fks", 0, "");
}

#[test]
fn options_convert_an_image_as_they_would_its_input() {
    let shell = with_users();
    for (options, kept) in [
        ("--layout compact --seed 3", "--value-type u16 --ordered"),
        ("--value-type f64", "--ordered"),
        ("--set", "--ordered"),
        ("--number", "--ordered"),
        ("--duplicates all", "--value-type u16 --ordered"),
        ("--keyless=8", "--value-type u16"),
    ] {
        let script = format!(
            "fks build users.fks {options} -qo new.fks; fks build users.tsv {options} {kept} --ignore-case -qo - | cmp - new.fks"
        );
        shell.expect(&script, 0, "");
    }
}

#[test]
fn a_folder_is_updated_resharded_and_merged() {
    let script = "fks build users.fks --shards 3 -qo folder
        fks build folder changed.csv --duplicates last -qo folder; fks stats folder | grep -w shards | head -1 | tr -s ' '
        fks build folder --shards 2 -qo folder; fks build folder -qo one.fks; fks diff folder one.fks
        fks get one.fks bob";
    with_users().expect(script, 0, "shards 3, of 0 to 3 keys\n20\n");
}

#[test]
fn the_columns_of_an_update_are_found_by_the_names_of_the_fields() {
    let places = repository().join("fixtures/places.parquet");
    let script = format!(
        r"fks build '{}' --key country,postcode --value lat,lon -qo places.fks
        printf 'lon,postcode,lat,country\n2,10115,1,DE\n' > changed.csv; echo US,96898 > gone.txt
        fks build places.fks changed.csv --duplicates last --remove gone.txt -qo new.fks
        fks diff places.fks new.fks | sort || true",
        places.display()
    );
    let changes = r#"{"key":["DE",10115],"old":{"lat":52.5323,"lon":13.3846},"new":{"lat":1.0,"lon":2.0}}
{"key":["US",96898],"old":{"lat":null,"lon":null}}
"#;
    Shell::new().expect(&script, 0, changes);
}

#[test]
fn a_patch_is_not_read_as_rows() {
    let shell = with_users();
    let rows = r#"echo '{"key":"Bob","old":2,"new":20}' > patch.jsonl
        fks build users.fks patch.jsonl --duplicates last -qo new.fks"#;
    shell.fails(rows, "give a patch with --apply");
    let for_set = r#"echo '{"key":"cy","old":true}' > set.jsonl; fks build gone.txt -qo set.fks
        fks build set.fks set.jsonl --duplicates last -qo set.fks"#;
    shell.fails(for_set, "give a patch with --apply");
    for remedy in ["--apply patch.jsonl", "patch.jsonl --duplicates last --key key --value new"] {
        shell.expect(
            &format!("fks build users.fks {remedy} -qo new.fks; fks get new.fks bob"),
            0,
            "20\n",
        );
    }
}

#[test]
fn an_update_whose_columns_are_in_doubt_says_so() {
    let shell = with_users();
    for (rows, doubt, remedy, bob) in [
        (
            r"name,age,score\nBob,7,20",
            "more columns than the image",
            "--key name --value score",
            "20\n",
        ),
        (r"Bob,30\nDee,4", "taken as a header", "--no-header", "30\n"),
    ] {
        let build = format!(
            "printf '{rows}' > new.csv; fks build users.fks new.csv --duplicates last -qo new.fks"
        );
        assert!(shell.run(&build).2.contains(doubt), "{rows}");
        shell.expect(&format!("{build} {remedy}; fks get new.fks bob"), 0, bob);
    }
    let renamed = r"printf 'id,x,y\na,1,2' | fks build - --format csv --value x,y -qo points.fks
        printf 'id,y,X2\na,3,4' | fks build points.fks - --format csv --duplicates last -o points.fks";
    shell.fails(renamed, r#"no column "x""#);
    let commented = "fks build users.fks --remove <(echo 'ann # left') --comment '#' --inline-comments -qo - | fks dump /dev/stdin";
    shell.expect(commented, 0, "Bob\t2\nCy\t3\n");
}

#[test]
fn a_killed_update_leaves_the_old_image_whole() {
    let script = "mkfifo pipe; fks build users.fks pipe --format tsv -qo users.fks & exec 3> pipe
        seq 50000 | sed 's/$/\t1/' >&3; kill -9 $!; wait $! 2> /dev/null || true; cmp users.fks before.fks";
    let (status, ..) = with_users().run(script);
    assert_eq!(status, 0);
}

#[test]
fn of_two_updates_at_once_the_later_one_fails() {
    let shell = with_users();
    let script = r"mkfifo pipe; fks build users.fks pipe --format tsv -qo users.fks & exec 3> pipe
        fks build users.fks --remove gone.txt -qo users.fks; printf 'Eve\t5\n' >&3; exec 3>&-; wait $!";
    shell.fails(script, "replaced by another build");
    shell.expect("fks dump users.fks", 0, "Ann\t1\nBob\t2\n");
}

const PATCH: &str = r#"{"key":"BOB","old":2,"new":20}
{"key":"Cy","old":3}
{"key":"Dee","new":4}
"#;

#[test]
fn a_patch_is_printed_and_applied() {
    let shell = with_users();
    shell.expect(
        "fks build users.fks changed.csv --duplicates last --remove gone.txt -qo new.fks",
        0,
        "",
    );
    shell.expect("fks diff users.fks new.fks | tee patch", 1, PATCH);
    shell.expect(
        "gzip patch; fks build users.fks --apply patch.gz -qo users.fks; cmp users.fks new.fks",
        0,
        "",
    );
    shell.expect("fks diff users.fks new.fks", 0, "");
    shell.fails(
        "fks build users.fks --apply patch.gz -o users.fks",
        r#"the key "BOB" has 2, but in users.fks it has 20"#,
    );

    let (status, _, warning) = shell.run("tac users.tsv | fks build - --format tsv --value-type u16 --ignore-case --ordered -qo back.fks; fks diff before.fks back.fks");
    assert!(status == 0 && warning.contains("cannot give the order"), "{warning}");
    shell.fails(
        "fks build users.fks --set -qo set.fks; fks diff users.fks set.fks",
        "is a set of str",
    );
}

#[test]
fn a_damaged_patch_changes_nothing_and_its_line_is_named() {
    let shell = with_users();
    for line in [
        r#"{"key":"Ann","old":1,"ne"#,
        r#"{"key":"Ann","old":1,"neu":2}"#,
        r#"{"key":"Ann","old":1,"old":1}"#,
        r#"{"key":"Ann","old":1} {}"#,
        r#"{"key":"Ann"}"#,
        r#"{"old":1}"#,
        r#"{"key":7,"new":1}"#,
        r#"{"key":{"hex":"ff"},"new":1}"#,
        r#"{"key":"Ann","new":5}"#,
        r#"{"key":"Eve","old":5}"#,
        r#"{"key":"Eve","new":70000}"#,
        r#"{"key":"Eve","new":{"hex":"01"}}"#,
        r#"{"key":"Eve","new":null}"#,
        r#"{"key":"dee","new":4}"#,
        "[]",
    ] {
        fs::write(shell.path("patch"), format!("{PATCH}{line}")).unwrap();
        shell.fails("fks build users.fks --apply patch -o users.fks", "line 4 of patch");
    }
    shell.expect("cmp users.fks before.fks", 0, "");
}

#[test]
fn every_golden_image_is_rebuilt_from_a_patch_that_adds_all_its_entries() {
    let (shell, mut count) = (Shell::new(), 0);
    for file in fs::read_dir(repository().join("fixtures/golden/format-2")).unwrap() {
        let path = file.unwrap().path();
        let Some(image) = fks::Image::read(&path).ok().filter(|own| own.tag_bits().is_none())
        else {
            continue;
        };
        let script = format!(
            r#"fks build '{}' -qo whole.fks; fks dump whole.fks --format jsonl > /dev/null 2>&1 || exit 0
            fks build whole.fks --remove <(fks dump whole.fks --format lines 2> /dev/null) --verbatim -qo none.fks
            fks diff none.fks whole.fks > patch || true; fks build none.fks --apply patch -qo - | cmp - whole.fks
            fks diff '{0}' whole.fks; wc -l < patch"#,
            path.display()
        );
        let (status, lines, error) = shell.run(&script);
        assert_eq!(status, 0, "{}: {error}", path.display());
        count += usize::from(lines.trim() == image.len().to_string());
    }
    assert!(count > 40, "{count}");
}
