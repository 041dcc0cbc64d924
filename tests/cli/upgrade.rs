//! `fks upgrade`.

use std::fs;

use crate::{Shell, repository};

/// A shell with a copy of the golden images in its folder.
fn with_golden_images() -> Shell {
    let shell = Shell::new();
    shell.expect(
        &format!("cp -r '{}'/fixtures/golden/. .; chmod -R u+w .", repository().display()),
        0,
        "",
    );
    shell
}

fn entries(image: &fks::Image<impl AsRef<[u8]>>) -> Vec<(&[u8], &[u8])> {
    let mut entries = Vec::from_iter(image);
    if !image.is_ordered() {
        entries.sort_unstable();
    }
    entries
}

#[test]
#[allow(unsafe_code)]
fn every_image_and_folder_keeps_what_it_holds() {
    for (option, layout) in
        [("", fks::Layout::Direct), ("--compact --seed 7", fks::Layout::Compact)]
    {
        let (shell, mut count) = (with_golden_images(), 0);
        for file in fs::read_dir(shell.path("")).unwrap() {
            let name = file.unwrap().file_name().into_string().unwrap();
            if !name.ends_with(".fks") && !name.starts_with("shards") {
                continue;
            }
            // SAFETY: nothing else knows of the folder, and fks replaces files only by renaming.
            let open = || unsafe { fks::Image::open(shell.path(&name)) }.unwrap();
            let old = open();
            shell.expect(
                &format!("fks upgrade {name} {option} 2>&1 | tail -1"),
                0,
                &format!("upgraded {name} to format 2\n"),
            );
            let new = open().verified().unwrap();
            assert_eq!(entries(&new), entries(&old), "{name}");
            let kind = |image: &fks::Image<_>| {
                let types = (image.key_type(), image.value_type(), image.element_type());
                (types, image.case(), image.is_ordered(), image.shards().len())
            };
            assert_eq!(kind(&new), kind(&old), "{name}");
            let (stats, is_folder) = (new.stats().unwrap(), !new.shards().is_empty());
            assert_eq!(
                (stats.format_version, stats.layout),
                (2, if is_folder { fks::Layout::Compact } else { layout })
            );
            count += 1;
        }
        assert_eq!(count, 39);
    }
}

#[test]
fn it_writes_what_a_build_would() {
    let script = "
        chmod 640 lengths.fks; ln -s lengths.fks link
        fks upgrade link 2> /dev/null; fks upgrade shards 2> /dev/null
        cmp lengths.fks format-2/direct-lengths.fks; cmp shards/manifest format-2/dense-shards/manifest
        stat -c '%a %F' lengths.fks link";
    with_golden_images().expect(script, 0, "640 regular file\n777 symbolic link\n");
}

#[test]
fn a_current_image_is_left_alone() {
    let shell = with_golden_images();
    for name in ["format-2/direct-set.fks", "format-2/shards"] {
        let script = format!(
            "ls -liR --full-time format-2 > before; fks upgrade {name} --compact 2>&1; ls -liR --full-time format-2 | cmp - before"
        );
        shell.expect(&script, 0, &format!("{name} is in format 2 already, and is unchanged\n"));
    }
}

#[test]
fn a_current_image_is_rewritten_only_for_another_layout() {
    let script = "
        cd format-2; cp -r shards before
        for image in compact-u64-u64.fks shards; do fks upgrade $image --layout dense 2> /dev/null; done
        cmp compact-u64-u64.fks dense-u64-u64.fks; fks stats shards | grep layout
        fks upgrade shards --layout dense 2>&1
        fks upgrade shards --layout compact 2> /dev/null; cmp shards/manifest before/manifest";
    let shell = with_golden_images();
    shell.expect(
        script,
        0,
        "layout           dense\nshards is in format 2 already, and is unchanged\n",
    );
    let refused =
        "cp str-str.fks copy; ! fks upgrade copy --layout dense 2> error; cmp copy str-str.fks";
    shell.expect(&format!("{refused}; grep -c 'str values vary in length' error"), 0, "1\n");
}

#[test]
fn what_cannot_be_upgraded_is_refused_and_kept() {
    let shell = with_golden_images();
    shell.expect(
        "printf X | dd of=str-str.fks bs=1 seek=220 conv=notrunc status=none; cp -r . ../before",
        0,
        "",
    );
    shell.fails("fks upgrade str-str.fks", "damaged");
    shell.fails("fks upgrade shards/00001-*.fks", "upgrade the folder");
    shell.fails("fks upgrade <(cat set.fks)", "not a file that can be replaced");
    shell.fails("flock shards fks upgrade shards", "another build is writing it");
    shell.fails("fks upgrade README.md", "not an fks image");
    shell.expect("diff -r . ../before", 0, "");
}
