//! Inputs that could be misread. Each test follows the remedy that it is given, and checks the
//! entries that result.

use crate::Shell;

pub struct File {
    pub shell: Shell,
    command: String,
    pub message: String,
    is_followed: bool,
}

/// A test that sees a remedy with an option in it must go on to check the entries that it gives.
impl Drop for File {
    fn drop(&mut self) {
        let names_option =
            self.message.split_once("help: ").is_some_and(|(_, help)| help.contains("--"));
        if names_option && !self.is_followed && !std::thread::panicking() {
            panic!("{}: no remedy was followed in {}", self.command, self.message);
        }
    }
}

/// `text` in the file that `arguments` starts by naming.
pub fn file(arguments: &str, text: &str) -> File {
    let shell = Shell::new();
    std::fs::write(shell.path(arguments.split(' ').next().unwrap()), text).unwrap();
    File {
        shell,
        command: format!("fks build -qo t.fks --ordered {arguments}"),
        message: String::new(),
        is_followed: false,
    }
}

impl File {
    #[track_caller]
    fn says(mut self, status: i32, start: &str, part: &str) -> Self {
        let (own, _, message) = self.shell.run(&self.command);
        assert!(own == status && message.starts_with(start) && message.contains(part), "{message}");
        assert_eq!(message.matches("help: ").count(), 1, "{message}");
        self.message = message;
        self
    }

    #[track_caller]
    pub fn warns(self, part: &str) -> Self {
        self.says(0, "warning: ", part)
    }

    #[track_caller]
    pub fn fails(self, part: &str) -> Self {
        self.says(2, "error: ", part)
    }

    /// With `options`, which the help must have named, it builds in silence to these `entries`.
    #[track_caller]
    pub fn then(self, options: &str, entries: &[&str]) -> Self {
        let help = self.message.split_once("help: ").unwrap().1;
        assert!(options.split(' ').all(|word| help.contains(word)), "{options} is not in: {help}");
        self.gives(options, entries)
    }

    /// As `gives`, where `options` take the place of the same option and of all that follows it.
    #[track_caller]
    pub fn instead(mut self, options: &str, entries: &[&str]) -> Self {
        let option = format!(" {} ", options.split(' ').next().unwrap());
        assert!(self.message.contains(option.trim()), "{}", self.message);
        self.command.truncate(self.command.find(&option).unwrap());
        self.gives(options, entries)
    }

    /// An entry is written as `key` or `key=value`.
    #[track_caller]
    pub fn gives(mut self, options: &str, entries: &[&str]) -> Self {
        self.is_followed = true;
        self.shell.expect(&format!("{} {options}", self.command), 0, "");
        let text =
            |field: &serde_json::Value| field.as_str().map_or(field.to_string(), String::from);
        let show = |line| {
            let entry: serde_json::Map<_, _> = serde_json::from_str(line).unwrap();
            Vec::from_iter(["key", "value"].iter().filter_map(|&name| entry.get(name)).map(text))
                .join("=")
        };
        let (_, dump, _) = self.shell.run("fks dump t.fks --format jsonl");
        assert_eq!(Vec::from_iter(dump.lines().map(show)), entries);
        self
    }
}

#[test]
fn a_first_row_of_data_is_not_lost_as_a_header() {
    file("a.csv --key 2 --value 1", "1,oak.test\n2,elm.test\n")
        .warns("a number in the row taken as its header")
        .then("--no-header", &["oak.test=1", "elm.test=2"])
        .then("--header", &["elm.test=2"]);
    let tables = [
        ("a.csv", "oak.test\nelm.test\nash.test\n", ["oak.test", "elm.test", "ash.test"]),
        ("a.csv", "FJ,Fiji\nPE,Peru\nTD,Chad\n", ["FJ=Fiji", "PE=Peru", "TD=Chad"]),
        ("a.csv", "u17,Oak\nu23,Elm\nu5,Ash\n", ["u17=Oak", "u23=Elm", "u5=Ash"]),
        ("a.csv", "oak,tree\nelm,tree\nash,tree\n", ["oak=tree", "elm=tree", "ash=tree"]),
        ("a.csv --key 2 --set", "1,oak\n2,elm\n3,ash\n", ["oak", "elm", "ash"]),
    ];
    for (arguments, text, entries) in tables {
        file(arguments, text).warns("like those below it").then("--no-header", &entries);
    }
    file("a.csv", "ISO,Land\nNOR,Norway\nPER,Peru\n").gives("", &["NOR=Norway", "PER=Peru"]);
    file("a.csv", "land,2019,2020\nPeru,1,2\nChad,3,4\n").gives("", &["Peru=1", "Chad=3"]);
    file("a.csv", "sha1\n0a1f\nc4d2\n").gives("", &["0a1f", "c4d2"]);
}

