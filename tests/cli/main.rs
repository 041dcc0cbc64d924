//! The `fks` command, from a shell.

#![cfg(target_os = "linux")]

mod access;
mod c_compiler;
mod commands;
mod compressed;
mod doubts;
mod emit;
mod emit_c;
mod every_command;
mod gperf;
mod join;
mod keyless;
mod limits;
mod lists;
mod macro_errors;
mod manual;
mod messages;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod named_drafts;
mod nothing_lost;
mod patches;
mod records;
mod remedies;
mod shards;
mod unmatched;
mod updates;
mod upgrade;

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const FKS: &str = env!("CARGO_BIN_EXE_fks-under-test");

fn repository() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

/// An empty folder to work in, with `fks` on the path.
struct Shell(tempfile::TempDir);

impl Shell {
    fn new() -> Self {
        let root = tempfile::tempdir().unwrap();
        fs::create_dir(root.path().join("work")).unwrap();
        symlink(FKS, root.path().join("fks")).unwrap();
        Self(root)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join("work").join(name)
    }

    /// The exit status, standard output and standard error of `script`.
    fn run(&self, script: &str) -> (i32, String, String) {
        let path = format!("{}:{}", self.0.path().display(), std::env::var("PATH").unwrap());
        let mut bash = Command::new("bash");
        bash.args(["-o", "pipefail", "-ec", script]).env("PATH", path).current_dir(self.path(""));
        let output = bash.stdin(Stdio::null()).output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        (output.status.code().unwrap(), text(&output.stdout), text(&output.stderr))
    }

    /// Expects this status and output, and silence on standard error.
    #[track_caller]
    fn expect(&self, script: &str, status: i32, output: &str) {
        assert_eq!(self.run(script), (status, output.to_owned(), String::new()), "{script}");
    }

    /// Expects an error that mentions `part`, and no output.
    #[track_caller]
    fn fails(&self, script: &str, part: &str) {
        let (status, output, error) = self.run(script);
        assert_eq!((status, &output[..]), (2, ""), "{script}: {error}");
        assert!(error.starts_with("error: ") && error.contains(part), "{script}: {error}");
    }
}
