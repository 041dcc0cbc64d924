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
