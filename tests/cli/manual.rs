//! The examples in the README and the docs.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{Shell, repository};

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let within = |path: PathBuf| match path.is_dir() {
        true if [".git", ".venv", "target"].iter().any(|name| path.ends_with(name)) => Vec::new(),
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

/// The anchor that GitHub gives to a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.replace(|letter: char| !letter.is_alphanumeric() && !"-_".contains(letter), "")
}

/// The text of a page outside its blocks of code.
fn prose(page: &Path) -> String {
    fs::read_to_string(page).unwrap().split("```").step_by(2).collect()
}

/// The targets of the links on `page` that lead to no file, or to no heading in that file.
fn broken_links(page: &Path) -> Vec<String> {
    let leads_somewhere = |target: &&str| {
        let (file, heading) = target.split_once('#').unwrap_or((target, ""));
        let path =
            if file.is_empty() { page.to_owned() } else { page.with_file_name("").join(file) };
        let has_heading =
            || prose(&path).lines().any(|line| line.starts_with('#') && anchor(line) == heading);
        target.starts_with("https://") || path.exists() && (heading.is_empty() || has_heading())
    };
    let text = prose(page);
    let targets = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
    targets.filter(|target| !leads_somewhere(target)).map(String::from).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let pages = files(repository(), "md");
    assert!(pages.len() > 20);
    for page in pages {
        assert_eq!(broken_links(&page), [""; 0], "{}", page.display());
    }
    let shell = Shell::new();
    fs::write(shell.path("a.md"), "# `One` two\n[a](#one-two) [b](a.md#three) [c](b.md)").unwrap();
    assert_eq!(broken_links(&shell.path("a.md")), ["a.md#three", "b.md"]);
}

#[test]
fn each_command_has_a_man_page_and_ends_its_help_with_an_example() {
    Shell::new().expect(
        r#"fks man pages/man1
           commands() { fks $1 --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p' | grep -vx help; }
           { echo; commands; commands emit | sed 's/^/emit /'; } | while read -r command; do
               page=pages/man1/$(echo fks $command | tr ' ' -).1
               fks $command --help | tac | sed '/^$/,$d' | tail -1 | grep -c ^Example
               grep -c '^.SH "EXIT STATUS"' $page
               grep -A9 '^.SH EXAMPLES' $page | grep -cm1 'fks '
           done | uniq -c | awk -v pages=$(ls pages/man1 | wc -l) '{ print $1 / pages, $2 }'"#,
        0,
        "3 1\n",
    );
    Shell::new().fails("touch file; fks man file", "cannot create file");
}

#[test]
#[ignore = "needs groff"]
fn man_pages_render_without_a_warning() {
    Shell::new().expect(
        "fks man .; for page in *.1; do groff -man -ww -Tutf8 -P-cbou $page >$page.txt; done
         grep -hc 'The code was written' fks-gperf.1.txt fks-build.1.txt",
        0,
        "1\n0\n",
    );
}
