//! `fks filter` on files and tables, and `fks join`.

use crate::Shell;

/// With a map `m.fks` whose values need each kind of quoting, and one of numbers, `n.fks`.
fn shell() -> Shell {
    let shell = Shell::new();
    let map = r#"{"oak": "tall", "elm": "a,\"b\"", "ash": "c\td\ne\\", "fir": " \"x\"", "é": "ü"}"#;
    let build = "fks build - -qo m.fks --format json";
    shell.expect(&format!("printf %s '{map}' | {build}"), 0, "");
    let numbers = "--key-type u32 --value-type u8 --format spaces";
    shell.expect(&format!("printf '30 7\\n31 8\\n' | fks build - -qo n.fks {numbers}"), 0, "");
    shell
}

#[test]
fn filter_takes_files_and_keeps_a_lone_cr_in_its_line() {
    let shell = shell();
    shell.expect(
        r"printf 'oak\nyew\nelm' > a.csv; echo ash | fks filter m.fks a.csv - a.csv",
        0,
        "oak\nelm\nash\noak\nelm\n",
    );
    shell.expect("fks filter m.fks a.csv a.csv -c", 0, "4\n");
    shell.expect(r"printf 'yew\roak\nbox\noak\r\n' | fks filter m.fks -v", 0, "yew\roak\nbox\n");
    shell.expect(r"printf 'yew\roak\relm\r' | fks filter m.fks", 0, "oak\relm\r");
    shell.expect(r"printf '#oak\n oak \n' | fks filter m.fks --comment '#'", 0, " oak \n");
    shell.fails("fks filter m.fks none.txt", "cannot read none.txt");
}

#[test]
fn filter_passes_rows_and_the_header_byte_for_byte() {
    let shell = shell();
    shell.expect(
        r#"printf '\xEF\xBB\xBFn; Tree\r\n"1\n2"; oak \r\n3;yew\r\n4;"elm"' > a.csv"#,
        0,
        "",
    );
    shell.expect(
        "fks filter m.fks a.csv --key tree",
        0,
        "\u{FEFF}n; Tree\r\n\"1\n2\"; oak \r\n4;\"elm\"\n",
    );
    shell.expect(
        "fks filter m.fks a.csv a.csv --key 2 -v",
        0,
        "\u{FEFF}n; Tree\r\n3;yew\r\n3;yew\r\n",
    );
    shell.expect("fks filter m.fks a.csv --key 2 -c", 0, "2\n");
    let (status, output, warning) = shell.run("fks filter n.fks a.csv --key tree");
    assert_eq!((status, &output[..]), (1, "\u{FEFF}n; Tree\r\n"));
    assert!(warning.contains("3 keys that cannot match"), "{warning}");
    shell.expect(r"printf 'a\rb\toak\nc\tyew\n' | fks filter m.fks --key 2", 0, "a\rb\toak\n");
    shell.expect(
        r"printf '::1 yew oak\n::2 yew\n' | fks filter m.fks --format spaces --key 2..",
        0,
        "::1 yew oak\n",
    );
    for (encoding, option) in [("latin1", "--encoding latin1"), ("utf-16", "")] {
        let saved = |text| format!("<(printf '{text}' | iconv -t {encoding})");
        let (rows, joined) = (saved(r"é\tà\nx\ty\n"), saved(r"é\tà\tü\n"));
        shell.expect(&format!("fks join m.fks {rows} --key 1 {option} | cmp - {joined}"), 0, "");
    }
}

#[test]
fn join_adds_a_field_that_reads_back_as_the_value() {
    let shell = shell();
    for options in [
        "--format csv --no-header",
        "--format tsv --quoting auto",
        "--format tsv --quoting backslash",
    ] {
        let delimiter = if options.contains("csv") { "," } else { r"\t" };
        let join = format!(
            "printf '%s{delimiter}x\\n' oak yew elm ash fir é | fks join m.fks --key 1 {options}"
        );
        shell.expect(
            &format!("{join} | fks build - {options} --value 3 -qo again.fks; cmp m.fks again.fks"),
            0,
            "",
        );
    }
    let refused = "printf 'oak\\nash\\n' | fks join m.fks --key 1 --quoting none 2>&1";
    let (status, printed, _) = shell.run(refused);
    assert!(
        status == 2 && printed.starts_with("oak\ttall\nerror: ") && printed.contains("line 2"),
        "{printed}"
    );
}

#[test]
fn join_writes_each_format_as_it_looks() {
    let shell = shell();
    let cases = [
        (
            r"id,n\r\n0x1E,a\r\n9,b\r\n31\r\n30,c,,\r\n",
            "n.fks --format csv --key id",
            "id,n,value\r\n0x1E,a,7\r\n31,,8\r\n30,c,7\r\n",
        ),
        (r"x\t30\ny\tz", "n.fks --key 2 --default -", "x\t30\t7\ny\tz\t-\n"),
        (
            r"oak  1 # note\n",
            "m.fks --format spaces --key 1 --comment '#' --inline-comments",
            "oak  1 tall # note\n",
        ),
        (
            r#"{"t": "elm"} \n{"t": ["yew", "oak"]}\n"#,
            "m.fks --format jsonl --key t",
            "{\"t\": \"elm\",\"value\":\"a,\\\"b\\\"\"} \n{\"t\": [\"yew\", \"oak\"],\"value\":\"tall\"}\n",
        ),
        (r"[30]\n[9]\n", "n.fks --format jsonl --key 1 --default 0", "[30,7]\n[9,0]\n"),
        (r"30\n9\n", "n.fks --format jsonl --key 1 --default none", "[30,7]\n[9,\"none\"]\n"),
    ];
    for (rows, arguments, expected) in cases {
        shell.expect(&format!("printf '{rows}' | fks join {arguments}"), 0, expected);
    }
    let skipping = r"printf 'a\toak\nb\t\n' | fks join m.fks --key 2 --missing skip";
    let (status, joined, said) = shell.run(skipping);
    assert_eq!((status, &*joined), (0, "a\toak\ttall\n"));
    assert!(said.contains("skipped 1 row with no key"), "{said}");
    shell.expect("echo yew | fks join m.fks --key 1", 1, "");
    shell
        .fails("echo oak | fks build - -qo s.fks; echo oak | fks join s.fks --key 1", "fks filter");
    shell.fails("echo '[]' | fks join m.fks --key 1 --format json", "--format jsonl");
}

#[test]
fn many_rows_are_joined_as_awk_joins_them() {
    let build = "seq 1 3 90000 | awk '{ print $1 \"\\tv\" $1 }' > t.tsv; fks build t.tsv -qo t.fks";
    let rows = "seq 99999 | awk '{ print \"row\\t\" $1 }' > rows";
    let awk =
        "awk -v OFS='\\t' 'NR == FNR { t[$1] = $2; next } $2 in t { print $0, t[$2] }' t.tsv rows";
    Shell::new().expect(
        &format!("{build}; {rows}; fks join t.fks rows --key 2 | cmp - <({awk})"),
        0,
        "",
    );
}
