//! What reaches standard error.

use crate::Shell;

#[test]
fn file_names_cannot_command_the_terminal() {
    let shell = Shell::new();
    let name = r"$'a\e[2J\nb'";
    shell.expect(&format!("printf 'x,1\\ny,2\\n' > {name}; mkdir {name}.d"), 0, "");
    for command in [
        "build @ -o @.fks",
        "build @ @ -o a.fks",
        "build @ -o @",
        "build @.none -o a.fks",
        "build @ -o @.d",
        "build @ -o a.fks --temp-dir @",
        "verify @.fks",
        "verify @",
        "get @.none x",
        "join @.fks --key 1",
        "filter @.fks @.none",
        "emit rust @ --name A",
    ] {
        let (_, output, error) = shell.run(&format!("fks {}", command.replace('@', name)));
        let said = output + &error;
        assert!(!said.contains('\x1b'), "{command}: {said:?}");
        assert!(said.contains(r"a\u{1b}[2J\nb"), "{command}: {said}");
    }
    let (_, _, error) = shell.run(&format!("fks verify a.fks {name}"));
    assert!(error.starts_with(r"error: unexpected argument 'a\u{1b}[2J\nb' found"), "{error:?}");
}

#[test]
fn get_warns_once_when_answers_fall_out_of_step() {
    let shell = Shell::new();
    shell.expect(r#"echo '{"a": "1\n2"}' | fks build - --format json -qo a.fks"#, 0, "");
    shell.expect("fks get a.fks a", 0, "1\n2\n");
    let (status, output, error) = shell.run(r"printf 'a\nb\na\n' | fks get a.fks --default -");
    assert_eq!((status, &output[..]), (1, "1\n2\n-\n1\n2\n"));
    assert_eq!(error.matches("takes several lines").count(), 1, "{error}");
    shell.expect(r"printf 'a\nb\n' | fks join a.fks --key 1 --default -", 0, "a\t\"1\n2\"\nb\t-\n");
}

#[test]
fn get_answers_a_line_that_ends_in_cr_without_waiting() {
    let script = r#"
        printf 'ant\t6\nbee\t4\n' | fks build - --format tsv -qo a.fks
        coproc fks get a.fks
        for query in 'ant\r' '\nbee\r' 'ant\n'; do
            printf $query >&${COPROC[1]}; read -t 60 -u ${COPROC[0]}; echo $REPLY
        done"#;
    Shell::new().expect(script, 0, "6\n4\n6\n");
}

#[test]
fn join_warns_of_a_second_field_called_value() {
    let shell = Shell::new();
    shell.expect(r"printf 'a\t1\n' | fks build - --format tsv -qo a.fks", 0, "");
    for (format, rows) in [("csv", r"k,value\na,9"), ("jsonl", r#"{"k":"a","value":9}"#)] {
        let join = |rows| {
            shell.run(&format!("printf '{rows}' | fks join a.fks --format {format} --key k")).2
        };
        assert!(join(rows.to_owned()).contains("now have two"), "{format}");
        assert_eq!(join(rows.replace("value", "other")), "");
    }
}
