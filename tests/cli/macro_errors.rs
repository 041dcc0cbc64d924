//! What rustc says of a mistake in `map!` or `set!`, and where it points.

use std::fs;

use crate::{Shell, repository};

/// A table's type, its source with `^` before the token at fault, and part of the message.
const MISTAKES: [(&str, &str, &str); 21] = [
    ("Set<str>", r#"set! { "a", "b", ^"\x61" }"#, "duplicate key"),
    ("Set<str>", r#"set! { #![ignore_case] "é", ^"É" }"#, "duplicate key, with case ignored"),
    ("ExprMap<u8, u8>", "map! { 16 => 1, 2 | ^0x10 => 2 }", "duplicate key"),
    ("Set<str>", r#"set! { "a", ^'b' }"#, "this is a `char`, and those before it are `str`"),
    ("Set<u8>", "set! { 1_u8, ^2_u16 }", "this is the `u16` 2, and those before it are `u8`"),
    ("Set<u8>", "set! { 1_u8, ^256 }", "this is the integer 256"),
    ("Set<u8>", "set! { ^256_u8 }", "out of range"),
    ("Set<u8>", "set! { ^1.5 }", "expected a key"),
    ("Set<str>", "set! { ^NAME }", "expected a key"),
    ("Set<u8>", "set! { 1 ^=> 2 }", "a set has no values"),
    ("ExprMap<u8, u8>", "map! { ^1, 2 }", "expected `key => value`"),
    ("ExprMap<u8, u8>", "map! { 1 => 2 ^3 => 4 }", "expected a comma"),
    ("ExprMap<u8, u8>", "map! { 1 ^=> }", "a value after it"),
    ("Set<u8>", "set! { ^#[inline] 1 }", "`#[cfg"),
    (
        "Set<u8>",
        "set! { #[cfg(unix)] 1, #[cfg(not(windows))] ^1 }",
        "conditions that exclude each other",
    ),
    (
        "Set<(u128, u8)>",
        r#"set! { ^(("", 1, 1, 1, 1, 1, 1, 1, 1), (1, 1, 1, 1, 1, 1, 1, 1)) }"#,
        "at most 16 fields",
    ),
    ("Set<(&str, u8)>", r#"set! { ("a", 1_u8), ^(1, "a") }"#, "keys must have one type"),
    (
        "Set<[u8; 1]>",
        "set! { [1], ^[1, 2] }",
        "this is a `[u8; 2]`, and those before it are `[u8; 1]`",
    ),
    ("Set<str>", r#"set! { UniCase::ascii^("a") }"#, "put `#![ignore_case]`"),
    ("Set<u8>", "set! { #!^[sorted] 1 }", "unknown option"),
    ("Set<char>", "set! { #!^[ignore_case] 'a' }", "only strings can ignore case"),
];

/// What `cargo check` says of a crate that has these lines, in one of its message formats.
fn check(lines: &[String], format: &str) -> String {
    let (shell, root) = (Shell::new(), repository().display());
    let manifest = format!(
        "[package]\nname = 'mistakes'\nedition = '2024'\n[lib]\npath = 'lib.rs'\n[dependencies]\n\
         fks = {{ path = '{root}/runtime', default-features = false }}\n\
         fks-macros = {{ path = '{root}/compiler/macros' }}"
    );
    fs::write(shell.path("Cargo.toml"), manifest).unwrap();
    fs::copy(repository().join("Cargo.lock"), shell.path("Cargo.lock")).unwrap();
    fs::write(shell.path("lib.rs"), lines.join("\n") + "\nuse fks_macros::*;").unwrap();
    let target = concat!(env!("CARGO_TARGET_TMPDIR"), "/macro-errors");
    shell
        .run(&format!(
            "'{}' check --offline --message-format {format} --target-dir '{target}'",
            env!("CARGO")
        ))
        .2
}

#[test]
fn each_mistake_is_named_at_its_token() {
    let marked = MISTAKES.map(|(kind, source, _)| format!("const _: fks::{kind} = {source};"));
    let said = check(&marked.clone().map(|line| line.replace('^', "")), "short");
    for (number, (line, (.., part))) in (1..).zip(marked.iter().zip(MISTAKES)) {
        let column = line.chars().position(|mark| mark == '^').unwrap() + 1;
        let place = format!("lib.rs:{number}:{column}: error");
        assert!(
            said.lines().any(|one| one.starts_with(&place) && one.contains(part)),
            "{line}\n{said}"
        );
    }
    let said = check(&["pub static A: fks::Set<u8> = set! { 1, 256 };".to_owned()], "short");
    assert!(said.contains("the integer 256 is not a key of type `u8`"), "{said}");
}

#[test]
fn the_types_that_phf_uses_get_a_hint() {
    for (declaration, hint) in [
        (r#"fks::ExprMap<&str, u8> = map! { "a" => 1 }"#, "write `str`"),
        (r#"fks::Set<&[u8]> = set! { b"a" }"#, "`[u8]` for `&[u8]`"),
        (r#"fks::Map<str, u8> = map! { "a" => 1 }"#, "ExprMap<str"),
    ] {
        let said = check(&[format!("pub static A: {declaration};")], "human");
        assert!(said.contains(hint), "{declaration}\n{said}");
    }
}
