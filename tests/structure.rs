//! The shape of the source: no files import each other in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// A module, as its path from the root of its crate.
type Module = Vec<String>;

const CRATES: [&str; 11] = [
    "format",
    "runtime",
    "compiler",
    "compiler/c",
    "compiler/construct",
    "compiler/input",
    "compiler/macros",
    "compiler/options",
    "bindings/c",
    "bindings/python",
    "bench",
];

/// Adds the source of each file under `folder`, without its comments and its unit tests.
fn read_modules(folder: &Path, parent: &Module, sources: &mut BTreeMap<Module, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let mut module = parent.clone();
        module.extend((!["lib", "main"].contains(&name)).then(|| name.to_owned()));
        if path.is_dir() {
            read_modules(&path, &module, sources);
        } else {
            let text = fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| {
                !line.starts_with("#[cfg(test)]") && !line.starts_with("#[cfg(all(test")
            });
            let code = lines.filter(|line| !line.trim_start().starts_with("//"));
            sources.entry(module).or_default().extend(code.flat_map(|line| [line, "\n"]));
        }
    }
}

/// Every path in `source` that has a `::`. `a::{b, c}` counts as `a::b` and `a::c`.
fn paths(source: &str) -> Vec<Vec<&str>> {
    let is_in_path = |c: char| c.is_alphanumeric() || "_:$".contains(c);
    let mut paths = Vec::new();
    for word in source.split(|c| !is_in_path(c)).filter(|word| word.contains("::")) {
        let after = &source[word.as_ptr().addr() - source.as_ptr().addr() + word.len()..];
        match (word.strip_suffix("::"), after.strip_prefix('{')) {
            (Some(prefix), Some(list)) => {
                let items = list.split('}').next().unwrap().split(',').map(str::trim);
                let items = items.filter(|item| !item.is_empty());
                paths
                    .extend(items.map(|item| prefix.split("::").chain(item.split("::")).collect()));
            }
            // An exported macro is named from the root of its crate, wherever it is defined.
            _ if after.starts_with('!') => {}
            _ => paths.push(word.split("::").collect()),
        }
    }
    paths
}

/// For each file, the other files that its paths lead into.
fn imports(sources: &BTreeMap<Module, String>) -> BTreeMap<Module, BTreeSet<Module>> {
    let resolve = |from: &Module, path: Vec<&str>| {
        let mut target = from.clone();
        for step in path {
            match step {
                "crate" => target.clear(),
                "super" => drop(target.pop()),
                "self" => {}
                _ => target.push(step.to_owned()),
            }
        }
        while !sources.contains_key(&target) {
            target.pop();
        }
        target
    };
    let targets = |(module, source): (&Module, &String)| {
        let all = paths(source).into_iter().map(|path| resolve(module, path));
        (module.clone(), all.filter(|target| target != module).collect())
    };
    sources.iter().map(targets).collect()
}

/// The files that are on a circle of imports, or that import one which is.
fn files_in_circles(sources: &BTreeMap<Module, String>) -> BTreeMap<Module, BTreeSet<Module>> {
    let mut left = imports(sources);
    while let Some((leaf, _)) = left.iter().find(|(_, targets)| targets.is_empty()) {
        let leaf = leaf.clone();
        left.remove(&leaf);
        for targets in left.values_mut() {
            targets.remove(&leaf);
        }
    }
    left
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    for name in CRATES {
        let mut sources = BTreeMap::new();
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name).join("src");
        read_modules(&folder, &Module::new(), &mut sources);
        let circles = files_in_circles(&sources);
        assert!(circles.is_empty(), "{name}: {circles:?}");
    }
}

#[test]
fn a_circle_through_a_parent_is_found() {
    let crate_where_child_has = |import: &str| {
        let files = [("", ""), ("a", "use self::b::{B, C};"), ("a/b", import), ("d", "")];
        let module = |path: &str| path.split_terminator('/').map(String::from).collect();
        files.map(|(path, source)| (module(path), source.to_owned())).into()
    };
    assert_eq!(files_in_circles(&crate_where_child_has("use super::A;")).len(), 2);
    assert_eq!(files_in_circles(&crate_where_child_has("use crate::{d, a::A};")).len(), 2);
    assert_eq!(files_in_circles(&crate_where_child_has("use crate::d::D;")).len(), 0);
}
