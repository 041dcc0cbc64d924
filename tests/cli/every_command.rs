//! What all commands promise. A new command fails these tests until it is listed here.

use crate::Shell;

/// For each command: a use that prints, a use that reads standard input, and a use that writes a
/// file in the folder `out`. A use is empty if the command has none of that kind.
const USES: [(&str, &str, &str, &str); 14] = [
    ("build", "keys -qo -", "- -o b.fks", "keys --shards 2 -qo out/shards"),
    ("get", "a.fks 1", "a.fks", ""),
    ("filter", "a.fks keys", "a.fks", ""),
    ("join", "a.fks keys --key 1", "a.fks --key 1", ""),
    ("dump", "a.fks", "/dev/stdin", ""),
    ("diff", "a.fks b.fks", "a.fks /dev/stdin", ""),
    ("stats", "a.fks", "/dev/stdin", ""),
    ("verify", "a.fks", "/dev/stdin", ""),
    ("explain", "a.fks 1", "/dev/stdin 1", ""),
    ("emit", "c a.fks --name a", "c /dev/stdin --name a", ""),
    ("gperf", "keys", "-", "keys --output-file out/keys.c"),
    ("upgrade", "", "/dev/stdin", "out/shards --layout compact"),
    ("man", "", "", "out"),
    ("completions", "zsh", "", ""),
];

fn with_images() -> Shell {
    let shell = Shell::new();
    let script = "seq 9 > keys; fks build keys --number -qo a.fks; mkdir out
        seq 5 | fks build - --number -qo b.fks
        seq 5 | fks build - --shards 2 -qo out/shards";
    shell.expect(script, 0, "");
    shell
}

#[track_caller]
fn expect_error(shell: &Shell, script: &str, cause: &str) {
    let (status, _, error) = shell.run(script);
    let failure = if script.contains("fks gperf") { 1 } else { 2 };
    assert!(status == failure && error.contains(cause), "{script}: {status}, {error}");
    assert!(error.contains("help: "), "{script}: {error}");
}

#[test]
fn every_command_is_listed() {
    let listed = String::from_iter(USES.map(|(command, ..)| format!("{command}\n")));
    let script =
        "fks --help | sed -n '/^Commands:/,/^  help/s/^  \\([a-z]*\\) .*/\\1/p' | sed '$d'";
    Shell::new().expect(script, 0, &listed);
}

#[test]
fn a_result_that_cannot_be_printed_is_an_error() {
    let shell = with_images();
    for (command, printing, ..) in USES.iter().filter(|uses| !uses.1.is_empty()) {
        expect_error(&shell, &format!("fks {command} {printing} > /dev/full"), "No space left");
        expect_error(&shell, &format!("fks {command} {printing} >&-"), "output is closed");
    }
}

#[test]
fn an_endless_input_is_refused_in_little_memory() {
    let shell = with_images();
    for (command, _, reading, _) in USES.iter().filter(|uses| !uses.2.is_empty()) {
        let endless = "(tr '\\0' x < /dev/zero || true)";
        let script = format!("ulimit -v 1500000; {endless} | fks {command} {reading}");
        expect_error(&shell, &script, "error: ");
    }
}

#[test]
fn nothing_is_left_by_a_signal_or_by_a_failed_rename() {
    // Shards get their names first, so that the failure comes at the last step.
    let library = r#"
        #include <errno.h>
        #include <fcntl.h>
        #include <signal.h>
        #include <stdlib.h>
        #include <string.h>
        #include <unistd.h>
        int renameat(int, const char *, int, const char *);
        int rename(const char *from, const char *to) {
            if (strstr(to, "/0000")) return renameat(AT_FDCWD, from, AT_FDCWD, to);
            if (getenv("INTERRUPT")) { kill(getpid(), SIGTERM); for (;;) pause(); }
            errno = EIO;
            return -1;
        }"#;
    let shell = with_images();
    std::fs::write(shell.path("fail.c"), library).unwrap();
    shell.expect("cc -shared -fPIC fail.c -o fail.so", 0, "");
    let before = shell.run("find out | sort");
    for (command, .., writing) in USES.iter().filter(|uses| !uses.3.is_empty()) {
        let script = format!("env --default-signal LD_PRELOAD=./fail.so fks {command} {writing}");
        expect_error(&shell, &script, "Input/output error");
        assert_eq!(shell.run("find out | sort"), before, "{script}");
        let (_, output, _) = shell.run(&format!("INTERRUPT=1 {script} || echo $?"));
        assert_eq!(output, "143\n", "{script}");
        shell.expect(
            "find out -name '.fks-*'; find out/shards -newer fail.so -type f -delete",
            0,
            "",
        );
    }
}
