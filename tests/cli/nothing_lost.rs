//! The path of an image always holds a whole one. `--nocapture` shows the count of kills.

use std::fs;
use std::process::{Child, Command};
use std::time::Instant;

use crate::{FKS, Shell};

/// A shell with the inputs `old` and `new`, and `a.fks` built from `old`.
pub fn with_old_image() -> Shell {
    let shell = Shell::new();
    shell.expect("seq 1000 > old; seq 500 150000 > new; fks build old -qo a.fks", 0, "");
    shell
}

fn start_build(shell: &Shell, input: &str) -> Child {
    let arguments = ["build", input, "-qo", "a.fks", "--memory", "1M"];
    Command::new(FKS).args(arguments).current_dir(shell.path("")).spawn().unwrap()
}

fn keys(shell: &Shell, name: &str) -> usize {
    fks::Image::read(shell.path(name)).unwrap().len()
}

#[test]
fn a_build_killed_at_any_moment_leaves_a_whole_image() {
    const KILLS: u32 = 100;
    let shell = with_old_image();
    let old = fs::read(shell.path("a.fks")).unwrap();
    // The time only spreads the kills over a build. Nothing is asserted of it.
    let start = Instant::now();
    assert!(start_build(&shell, "new").wait().unwrap().success());
    let (duration, mut cut_short) = (start.elapsed(), 0);
    for kill in 0..KILLS {
        fs::write(shell.path("a.fks"), &old).unwrap();
        let mut build = start_build(&shell, "new");
        std::thread::sleep(duration * kill / (KILLS - 10));
        build.kill().unwrap();
        cut_short += u32::from(!build.wait().unwrap().success());
        assert!([1000, 149_501].contains(&keys(&shell, "a.fks")));
    }
    println!("{cut_short} of {KILLS} kills cut a build short");
    assert!(cut_short > 0);
}

#[test]
fn an_interrupted_build_leaves_no_files() {
    let script = "
        mkdir spill
        for signal in TERM KILL; do
            mkfifo pipe
            fks build - -o a.fks --memory 1 --temp-dir spill < pipe &
            exec 3> pipe
            cat new >&3
            ls -l /proc/$!/fd | grep -c /spill/
            kill -$signal $!
            wait $! 2> /dev/null || rm pipe
        done 2> /dev/null
        ls -A . spill";
    with_old_image().expect(script, 0, "1\n1\n.:\na.fks\nnew\nold\nspill\n\nspill:\n");
}

#[test]
fn a_failed_build_leaves_the_old_image_and_says_why() {
    let shell = with_old_image();
    shell.fails("fks build new new -o a.fks", "duplicate key");
    shell.fails("fks build new none -o a.fks", "cannot read none");
    // A limit on the size of files stands for a full disk.
    let full = "trap '' XFSZ; ulimit -f 100; fks build new -o a.fks";
    shell.fails(full, "cannot write a.fks: File too large");
    shell.fails(&format!("{full} --memory 1"), "--temp-dir");
    shell.fails("fks build new -o none/a.fks", "cannot write none/a.fks");
    shell.fails("fks build new -o /proc/a.fks", "cannot write /proc/a.fks");
    shell.fails("fks build new -o .", "not of a folder");
    assert_eq!(keys(&shell, "a.fks"), 1000);
    shell.expect("ls -A", 0, "a.fks\nnew\nold\n");
}

#[test]
fn an_input_is_never_overwritten() {
    let shell = with_old_image();
    shell.expect("ln -s old soft; ln old hard", 0, "");
    for arguments in
        ["old -o old", "new ./old -o old", "old -o soft", "hard -o old", "- -o old < old"]
    {
        shell.fails(&format!("fks build {arguments}"), "is also an input");
    }
    shell.expect("seq 1000 | cmp - old", 0, "");
}

#[test]
fn two_builds_to_one_path_leave_one_image() {
    let shell = with_old_image();
    shell.expect("seq 150000 > other", 0, "");
    for _ in 0..5 {
        for mut build in ["new", "other"].map(|input| start_build(&shell, input)) {
            assert!(build.wait().unwrap().success());
        }
        assert!([149_501, 150_000].contains(&keys(&shell, "a.fks")));
    }
    shell.expect("ls -A", 0, "a.fks\nnew\nold\nother\n");
}

#[test]
#[allow(unsafe_code)]
fn a_mapped_reader_is_undisturbed() {
    let shell = with_old_image();
    // SAFETY: only `fks build` writes the path, which is what is being tested.
    let old = unsafe { fks::Set::<str, _>::open(shell.path("a.fks")) }.unwrap();
    let (mut build, mut done) = (start_build(&shell, "new"), false);
    while !done {
        done = build.try_wait().unwrap().is_some();
        assert!((1..2000).all(|key| old.contains(&key.to_string()) == (key <= 1000)));
    }
    old.verify().unwrap();
    assert!(build.wait().unwrap().success());
    assert_eq!(keys(&shell, "a.fks"), 149_501);
}

#[test]
fn a_pipe_or_a_device_is_written_to() {
    let shell = with_old_image();
    shell.expect(
        "mkfifo pipe; fks build old -qo pipe & cmp pipe a.fks; wait $!; stat -c %F pipe",
        0,
        "fifo\n",
    );
    shell.expect(
        "fks build old -qo /dev/stdout | cmp - a.fks; fks build old -qo - | cmp - a.fks",
        0,
        "",
    );
    shell.expect(
        "exec 3> held; rm held; fks build old -qo /dev/stdout >&3; cmp /dev/fd/3 a.fks",
        0,
        "",
    );
    shell.expect(
        "ln -s /dev/null null; fks build old -qo null; stat -Lc %F null",
        0,
        "character special file\n",
    );
}

#[test]
fn a_descriptor_that_appends_keeps_what_it_has() {
    let shell = with_old_image();
    for output in ["/dev/stdout >> log", "/dev/fd/3 3>> log", "/proc/self/fd/1 >> log", "- >> log"]
    {
        let build = format!("echo first > log; fks build old -qo {output}");
        shell.expect(&format!("{build}; {{ echo first; cat a.fks; }} | cmp - log"), 0, "");
    }
    let shared = "{ echo first; fks build old -qo /dev/stdout; echo last; } > log";
    shell.expect(&format!("{shared}; {{ echo first; cat a.fks; echo last; }} | cmp - log"), 0, "");
}

#[test]
fn a_command_whose_image_is_overwritten_says_so() {
    let shell = with_old_image();
    for overwrite in [": > big.fks", "cp a.fks big.fks", "cp bigger.fks big.fks"] {
        let script = format!(
            "fks build new -qo big.fks; seq 200000 | fks build - -qo bigger.fks
            rm -f in out; mkfifo in out; fks get big.fks < in > out &
            exec 3> in 4< out; echo 600 >&3; read -u 4
            {overwrite}
            seq 700 720 >&3 || true
            wait $!"
        );
        shell.fails(&script, "big.fks was overwritten or cut short while it was in use");
    }
}
