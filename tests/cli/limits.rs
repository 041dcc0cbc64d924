//! Inputs that are too large are refused soon, by every command that reads input.

use crate::Shell;

#[test]
fn an_endless_list_is_refused_soon_after_its_limit() {
    let rows = r#"(yes "$(printf 'key\t%01000d\nother\t1' 7)" || true)"#;
    for options in ["", "--shards 3"] {
        let build = format!("fks build - --format tsv --duplicates all {options} -o a.fks");
        Shell::new()
            .fails(&format!("ulimit -f 1000000; {rows} | {build}"), "the list of the key \"key\"");
    }
}

#[test]
fn gperf_refuses_an_endless_input_and_never_overwrites_its_own() {
    let shell = Shell::new();
    for (script, cause) in [
        ("(yes '' || true) | fks gperf", "limit of 160 MiB"),
        ("seq 3000000 | fks gperf", "limit of 2,500,000 lines"),
        ("echo if > s; fks gperf s --output-file ./s", "also the input"),
        ("fks gperf --output-file s < s", "also the input"),
    ] {
        let (status, output, error) = shell.run(script);
        assert!((status, &output[..]) == (1, "") && error.contains(cause), "{script}: {error}");
    }
    shell.expect("cat s", 0, "if\n");
}

#[test]
fn upgrade_takes_the_resources_of_a_build() {
    let shell = Shell::new();
    shell.expect(
        "seq 50000 > keys; fks build keys --ordered --compact -qo a.fks; mkdir scratch",
        0,
        "",
    );
    shell.fails("fks upgrade a.fks --layout dense --temp-dir missing", "missing is not a folder");
    let upgrade =
        "fks upgrade a.fks --layout dense --memory 64K --threads 1 --temp-dir scratch 2> /dev/null";
    shell.expect(&format!("{upgrade}; fks build keys --ordered -qo - | cmp - a.fks"), 0, "");
}

#[test]
fn a_header_is_written_without_being_held() {
    let shell = Shell::new();
    let rows = r#"for key in $(seq 8); do printf "$key\t%01000000d\n" $key; done"#;
    shell.expect(&format!("{rows} | fks build - --format tsv -qo a.fks"), 0, "");
    // The header has 35 MB.
    shell.expect("ulimit -d 16000; fks emit c a.fks --name a | tail -1", 0, "#endif\n");
}

#[test]
fn structured_values_and_absolute_paths_are_pointed_out() {
    let shell = Shell::new();
    let table = fks_compiler::Table::from_structured([("ant", (6_u8, 2_u8))]);
    table.save(shell.path("a.fks")).unwrap();
    for (script, cause) in [
        ("echo ant | fks join a.fks --key 1", "has structured values"),
        ("fks emit rust a.fks --name A", "in no Cargo package"),
    ] {
        let (status, _, warning) = shell.run(script);
        assert!(status == 0 && warning.contains(cause), "{warning}");
    }
    shell.expect(
        "echo [package] > Cargo.toml; fks emit rust a.fks --name A | grep -c MANIFEST",
        0,
        "1\n",
    );
}
