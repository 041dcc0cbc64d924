//! Emitted code finds its image on any machine.

use crate::Shell;

/// A workspace whose root has these `tables`, with the package `member` and the image `top.fks`.
fn workspace(tables: &str) -> Shell {
    let shell = Shell::new();
    let script = format!(
        "printf '{tables}' > Cargo.toml; mkdir -p member/src; echo '[package]' > member/Cargo.toml
        echo ant | fks build - -qo top.fks"
    );
    shell.expect(&script, 0, "");
    shell
}

#[track_caller]
fn expect_path(shell: &Shell, folder: &str, image: &str, from_package: &str) {
    let (_, code, error) = shell.run(&format!("cd {folder}; fks emit rust {image} --name A"));
    let expected = format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"{from_package}\")");
    assert!(code.contains(&expected), "{code}{error}");
}

#[test]
fn a_link_is_embedded_by_its_own_path() {
    for tables in [r"[workspace]\n", r"[package]\n[workspace]\n"] {
        let shell = workspace(tables);
        shell.expect("ln -s ../../top.fks member/src/a.fks; cp top.fks ../outside.fks", 0, "");
        shell.expect("ln -s $PWD/../outside.fks member/src/b.fks", 0, "");
        expect_path(&shell, "member", "src/a.fks", "/src/a.fks");
        expect_path(&shell, ".", "member/src/a.fks", "/src/a.fks");
        expect_path(&shell, "member/src", "b.fks", "/src/b.fks");
    }
}

#[test]
fn an_image_higher_in_the_workspace_is_found_from_the_current_package() {
    for tables in [r"[workspace]\n", r"[package]\n[workspace]\n"] {
        expect_path(&workspace(tables), "member/src", "../../top.fks", "/../top.fks");
    }
    expect_path(&workspace(r"[package]\n[workspace]\n"), ".", "top.fks", "/top.fks");
}