#[test]
fn a_header_is_not_taken_as_an_entry() {
    file("a.tsv", "nr\ttree\n7\toak\n8\telm\n")
        .warns("looks like a header")
        .then("--header", &["7=oak", "8=elm"])
        .then("--no-header", &["nr=tree", "7=oak", "8=elm"]);
    file("a.tsv", "host\towner\noak.test\tAda\nelm.test\tBo\n")
        .warns("looks like a header")
        .then("--header", &["oak.test=Ada", "elm.test=Bo"]);
    file("a.csv", "Trees,Facts,\ntree,leaf,height\noak,lobed,30\nelm,oval,25\n")
        .warns("second header on line 2")
        .then("--skip 1", &["oak=lobed", "elm=oval"])
        .then("--header", &["tree=leaf", "oak=lobed", "elm=oval"]);
    file("a.txt", "user_id\n17\n23\n").warns("a heading").then("--skip 1", &["17", "23"]);
    file("a.tsv", "oak\tN/A\nelm\t2\nash\t3\n").gives("", &["oak=N/A", "elm=2", "ash=3"]);
}

#[test]
fn a_total_is_not_taken_as_an_entry() {
    file("a.csv", "tree,n\noak,2\nelm,3\nAll,\n")
        .warns("every row but the last, on line 4")
        .then("--missing skip", &["oak=2", "elm=3"]);
    file("a.csv", "tree,n\noak,2\nelm,3\nAll,\"\"\n").gives("", &["oak=2", "elm=3", "All="]);
    file("a.csv", "tree,n\noak,2\nTotally,3\nTotal,5\n")
        .warns("a total on line 4")
        .then("--comment 'Total,'", &["oak=2", "Totally=3"])
        .then("--verbatim", &["oak=2", "Totally=3", "Total=5"]);
}

#[test]
fn a_table_is_not_taken_as_a_list() {
    file("hosts", "127.0.0.1\toak.test elm.test\n::1   ash.test\n")
        .warns("a hosts file")
        .then("--format spaces --key 2.. --set", &["oak.test", "elm.test", "ash.test"])
        .then(
            "--format spaces --key 2..",
            &["oak.test=127.0.0.1", "elm.test=127.0.0.1", "ash.test=::1"],
        );
    let tables = [
        ("oak 30\nelm 25\n", "--format spaces"),
        ("     30 oak\n     25 elm\n", "--format spaces --key 2"),
        ("oak:30\nelm:25\n", "--format tsv --delimiter :"),
        ("oak=30\nelm = 25\n", "--format tsv --delimiter = --value 2.."),
        ("\"tree\",\"m\"\n\"oak\",\"30\"\n\"elm\",\"25\"\n", "--format csv"),
        ("oak;30\nelm;25\n", "--format csv --no-header"),
        ("[\"oak\",30]\n[\"elm\",25]\n", "--format jsonl"),
        ("{\n\"oak\": 30,\n\"elm\": 25\n}\n", "--format json"),
    ];
    for (text, remedy) in tables {
        file("a.dat", text).warns("each whole line").then(remedy, &["oak=30", "elm=25"]);
    }
    file("access", "oak.test  REJECT no,  thank you\nelm.test OK\n")
        .warns("a table with blanks")
        .then("--format spaces", &["oak.test=REJECT no,  thank you", "elm.test=OK"]);
    file("a.txt", "Oak, red\nElm, wych\n")
        .warns("commas")
        .then("--format lines", &["Oak, red", "Elm, wych"]);
    file("a.txt", "red oak\nwych elm\nApollo 11\n")
        .gives("", &["red oak", "wych elm", "Apollo 11"]);

    let phrases = file("a.txt", "red oak 30\nelm 25\n").warns("after each phrase");
    let sed = phrases.message.split_once("through ").unwrap().1.split_once(" and pass").unwrap().0;
    let script =
        format!("{sed} a.txt | fks build - --format tsv -qo t.fks; fks get t.fks 'red oak' elm");
    phrases.shell.expect(&script, 0, "30\n25\n");
    phrases.then("--format lines", &["red oak 30", "elm 25"]);
}

