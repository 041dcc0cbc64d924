//! `fks gperf`: its command line, its errors, and its answers beside those of GNU gperf.

use std::{env, fs};

use crate::Shell;
use crate::c_compiler::{SANITISERS, WARNINGS, ask, with_near_misses};

const WORDS: [&str; 9] = [
    "a",
    "if",
    "For",
    "else",
    "two words",
    "naïve",
    "sixteen_bytes_xy",
    "Seventeen_bytes_x",
    "a_keyword_that_has_more_than_32_bytes",
];

const STRUCT: &str = "struct word { const char *name; int number; };\n%%\n";
const POOLED: &str = "struct word { short name; int number; };\n%%\n";
const RECORDS: &str = "-DRECORDS";
const IN_POOL: &str = "-DRECORDS '-DNAME(found)=(stringpool + (found)->name)'";
const CONSTANTS: &str = "'-DCONSTANTS(name)=name'";

/// The options, what comes before the keywords, and the compiler's flags.
const CASES: &[(&str, &str, &str)] = &[
    ("", "", CONSTANTS),
    ("-L KR-C", "", "-std=gnu89"),
    ("-L C -I", "", ""),
    ("-L ANSI-C -c -C", "%enum\n%%\n", ""),
    ("-L C++", "", "-x c++ -DLOOKUP=Perfect_Hash::in_word_set"),
    ("-L C++ -Z Words -N find -H mix -t", STRUCT, "-x c++ -DLOOKUP=Words::find -DRECORDS"),
    ("--ignore-case", "", ""),
    ("--ignore-case -l -t", STRUCT, RECORDS),
    ("-E -G --constants-prefix=W_", "", "'-DCONSTANTS(name)=W_##name'"),
    ("-E -S2 -k'*' -m3 -i1 -j3 -n -o -r -s2 -p -g -a", "", ""),
    ("-P", "", ""),
    ("-P -C -G -Q pool", "", "'-DALSO=!strcmp(pool + wordlist[hash(key, len)], key)'"),
    (
        "-G -W words -H mix",
        "",
        "'-DALSO=mix(key, len) <= MAX_HASH_VALUE && !strcmp(words[mix(key, len)], key)'",
    ),
    ("-G -l --length-table-name=lengths", "", "'-DALSO=lengths[hash(key, len)]'"),
    ("-tCEG --null-strings -F ,0", STRUCT, RECORDS),
    ("--struct --readonly-table --global --pic", POOLED, IN_POOL),
    (
        "-t -K text",
        "struct word { const char *text; int number; }\n%%\n",
        "-DRECORDS '-DNAME(found)=(found)->text'",
    ),
    (
        "-t -T",
        "%{\nstruct word { const char *name; int number; };\n%}\nstruct word;\n%%\n",
        RECORDS,
    ),
    ("-tT", "%{\ntypedef struct { const char *name; int number; } word;\n%}\nword\n%%\n", RECORDS),
    ("-t -e ';,'", STRUCT, RECORDS),
    ("-t -D", "struct word { const char *name; int number; };\n%%\nelse, 100\n", RECORDS),
    ("-l", "\"nul\\0\\x41\\101\\\"\\\\\\n\"\n# a comment\n\"%,#\"\n", CONSTANTS),
    (
        "",
        "%struct-type\n%pic\nstruct word { int name; int number; };\n%readonly-tables\n%enum\n%includes\n%global-table\n\
         %null_strings\n%compare-lengths\n%switch=1\n%language=ANSI-C\n%delimiters=,\n%ignore-case\n%%\n",
        IN_POOL,
    ),
    (
        "-N from_shell",
        "%define lookup-function-name from_file\n%define hash-function-name mix\n%define word-array-name words\n\
         %define initializer-suffix ,0\n%global-table\n%compare-strncmp\n%%\n",
        "-DLOOKUP=from_shell '-DALSO=!strcmp(words[mix(key, len)], key)'",
    ),
    (
        "-t -C",
        "%{\nstatic unsigned int hash(const char *, size_t);\nstatic const struct word *in_word_set(const char *, size_t);\n%}\n\
         struct word { const char *name; int number; };\n%%\n",
        RECORDS,
    ),
    (
        "--ignore-case -c",
        "%{\n#include <strings.h>\n#define GPERF_DOWNCASE 1\n#define GPERF_CASE_STRNCMP 1\n\
         static int gperf_case_strncmp(const char *a, const char *b, size_t n) { return n == 2 || strncasecmp(a, b, n); }\n%}\n%%\n",
        "",
    ),
];

