//! `filter` and `join` lose no row and miss no key in silence. Each test follows the remedy it is given.

use crate::Shell;

/// With the map 2 → green, 4 → red as `text.fks`, and with `u32` keys as `numbers.fks`.
fn shell() -> Shell {
    let shell = Shell::new();
    let script = r"printf 'id,colour\n4,red\n2,green\n' > c.csv
        fks build c.csv -qo text.fks; fks build c.csv --key-type u32 -qo numbers.fks";
    shell.expect(script, 0, "");
    shell
}

impl Shell {
    fn write(&self, name: &str, text: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), text).unwrap();
        self
    }

    /// Expects `command` to say `part`, and to advise `options`, with which it prints just `output`.
    #[track_caller]
    fn advises(&self, command: &str, part: &str, options: &str, output: &str) {
        let (_, _, message) = self.run(command);
        let (cause, help) = message.split_once("help: ").expect(&message);
        assert!(cause.contains(part) && help.contains(options), "{message}");
        self.expect(&format!("{command} {options}"), 0, output);
    }
}

#[test]
fn a_row_with_no_key_can_be_a_row_with_no_match() {
    let shell = shell();
    for (name, rows, options, unmatched) in [
        ("a.csv", "id,n\n3,c\n2,b\n,x\n,\n4\n", "--key id", "id,n\n3,c\n,x\n,\n"),
        ("b.csv", "n,id\nc\nb,2\n", "--key id", "n,id\nc\n"),
        ("a.tsv", "c\nb\t2\nx\t\n", "--key 2", "c\nx\t\n"),
        ("b.tsv", "\\N\tz\n2\tq\n", "--key 1 --quoting backslash", "\\N\tz\n"),
        (
            "a.jsonl",
            "{\"x\":1}\n{}\n{\"id\":2}\n{\"id\":null}\nnull\n{\"id\":[]}\n",
            "--key id",
            "{\"x\":1}\n{}\n{\"id\":null}\nnull\n{\"id\":[]}\n",
        ),
    ] {
        let command = format!("fks filter text.fks {name} -v {options}");
        shell.write(name, rows).advises(&command, "error", "--missing keep", unmatched);
        let help = shell.run(&command).2;
        assert!(help.find("--missing keep") < help.find("--missing skip"), "{help}");
        let lost = unmatched.lines().filter(|line| !["id,n", "n,id", "3,c"].contains(line)).count();
        let (_, _, note) = shell.run(&format!("{command} --missing skip"));
        assert!(note.starts_with(&format!("skipped {lost} row")), "{name}: {note}");
    }
    shell.write("one.csv", "\nid\n2\n\n3\n");
    shell.expect("fks filter text.fks one.csv --key id -v --missing keep", 0, "id\n\n3\n");
}