#[test]
fn blanks_that_align_are_not_taken_as_empty_fields() {
    file("a.tsv", "oak\t\t30\nsycamore\t35\n")
        .warns("aligned")
        .then("--format spaces", &["oak=30", "sycamore=35"]);
    let cut = file("a --format tsv --delimiter ' '", "oak very tall\nelm less so\n")
        .warns("--format spaces");
    cut.then("--value 2", &["oak=very", "elm=less"]);
    file("a --format spaces", "oak.test REJECT\n  go away\nelm.test OK\n")
        .warns("indented line 2")
        .then("--verbatim", &["oak.test=REJECT", "go=away", "elm.test=OK"]);
    file("a.tsv", "oak\t\tx\nelm\t2\t\n").gives("--no-header", &["oak=", "elm=2"]);
}

#[test]
fn comments_are_not_taken_as_keys() {
    file("a.txt", "# Trees of note\noak\n")
        .warns("a comment on line 1")
        .then("--comment '#'", &["oak"])
        .then("--verbatim", &["# Trees of note", "oak"]);
    file("a.txt --comment '#'", "; Trees\n# Tall\noak\n")
        .warns("line 1")
        .then("--comment ';'", &["oak"]);
    file("a.txt", "#\n##\n##ing\n#tag\n# #\n").gives("", &["#", "##", "##ing", "#tag", "# #"]);
    file("a.txt", "###\n# Trees\n###\noak\n").fails("duplicate").then("--comment '#'", &["oak"]);
    file("a.tsv", "# Trees\noak\t30\nelm\t25\n")
        .fails("line 1")
        .then("--comment '#'", &["oak=30", "elm=25"]);
    file("a.csv", "// Tall, old\ntree,m,y\noak,30,9\n")
        .fails("line 2")
        .then("--comment '//'", &["oak=30"]);
    file("a.txt --comment '#'", "oak\t#tall\nelm  # old\nc#\n")
        .warns("within line 1")
        .then("--inline-comments", &["oak", "elm", "c#"]);
    file("a --format spaces --key 2.. --set", "::1 oak # tall\n")
        .warns("within line 1")
        .then("--comment '#' --inline-comments", &["oak"]);
    file("a.csv --comment '#'", "k,v\noak,plot #5\n").gives("", &["oak=plot #5"]);

    let many = String::from_iter((0..300).map(|number| format!("k{number}\n")));
    let keys = Vec::from_iter(many.lines());
    file("a.txt", &format!("{many}# More keys\n"))
        .warns("a comment on line 301")
        .then("--comment '#'", &keys);
    file("a.txt --comment '#'", &format!("{many}oak # tall\n"))
        .warns("within line 301")
        .then("--inline-comments", &[&keys[..], &["oak"]].concat());
}

#[test]
fn quotes_and_escapes_are_not_changed_in_silence() {
    file("a.tsv", "C:\\\\oak\tone\\ttwo\nelm\t\\N\n")
        .warns("a database's export")
        .then("--quoting backslash --missing skip", &["C:\\oak=one\ttwo"])
        .then("--quoting auto", &["C:\\\\oak=one\\ttwo", "elm=\\N"]);
    file("a.tsv", "oak\tone\\ntwo\n")
        .warns("export")
        .then("--quoting backslash", &["oak=one\ntwo"]);
    file("a.tsv", "oak\tC:\\new\nnu\t\\nu\n").gives("", &["oak=C:\\new", "nu=\\nu"]);
    file("a.tsv --quoting backslash", "oak\t1\nelm\t\\N\n")
        .fails("line 2")
        .then("--missing skip", &["oak=1"]);
    file("a.tsv --quoting backslash", "oak\t1\n\\.\n\nCOMMIT;\n").warns("after the \\. on line 2");
    file("a.tsv", "a\t\"Timber!\"\nb\tShe said \"no\".\n")
        .warns("lost the quotes")
        .then("--quoting none", &["a=\"Timber!\"", "b=She said \"no\"."])
        .then("--quoting auto", &["a=Timber!", "b=She said \"no\"."]);
    file("a.tsv", "\"x\"\t1\nx\t2\n")
        .fails("duplicate")
        .then("--quoting none", &["\"x\"=1", "x=2"]);
    file("a.csv", "k,v\n\"a\"b,1\n").fails("closing quote").then("--quoting none", &["\"a\"b=1"]);
}