/// Writes the input for a case, with enough keywords for two levels if `extra` is large. Returns queries.
fn write_input(shell: &Shell, start: &str, extra: usize) -> Vec<Vec<u8>> {
    let words =
        WORDS.map(String::from).into_iter().chain((0..extra).map(|number| format!("word{number}")));
    let words = Vec::from_iter(words);
    let lines = words.iter().zip(1..).map(|(word, number)| format!("{word}, {number}\n"));
    fs::write(shell.path("in.gperf"), start.to_owned() + &String::from_iter(lines)).unwrap();
    let mut keys = Vec::from_iter(words.into_iter().map(Vec::from));
    keys.extend([&b"nul\0AA\"\\\n"[..], b"%,#"].map(Vec::from));
    with_near_misses(&keys)
}

#[test]
#[ignore = "needs gperf, gcc, g++, clang and their sanitisers"]
fn every_option_gives_the_answers_of_gperf() {
    let shell = Shell::new();
    for (index, (options, start, flags)) in CASES.iter().enumerate() {
        let mut queries = write_input(&shell, start, index % 2 * 60);
        if !options.contains("-l") {
            // Without -l, gperf's lookup takes a C string.
            queries.retain(|key| !key.contains(&0));
        }
        let answers = |program: &str, compiler: &str| {
            let (status, _, errors) = shell.run(&format!("{program} {options} in.gperf >table.c"));
            assert_eq!(status, 0, "{program} {options}: {errors}");
            ask(&shell, &format!("{compiler} {flags}"), "ask_gperf.c", &queries)
        };
        let (gcc, clang) =
            if flags.contains("c++") { ("g++", "clang++") } else { ("gcc", "clang") };
        let expected = answers("gperf", &format!("{gcc} -w"));
        assert!(expected.lines().filter(|line| !line.is_empty()).count() >= WORDS.len() - 1);
        let oldest = if flags.contains("c++") { "-std=c++98" } else { "-std=gnu89" };
        for compiler in
            [format!("{gcc} {oldest} -O2"), format!("{clang} {SANITISERS}"), format!("{gcc} -Os")]
        {
            assert_eq!(
                answers("fks gperf", &format!("{compiler} {WARNINGS}")),
                expected,
                "{options} {start}"
            );
        }
    }
}

#[test]
fn each_keyword_leads_to_its_record() {
    let (shell, compiler) = (Shell::new(), env::var("C_COMPILER").unwrap_or("cc".into()));
    write_input(&shell, POOLED, 200);
    shell.expect("fks gperf -tPC --ignore-case in.gperf --output-file table.c", 0, "");
    let queries = ["FOR", "fo", "seventeen_BYTES_x", "word199", "word200"].map(Vec::from);
    assert_eq!(
        ask(&shell, &format!("{compiler} -ansi -O2 {WARNINGS} {IN_POOL}"), "ask_gperf.c", &queries),
        "466f7200;3\n\n536576656e7465656e5f62797465735f7800;8\n776f726431393900;209\n\n"
    );
}

#[test]
fn a_link_called_gperf_is_enough() {
    let shell = Shell::new();
    shell.expect("ln -s \"$(command -v fks)\" gperf; ./gperf -v | sed 1q", 0, "GNU gperf 3.1\n");
    shell.expect(
        "cmp <(echo foo,bar | ./gperf -L ANSI-C) <(echo foo | fks gperf - --output-file=-)",
        0,
        "",
    );
}

#[test]
fn the_ways_to_save_or_spell_an_input_give_the_same_code() {
    let shell = Shell::new();
    for (options, input) in [
        ("", r"\xef\xbb\xbf%%\r\na\r\nb\r\n"),
        ("", r"a\nb"),
        ("", r"# comment\na,1\n\x22\\142\x22,2\n%%\n"),
        ("-Ce= -e=", r"a=1\nb=2\n"),
        ("-e '=;' -k 1 -k 2", r"a;1\nb=2\n"),
    ] {
        let (ours, plain) = (
            format!("printf %b '{input}' | fks gperf -C {options}"),
            r"printf 'a\nb\n' | fks gperf -C",
        );
        shell.expect(&format!("cmp <({ours}) <({plain})"), 0, "");
    }
}

#[test]
fn a_mistake_names_its_line_and_leaves_the_output_alone() {
    let shell = Shell::new();
    for (input, line, cause) in [
        ("a\nb\na\n", 3, "duplicate keyword \"a\""),
        ("%ignore-case\n%%\nab\nAB\n", 4, "duplicate keyword"),
        ("a\n\nb\n", 2, "the keyword is empty"),
        ("a\n\"b\n", 2, "never closed"),
        ("\"a\" ,1\n", 1, "follows the closing quote"),
        ("\"\\q\"\n", 1, "unknown escape"),
        ("\"\\x100\"\n", 1, "not a byte"),
        ("a,1\rb,2\r", 1, "carriage return"),
        ("a\0\n\0", 1, "NUL byte"),
        ("%%\na\n%enum\n", 3, "starts with %"),
        ("\n%sorted\n%%\na\n", 2, "cannot use \"%sorted\""),
        ("%language=Ada\n%%\na\n", 1, "give KR-C, C, ANSI-C or C++"),
        ("%define class-name\n%%\na\n", 1, "give a name"),
        ("\n%{\nint x;\n%%\na\n", 2, "%{ is never closed"),
        ("%struct-type\n%%\na\n", 1, "needs the declaration of a struct"),
    ] {
        fs::write(shell.path("in.gperf"), input).unwrap();
        let (status, _, error) =
            shell.run("echo old >out.c; fks gperf in.gperf --output-file out.c");
        let has_place = error.contains(&format!("on line {line}")) && error.contains("in.gperf");
        assert!(status == 1 && has_place && error.contains(cause), "{input:?}: {error}");
        shell.expect("cat out.c", 0, "old\n");
    }
    for options in ["--sorted", "-L Ada", "-S0", "-N 'a b'", "--co", "absent.gperf", "/dev/null"] {
        let (status, output, error) = shell.run(&format!("fks gperf {options} <<<a"));
        assert!(
            status == 1 && output.is_empty() && error.starts_with("error: "),
            "{options}: {error}"
        );
    }
}

