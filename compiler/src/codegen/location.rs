//! The path by which emitted code finds its image, in a form that works on any machine.

use std::path::{self, Component, Path, PathBuf};
use std::{env, fs, io};

use fks_options::message::display_path;
use fks_options::{Diagnostic, Result};

/// A Rust expression for the path of the image, to pass to `include_bytes!`.
pub fn expression(path: &Path) -> Result<String> {
    let image = absolute(path)
        .map_err(|error| Diagnostic::io(format_args!("find {}", display_path(path)), error))?;
    let relative = from_package(&image);
    let text = relative.as_ref().unwrap_or(&image).to_str().ok_or_else(|| {
        Diagnostic::options(
            format!("the path {} is not UTF-8", display_path(&image)),
            "rename the file",
        )
    })?;
    if relative.is_none() {
        return Ok(format!("{text:?}"));
    }
    let text = format!("/{}", text.replace(path::MAIN_SEPARATOR, "/"));
    Ok(format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), {text:?})"))
}

/// Whether emitted code would find the image at `path` only on this machine, by its absolute path.
#[cfg(feature = "cli")]
pub fn is_outside_package(path: &Path) -> bool {
    absolute(path).is_ok_and(|image| from_package(&image).is_none())
}

/// `path` as an absolute path with no `..` in it. A symbolic link is followed only when `..` comes
/// after it.
fn absolute(path: &Path) -> io::Result<PathBuf> {
    let mut absolute = PathBuf::new();
    for part in path::absolute(path)?.components() {
        if part != Component::ParentDir {
            absolute.push(part);
            continue;
        }
        if absolute.is_symlink() {
            absolute = absolute.canonicalize()?;
        }
        absolute.pop();
    }
    Ok(absolute)
}

/// The path of `image` relative to the package that the code is for.
fn from_package(image: &Path) -> Option<PathBuf> {
    let root = nearest(image, &["[package]", "[workspace]"])?;
    let current = env::current_dir().unwrap_or_default();
    let member = nearest(&current, &["[package]"]).and_then(|own| own.strip_prefix(root).ok());
    let depth = match member {
        Some(member) => member.components().count(),
        None if nearest(root, &["[package]"]) == Some(root) => 0,
        None => return None,
    };
    Some(PathBuf::from("../".repeat(depth)).join(image.strip_prefix(root).ok()?))
}

/// The nearest folder at or above `path` whose manifest has one of these `tables`.
fn nearest<'a>(path: &'a Path, tables: &[&str]) -> Option<&'a Path> {
    path.ancestors().find(|folder| {
        let manifest = fs::read_to_string(folder.join("Cargo.toml")).unwrap_or_default();
        manifest.lines().any(|line| tables.iter().any(|table| line.trim_start().starts_with(table)))
    })
}
