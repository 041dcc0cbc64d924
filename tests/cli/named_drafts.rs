//! Building where a file cannot be made without a name, as on macOS and in some containers.

use seccompiler::{
    BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
    SeccompRule,
};

use crate::nothing_lost::with_old_image;

/// Has the system refuse `call`, if it meets any of `rules`, in this test and what it starts.
fn refuse(call: i64, rules: Vec<SeccompRule>) {
    let refusal = SeccompAction::Errno(libc::EOPNOTSUPP as u32);
    let machine = std::env::consts::ARCH.try_into().unwrap();
    let filter = SeccompFilter::new([(call, rules)].into(), SeccompAction::Allow, refusal, machine);
    seccompiler::apply_filter(&BpfProgram::try_from(filter.unwrap()).unwrap()).unwrap();
}

fn refuse_nameless_files() {
    let flag = libc::O_TMPFILE as u64;
    let has_flag =
        SeccompCondition::new(2, SeccompCmpArgLen::Dword, SeccompCmpOp::MaskedEq(flag), flag);
    refuse(libc::SYS_openat, vec![SeccompRule::new(vec![has_flag.unwrap()]).unwrap()]);
}

/// A filter lasts as long as its thread.
fn on_its_own_thread(test: fn()) {
    std::thread::spawn(test).join().unwrap();
}

/// Starts a build that has read `new`, and waits for more.
const UNDER_WAY: &str = "
    mkfifo ../pipe
    fks build - -qo a.fks --memory 1 < ../pipe &
    exec 3> ../pipe; cat new >&3; rm ../pipe";

#[test]
fn the_draft_is_private_and_is_itself_put_in_place() {
    on_its_own_thread(|| {
        refuse_nameless_files();
        let script = format!(
            "chmod 644 a.fks; {UNDER_WAY}
            stat -c %a .fks-*; draft=$(stat -c %i .fks-*)
            exec 3>&-; wait $!
            test $draft = $(stat -c %i a.fks); stat -c %a a.fks; fks verify a.fks; ls -A"
        );
        let (status, output, _) = with_old_image().run(&script);
        assert_eq!(output, "600\n644\na.fks: ok, 149,501 keys\na.fks\nnew\nold\n");
        assert_eq!(status, 0);
    });
}

#[test]
fn an_error_or_an_interrupt_leaves_nothing() {
    on_its_own_thread(|| {
        refuse_nameless_files();
        let shell = with_old_image();
        shell.fails("fks build new new -o a.fks", "duplicate key");
        for (signal, status) in [("TERM", 143), ("INT", 130), ("HUP", 129)] {
            // Whatever runs the tests may itself ignore the signal, which the build would respect.
            let build = UNDER_WAY.replace("fks build", "env --default-signal fks build");
            let script = format!("{build}; ls .fks-*; kill -{signal} $!; wait $! || echo $?");
            let (_, output, _) = shell.run(&script);
            assert!(output.starts_with(".fks-"), "{output}");
            assert!(output.ends_with(&format!("\n{status}\n")), "{output}");
            shell.expect("ls -A; fks verify a.fks", 0, "a.fks\nnew\nold\na.fks: ok, 1,000 keys\n");
        }
    });
}

#[test]
fn a_file_that_cannot_be_given_a_name_is_copied() {
    on_its_own_thread(|| {
        refuse(libc::SYS_linkat, Vec::new());
        let script = "fks build new -qo a.fks; fks get a.fks 150000; ls -A";
        with_old_image().expect(script, 0, "150000\na.fks\nnew\nold\n");
    });
}

#[test]
fn a_commit_removes_the_draft_of_a_killed_build_and_not_that_of_a_live_one() {
    on_its_own_thread(|| {
        refuse_nameless_files();
        let under_way = UNDER_WAY.replace("a.fks", "d/single");
        let script = format!(
            "mkdir d; touch d/.fks-notes; {under_way}
            drafts() {{ fks build old --shards 2 -qo d; ls -A d | grep -c '^.fks-'; }}
            drafts; kill -9 $!; wait $! 2> /dev/null || drafts"
        );
        assert_eq!(with_old_image().run(&script).1, "2\n1\n");
    });
}

#[test]
fn a_folder_that_cannot_be_synced_is_an_error_and_the_old_table_stays() {
    let shell = with_old_image();
    // The library fails `fsync` for folders only, which a filter of system calls cannot tell apart.
    let library = r#"
        #include <errno.h>
        #include <sys/stat.h>
        int fsync(int file) {
            struct stat found;
            errno = EIO;
            return fstat(file, &found) != 0 || S_ISDIR(found.st_mode) ? -1 : 0;
        }"#;
    std::fs::write(shell.path("../fail.c"), library).unwrap();
    shell.expect("cc -shared -fPIC ../fail.c -o ../fail.so; fks build old --shards 2 -qo d", 0, "");
    for output in ["a.fks", "d --shards 2"] {
        shell.fails(
            &format!("LD_PRELOAD=../fail.so fks build new -qo {output}"),
            "Input/output error",
        );
    }
    shell.expect("fks verify a.fks; fks verify d", 0, "a.fks: ok, 1,000 keys\nd: ok, 1,000 keys\n");
}