/// Inputs that GNU gperf accepts, each with a program that exits with 0, and its compiler.
const HABITS: &[(&str, &[u8], &str)] = &[
    (
        "-t",
        b"struct w { const char *name; };\n%%\nasm\nint\nfor\n%%\nint main(void) { in_word_set(\"asm\", 3)->name = \"\"; \
          in_word_set(\"for\", 3)->name = \"f\"; return in_word_set(\"asm\", 3) || in_word_set(\"for\", 3) || !in_word_set(\"int\", 3); }",
        "gcc -fsanitize=address",
    ),
    (
        "-tl",
        b"struct w { const char *name; };\n%%\nvolatile\n%%\n\
          int main(void) { in_word_set(\"volatile\", 8)->name = \"\"; return !!in_word_set(\"volatile\", 8); }",
        "gcc -fsanitize=address",
    ),
    ("", b"%%\na\n%% #define ZERO 0\nint main(void) { return ZERO; }", "gcc"),
    ("-t", b"// A comment.\nstruct w { const char *name; };\n%%\na\n%%\nint main(void) { return 0; }", "gcc -std=c89"),
    (
        "",
        b"%{\n#define PRIV(name) my_##name\n%}\n%define lookup-function-name PRIV(find)\n%%\na\n%%\nint main(void) { return !my_find(\"a\", 1); }",
        "gcc",
    ),
    (
        "-t -L C++",
        b"%{\n#include <string>\n%}\n%define slot-name name.c_str()\nstruct w { std::string name; };\n%%\nab\n%%\n\
          int main() { return !Perfect_Hash::in_word_set(\"ab\", 2); }",
        "g++ -Wold-style-cast",
    ),
    ("--ignore-case", b"%%\na\n%%\nint main(void) { return gperf_case_strcmp(\"Ab\", \"aB\") || gperf_case_strcmp(\"a\", \"AB\") >= 0; }", "gcc"),
    ("--ignore-case -c", b"%%\na\n%%\nint main(void) { return gperf_case_strncmp(\"Ab\", \"aC\", 1) || gperf_downcase['A'] != 'a'; }", "gcc"),
    ("", b"%delimiters=\xA7\n%%\na\xA7 1\n%%\nint main(void) { return !in_word_set(\"a\", 1); }", "gcc"),
];

#[test]
#[ignore = "needs gcc, g++ and their sanitisers"]
fn what_users_of_gperf_do_works() {
    let shell = Shell::new();
    for (options, input, compiler) in HABITS {
        fs::write(shell.path("in.gperf"), input).unwrap();
        let code = format!("fks gperf -I {options} in.gperf | sed s/__inline//g >run.c");
        shell.expect(&format!("{code}; {compiler} run.c {WARNINGS} -o run; ./run"), 0, "");
    }
    let two_tables =
        "for name in one two; do echo $name | fks gperf -IPE -L C++ -Z $name; done >both.cc";
    shell.expect(&format!("{two_tables}; g++ -c both.cc -Wold-style-cast {WARNINGS}"), 0, "");
    let (status, _, error) =
        shell.run("echo a | fks gperf -I | gcc -x c -fexec-charset=IBM1047 -c -");
    assert!(status != 0 && error.contains("hashed as ASCII"), "{error}");
}

#[test]
fn no_macro_of_the_user_can_clash_with_a_name_in_the_code() {
    let shell = Shell::new();
    write_input(&shell, "", 60);
    let names = r"fks gperf -IP --ignore-case in.gperf | cc -fpreprocessed -dD -E -P -x c - 2>/dev/null | grep -v '^#' |
        sed 's/\x22[^\x22]*\x22//g' | grep -oE '\b[a-z_][a-z_0-9]*' | grep -vE 'fks_|^__|^gperf_' | sort -u | xargs";
    let of_c_or_gperf = "char const for hash if in_word_set int long return short size_t static stringpool struct typedef unsigned void while wordlist\n";
    shell.expect(names, 0, of_c_or_gperf);
}
