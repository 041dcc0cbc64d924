//! Inputs that are read as they are written, but whose entries are unlikely to be what was meant.

use crate::Shell;
use crate::remedies::file;

#[test]
fn a_column_of_one_mark_is_not_taken_as_values() {
    file("a.tsv", "12\t|\t7\t|\n30\t|\t9\t|\n")
        .warns("only \"|\" in the column")
        .then("--value 3", &["12=7", "30=9"])
        .then("--value 2", &["12=|", "30=|"]);
    file("a.tsv", "oak\t;\nelm\t;\n").warns("only \";\"").then("--set", &["oak", "elm"]);
    file("a.tsv", "oak\t+\nelm\t-\n").gives("", &["oak=+", "elm=-"]);
}

#[test]
fn a_header_is_not_lost_among_the_comments() {
    let table = "## a note\n#accession\ttaxid\nG1\t7\nG2\t9\n";
    file("a.tsv --header", table).fails("a note").then("--comment '##'", &["G1=7", "G2=9"]);
    file("a.tsv --header --comment '#'", table)
        .warns("looks like its header")
        .then("--skip 2", &["G2=9"]);
    file("a.csv --comment '#'", "#tree,leaf\noak,lobed\nelm,oval\n")
        .warns("a comment on line 1 that looks like its header")
        .then("--no-header", &["oak=lobed", "elm=oval"]);
    file("a.csv --comment '#'", "# trees, by leaf\ntree,leaf\noak,lobed\n")
        .gives("", &["oak=lobed"]);
}

#[test]
fn inputs_that_name_other_columns_are_not_mixed_in_silence() {
    let first = file("a.tsv b.tsv --header", "acc\tver\ttaxid\nA1\tA1.1\t7\n");
    std::fs::write(first.shell.path("b.tsv"), "ver\ttaxid\nB1.1\t12\n").unwrap();
    first
        .warns("keys from the column \"taxid\"")
        .gives("--key ver --value taxid", &["A1.1=7", "B1.1=12"]);
}

#[test]
fn a_key_is_not_its_own_value_in_silence() {
    let table = "team,1,2\nred,a,b\n";
    let (warning, remedy) = ("a column called \"1\"", "--value 2");
    let warned = file("a.csv --key team --header --value 1", table).warns(warning);
    assert!(warned.message.contains(remedy), "{}", warned.message);
    warned.instead(remedy, &["red=a"]);
}

#[test]
fn formulas_and_patterns_are_not_keys_in_silence() {
    file("a.csv", "ID,Name\n=\"0341\",ant\n")
        .warns("the formula")
        .then("--verbatim", &["=\"0341\"=ant"]);
    file("a.csv", "ID,Name\n\"0341\",ant\n").gives("", &["0341=ant"]);
    for pattern in ["192.0.2.0/24", "10.0.0.0/8", "2001:db8::/128", "*.ads.example"] {
        file("a.txt", &format!("oak\n{pattern}\n"))
            .warns("wildcard on line 2")
            .then("--verbatim", &["oak", pattern]);
    }
    file("a.txt", "*.txt\n1/2\nHTTP/1\n").gives("", &["*.txt", "1/2", "HTTP/1"]);
}

#[test]
fn a_whole_number_can_be_written_as_a_float() {
    file("a.tsv --key-type i8 --value-type u8", "-1.0\t3.0\n2\t1e+02\n")
        .gives("", &["-1=3", "2=100"]);
    file("a.tsv --value-type u8", "a\t3.5\n")
        .fails("not a number of type u8")
        .instead("--value-type f32", &["a=3.5"]);
}

#[test]
fn one_match_does_not_hide_keys_that_cannot_match() {
    let shell = Shell::new();
    shell.expect("echo 16 | fks build - --key-type u32 -qo a.fks", 0, "");
    let (status, output, warning) = shell.run(r"printf 'DEADBEEF\n00000016\n' | fks filter a.fks");
    assert!(
        (status, &output[..]) == (0, "00000016\n") && warning.contains("write 0x"),
        "{warning}"
    );
    shell.expect(r"printf '0xDEADBEEF\n0x00000016\n' | fks filter a.fks", 1, "");
    shell.expect(r"printf 'some\nwords\n16\n' | fks filter a.fks", 0, "16\n");
}