#[test]
fn numbers_do_not_shift_in_silence() {
    file("a.txt --number", "oak\n\nelm\n")
        .warns("blank line 2")
        .then("--verbatim", &["oak=0", "=1", "elm=2"]);
    file("a.txt --number", "\noak\n\nelm\n")
        .warns("blank line 1")
        .then("--verbatim --duplicates first", &["=0", "oak=1", "elm=3"]);
    file("a.txt --number", "oak\nelm\n\n").gives("", &["oak=0", "elm=1"]);
    file("a.txt --number", "oak\ne\rm\nash\r\n")
        .warns("lone CR")
        .then("--verbatim", &["oak=0", "e\rm=1", "ash=2"]);
    file("a.txt --number --verbatim", "oak\relm\rash\n").gives("", &["oak=0", "elm=1", "ash=2"]);
    file("a.tsv", "oak\t1\nelm\t2\r3\nash\t4\n")
        .fails("no value")
        .then("--verbatim", &["oak=1", "elm=2\r3", "ash=4"]);
}

#[test]
fn a_record_that_lacks_a_field_can_be_skipped() {
    file("a.csv", "tree,m\noak,30\n,7\nelm\n").fails("no key").then("--missing skip", &["oak=30"]);
    file("a.tsv --value-type u8", "oak\t30\nelm\t\n")
        .fails("line 2")
        .then("--missing skip", &["oak=30"]);
    file("a.tsv", "ash\noak\t30\nelm\t25\n")
        .fails("line 1")
        .then("--missing skip", &["oak=30", "elm=25"]);
    file("a.json --value m", r#"{"ash": {"y": 9}, "oak": {"m": 30}, "elm": {"m": null}}"#)
        .fails("the record \"ash\" has no field \"m\"")
        .then("--missing skip", &["oak=30"]);
    file("a.json --key t --value m", r#"[{"t": "ash"}, null, {"t": "oak", "m": 30}]"#)
        .fails("no field \"m\"")
        .then("--missing skip", &["oak=30"]);
    file("types --format spaces --key 2..", "text/none\nimage/jpeg jpg jpe\ntext/other\n")
        .fails("line 1")
        .then("--missing skip", &["jpg=image/jpeg", "jpe=image/jpeg"]);
    file("a.jsonl --key t --value b", "{\"t\":\"oak\",\"B\":1,\"b\":2}\n{\"t\":\"elm\",\"B\":3}\n")
        .fails("has no field \"b\"")
        .then("--missing skip", &["oak=2"]);
    file(
        "a.jsonl --key t --value b",
        "{\"t\":\"ash\",\"b\":0}\n{\"t\":\"elm\",\"B\":3}\n{\"t\":\"oak\",\"B\":1,\"b\":2}\n",
    )
    .fails("one on line 2 lacks \"b\"");
    file("a.jsonl --key tre --missing skip", "{\"tree\":\"oak\"}\n")
        .warns("no entries, and 1 record")
        .instead("--key tree", &["oak"]);
}

#[test]
fn a_table_is_found_within_json() {
    let wrapped = r#"{"n": 2, "a/b": [{"tree": "oak", "m": 30}, {"tree": "elm", "m": 25}]}"#;
    file("a.json", wrapped).warns("its table at").then("--root '/a~1b'", &["oak=30", "elm=25"]);
    file("a.json --key tree", r#"{"all": [{"tree": "oak", "m": 30}]}"#)
        .fails("\"all\"")
        .then("--root '/all'", &["oak=30"]);
    file("a.json --set", r#"{"v": 1, "model": {"type": "BPE", "ids": {"oak": 0, "elm": 1}}}"#)
        .warns("its table at")
        .then("--root '/model/ids'", &["oak", "elm"])
        .then("--root ''", &["v", "model"]);
    file("a.json", r#"[{"tree": "oak", "leaf": "lobed"}, {"leaf": "oval", "tree": "elm"}]"#)
        .warns("another order")
        .then("--key 'tree' --value 'leaf'", &["oak=lobed", "elm=oval"]);
}

#[test]
fn a_guessed_separator_is_named() {
    file("a.csv --no-header", "Oak, red;30;x;\nElm, wych;25;y;\nAsh, grey;20;\n")
        .warns("separated by \",\" or \";\"")
        .then("--delimiter ';'", &["Oak, red=30", "Elm, wych=25", "Ash, grey=20"]);
    file("a.csv", "client\nOak (a; b)\nElm (c; d)\n")
        .fails("the separator is \";\" as was guessed")
        .then("--delimiter ,", &["Oak (a; b)", "Elm (c; d)"]);
}

#[test]
fn a_message_shows_a_word_as_it_is_written() {
    for word in ["किताब", "น้ำ", "cafe\u{301}"] {
        file("a.txt", &format!("{word}\n{word}\n"))
            .fails(&format!("\"{word}\""))
            .then("--duplicates first", &[word]);
    }
    file("a.txt", "a\u{202E}b\na\u{202E}b\n")
        .fails("\"a\\u{202e}b\"")
        .then("--duplicates last", &["a\u{202E}b"]);
}

#[test]
fn a_number_that_is_also_the_name_of_a_column() {
    file("a.csv --key school", "school,01,02,03\nelm,11,22,33\n").gives("--value 3", &["elm=22"]);
    let named = file("a.csv --key school --value 03", "school,01,02,03\nelm,11,22,33\n")
        .warns("column called \"03\"");
    assert!(named.message.contains("pass --value 4"), "{}", named.message);
    named.then("--header", &["elm=22"]);
}

#[test]
fn a_first_column_with_no_heading() {
    let rows = "\"symbol\",\"tissue\"\n\"alpha\",\"abc\",\"liver\"\n\"beta\",\"xyz\",\"lung\"\n";
    let (remedy, entries) = ("--skip 1 --no-header", ["alpha=abc", "beta=xyz"]);
    file("a.csv", rows).fails("the first column has no heading").then(remedy, &entries);
    file("a.tsv", &rows.replace(',', "\t"))
        .warns("the first column has no heading")
        .then(remedy, &entries);
    file("a.csv", "x\nalpha,abc\nbeta,xyz\n")
        .fails("the first column has no heading")
        .then(remedy, &entries);
}

#[test]
fn a_continued_value_of_one_word() {
    let rows = "sales   ann@example.org,\n        cy@example.org\nhelp    ed@example.org\n";
    assert!(!file("a --format spaces", rows).fails("join the two").message.contains("--missing"));
    file("a --format spaces --missing skip", rows)
        .warns("an indented line 2")
        .then("--verbatim", &["sales=ann@example.org,", "help=ed@example.org"]);
}

#[test]
fn settings_and_word_vectors() {
    let words = ["cat=chat", "dog=chien"];
    file("a", "---\ncat: chat\ndog: chien\n")
        .warns("YAML")
        .then("--format tsv --delimiter : --value 2.. --comment '---'", &words);
    file("a", "[words]\ncat = \"chat\"\ndog = \"chien\"\n")
        .warns("TOML")
        .then("--format csv --delimiter = --no-header --comment '['", &words);
    file("a.yml", "- cat\n- dog\n")
        .warns("convert it to JSON")
        .then("--format lines", &["- cat", "- dog"]);
    file("a", "a=caf\\u00e9\nb=tea\n")
        .warns("are not decoded")
        .then("--format lines", &["a=caf\\u00e9", "b=tea"]);
    file("a --format spaces", "2 2\ncat 0.1 0.2\ndog 0.4 0.5\n")
        .warns("numbers of its rows")
        .then("--skip 1", &["cat=0.1 0.2", "dog=0.4 0.5"]);
}

#[test]
fn a_vocabulary_with_scores() {
    let vocabulary = r#"{"vocab": [["<unk>", 0.0], ["a", -2.5]]}"#;
    file("a.json --root /vocab --value-type u32", vocabulary)
        .fails("not a number")
        .then("--number", &["<unk>=0", "a=1"]);
}
