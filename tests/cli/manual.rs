//! The examples in the README and the docs.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{Shell, repository};

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let within = |path: PathBuf| match path.is_dir() {
        true if path.ends_with("target") => Vec::new(),
        true => files(&path, extension),
        false => {
            Vec::from_iter(path.extension().is_some_and(|own| own == extension).then_some(path))
        }
    };
    paths.flat_map(within).collect()
}

/// Each page that has blocks in `language`, and those blocks.
fn blocks(language: &str) -> Vec<(PathBuf, Vec<String>)> {
    let pages =
        files(&repository().join("docs"), "md").into_iter().chain([repository().join("README.md")]);
    let with_blocks = pages.filter_map(|page| {
        let text = fs::read_to_string(&page).unwrap();
        let fenced = text.split("```").skip(1).step_by(2);
        let blocks: Vec<_> =
            fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect();
        (!blocks.is_empty()).then(|| (page, blocks.into_iter().map(String::from).collect()))
    });
    let found: Vec<_> = with_blocks.collect();
    assert!(!found.is_empty(), "no page has a {language} block");
    found
}

/// In a `console` block, a line after `$ ` is a command, and what follows is all that it prints.
#[test]
fn commands_print_what_the_manual_shows() {
    for (page, blocks) in blocks("console") {
        let shell = Shell::new();
        std::os::unix::fs::symlink(repository().join("fixtures"), shell.path("fixtures")).unwrap();
        for example in format!("\n{}", blocks.concat()).split("\n$ ").skip(1) {
            let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
            let (_, printed, _) = shell.run(&format!("set +e; exec 2>&1; {command}"));
            assert_eq!(printed.trim_end(), shown.trim_end(), "{}: {command}", page.display());
        }
    }
}

/// The programs in `examples/` are built and run, so the manual's code is taken from them.
#[test]
fn code_in_the_manual_is_from_the_examples() {
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    let examples = repository().join("examples");
    for (language, sources) in [
        ("rust", files(&examples, "rs")),
        ("c", files(&examples, "c")),
        ("gperf", files(&examples, "gperf")),
        ("make", vec![examples.join("c/Makefile")]),
    ] {
        let sources: String =
            sources.iter().map(|path| squeezed(&fs::read_to_string(path).unwrap())).collect();
        for (page, blocks) in blocks(language) {
            for paragraph in blocks.iter().flat_map(|block| block.split("\n\n")) {
                let code: String =
                    paragraph.lines().filter(|line| !line.starts_with("// ")).collect();
                assert!(
                    sources.contains(&squeezed(&code)),
                    "{}: no example has\n{paragraph}",
                    page.display()
                );
            }
        }
    }
}
