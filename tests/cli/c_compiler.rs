//! Compiling generated C together with a program from `tests/c`, and asking it for keys.

use std::fs;

use crate::{Shell, repository};

pub const WARNINGS: &str = "-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror";
pub const SANITISERS: &str = "-fsanitize=address,undefined -fno-sanitize-recover=all";

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |text, byte| text + &format!("{byte:02x}"))
}

/// `keys`, and keys that differ from them as little as possible.
pub fn with_near_misses(keys: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let mut queries = vec![Vec::new()];
    for key in keys {
        queries.extend([key.clone(), key.to_ascii_uppercase(), key.to_ascii_lowercase()]);
        queries.extend([[key, &b"a"[..]].concat(), key[..key.len().saturating_sub(1)].to_vec()]);
        for at in (0..key.len()).step_by(key.len() / 100 + 1) {
            for bit in [0x01, 0x20, 0x80] {
                queries.push(key.clone());
                queries.last_mut().unwrap()[at] ^= bit;
            }
        }
    }
    queries
}

/// Compiles `program` with the command `compiler`, and returns what it prints for `queries`. If
/// `C_RUNNER` is set, it names an emulator for the program.
#[track_caller]
pub fn ask(shell: &Shell, compiler: &str, program: &str, queries: &[Vec<u8>]) -> String {
    fs::write(shell.path("queries"), String::from_iter(queries.iter().map(|key| hex(key) + "\n")))
        .unwrap();
    let source = repository().join("tests/c").join(program);
    let script =
        format!("{compiler} -I. '{}' -o ask && ${{C_RUNNER-}} ./ask <queries", source.display());
    let (status, answers, errors) = shell.run(&script);
    assert_eq!(status, 0, "{script}\n{errors}");
    answers
}