#[test]
fn all_writes_the_null_of_each_format() {
    let shell = shell();
    shell.expect(r#"printf '2\tg\n5\t""\n' | fks build - --format tsv -qo m.fks"#, 0, "");
    for (name, rows, options, joined) in [
        ("a.csv", "k\n2\n3\n5\n", "", "k,c\n2,g\n3,\n5,\"\"\n"),
        (
            "a.tsv",
            "2\tq\n\\N\tz\n9\tz\n",
            "--quoting backslash",
            "2\tq\tg\n\\N\tz\t\\N\n9\tz\t\\N\n",
        ),
        (
            "a.jsonl",
            "{}\n{\"k\":2}\n{\"k\":3}\n",
            "",
            "{\"c\":null}\n{\"k\":2,\"c\":\"g\"}\n{\"k\":3,\"c\":null}\n",
        ),
        ("b.csv", "k,n\n,x\n", "--default -", "k,n,c\n,x,-\n"),
    ] {
        shell.write(name, rows).expect(
            &format!("fks join m.fks {name} --key 1 --all --as c {options}"),
            0,
            joined,
        );
    }
}

#[test]
fn each_join_in_a_pipe_names_its_column() {
    let twice = "fks join text.fks c.csv --key id | fks join numbers.fks --format csv --key id";
    let both = "id,colour,value,again\n4,red,red,red\n2,green,green,green\n";
    let shell = shell();
    assert!(shell.run(twice).2.contains("--as"));
    shell.expect(&format!("{twice} --as again"), 0, both);
}

#[test]
fn an_integer_that_was_saved_as_a_float_is_found() {
    let shell = shell();
    shell.write("a.csv", "id\n2.0\n4.000\n0.4E1\n2e+00\n3.0\n-1\n");
    shell.expect("fks filter numbers.fks a.csv --key id", 0, "id\n2.0\n4.000\n0.4E1\n2e+00\n");
    let (_, _, warning) = shell.run("fks filter text.fks a.csv --key id");
    assert!(warning.contains("\"2.0\"") && warning.contains("--key-type"), "{warning}");
    for not_an_integer in ["2.5", "2e0", "2.0.0", "2.-0", "red"] {
        let (status, _, warning) =
            shell.run(&format!("echo {not_an_integer} | fks filter numbers.fks --key 1"));
        assert!(
            status == 1 && warning.contains("a number of type u32"),
            "{not_an_integer}: {warning}"
        );
    }
    shell.expect("printf 'a\\n2\\n' | fks filter numbers.fks", 0, "2\n");
}

#[test]
fn rows_that_are_misread_get_a_warning() {
    let shell = shell();
    shell.expect("printf 'red\\ncafé\\n10.0.0.1\\n' | fks build - -qo s.fks", 0, "");
    shell.write("a.csv", "red,warm\ngrey,cold\n");
    shell.advises(
        "fks filter s.fks a.csv --key 1 -v",
        "is a key of the image",
        "--no-header",
        "grey,cold\n",
    );
    shell.write("latin.csv", b"word\ncaf\xE9\n");
    shell.advises(
        "fks filter s.fks latin.csv --key word -c",
        "not UTF-8",
        "--encoding windows-1252",
        "1\n",
    );
    let line = |host| {
        format!("10.0.0.{host} - - [01/Jan/2026:00:00:01 +0000] \"GET /\" 200 1 \"a; b, c\"\n")
    };
    shell.write("log", line(1) + &line(2));
    shell.advises("fks filter s.fks log --key 1", "a log", "--format spaces", &line(1));
    shell
        .write("wide", "red\nblue\n".encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    shell.advises("fks filter s.fks wide -c", "NUL", "--encoding utf-16le", "1\n");

    for options in ["", "--verbatim"] {
        let command = format!("fks filter text.fks c.csv -v {options}");
        assert!(shell.run(&command).2.contains("choose the column with --key"));
        shell.advises(&command, "commas", "--format lines", "id,colour\n4,red\n2,green\n");
    }
    let (_, _, warning) =
        shell.write("r.tsv", "2\tb\tc\n4\tb\n").run("fks join text.fks r.tsv --key 1");
    assert!(warning.contains("2 fields on line 2") && warning.contains("--header"), "{warning}");
    shell.write("r.tsv", "k\ta\tb\n2\tb\tc\n4\tb\n");
    shell.expect("fks join text.fks r.tsv --key 1 --header | cut -f4", 0, "value\ngreen\nred\n");
}

#[test]
fn comments_can_be_kept_and_a_value_never_becomes_one() {
    let shell = shell();
    shell.write("a.vcf", "##v4\n#CHROM\tID\n1\t2\n##late\n1\t3\n");
    let filter = "fks filter text.fks a.vcf --key ID --comment '##' --keep-comments";
    shell.expect(filter, 0, "##v4\n#CHROM\tID\n1\t2\n##late\n");
    shell.expect(&format!("{filter} -c"), 0, "1\n");
    shell.fails("fks filter text.fks a.vcf --keep-comments", "needs a prefix");

    shell.expect(
        r"printf 'a\tflat #4\nb\t#5\n' | fks build - --format tsv --verbatim -qo m.fks",
        0,
        "",
    );
    for format in ["csv --no-header", "tsv", "tsv --quoting backslash"] {
        let options = format!("--format {format} --comment '#' --inline-comments");
        let script = format!(
            r"printf 'a # one\nb\n' | fks join m.fks --key 1 {options} | fks build - {options} -qo back.fks
            fks get back.fks a b"
        );
        shell.expect(&script, 0, "flat #4\n#5\n");
    }
    shell.fails(
        "echo a | fks join m.fks --key 1 --format spaces --comment '#' --inline-comments",
        "as a comment",
    );
}

#[test]
fn a_pointer_reaches_a_nested_field() {
    let shell = shell();
    let rows =
        [r#"{"user":{"id":2,"tags":["a"]}}"#, r#"{"/user/id":4,"user":{"id":3,"tags":["b"]}}"#];
    shell.write("a.jsonl", rows.join("\n") + "\n");
    shell.expect("fks filter text.fks a.jsonl --key /user/id -c", 0, "2\n");
    let build = "fks build a.jsonl --key /user/tags/0 --value /user/id --ordered -qo n.fks";
    shell.expect(&format!("{build}; fks dump n.fks"), 0, "a\t2\nb\t4\n");
    shell.write("b.json", r#"[[{"a/b":"k"},"v"]]"#);
    shell.expect("fks build b.json --key /0/a~1b --value 2 -qo n.fks; fks dump n.fks", 0, "k\tv\n");
    shell.fails("fks filter text.fks a.jsonl --key /user/name", "/user/name");
}

#[test]
fn an_input_that_is_also_the_output_is_refused() {
    let shell = shell();
    shell.write("a.txt", "2\n");
    for command in [
        "filter text.fks a.txt",
        "filter text.fks --key 1 < a.txt",
        "join text.fks a.txt --key 1",
        "get text.fks < a.txt",
    ] {
        shell.fails(&format!("ulimit -f 100; fks {command} >> a.txt"), "is also the output");
    }
    shell.expect("fks filter text.fks a.txt -c >> a.txt; cat a.txt", 0, "2\n1\n");
}
