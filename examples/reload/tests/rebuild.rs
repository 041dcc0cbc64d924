//! The running program sees a rebuilt image, and answers throughout.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

use fks_compiler::Table;

#[test]
fn a_rebuilt_image_is_picked_up() {
    let path = concat!(env!("CARGO_TARGET_TMPDIR"), "/colours.fks");
    Table::from_entries([("sky", "blue")]).save(path).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_reload"));
    let mut child = command.arg(path).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut answers = std::iter::repeat_with(|| {
        std::thread::sleep(Duration::from_millis(20));
        writeln!(child.stdin.as_ref().unwrap(), "sky").unwrap();
        lines.next().unwrap().unwrap()
    });
    assert_eq!(answers.next().unwrap(), "sky: blue");
    Table::from_entries([("sky", "grey")]).save(path).unwrap();
    assert_eq!(answers.take(3000).find(|answer| answer != "sky: blue").unwrap(), "sky: grey");
    assert!(child.wait().unwrap().success());
}
