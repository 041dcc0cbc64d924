//! What every part of the benchmark shares: its result type, and where the programs under test are.

use std::path::Path;

pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The root of the repository.
pub fn root() -> &'static Path {
    Path::new(option_env!("FKS_ROOT").unwrap_or(concat!(env!("CARGO_MANIFEST_DIR"), "/..")))
}

/// The `fks` commands that race, each with a name for its rows and the variable that has its path.
pub fn commands() -> &'static [(&'static str, &'static str)] {
    let all = &[("", "FKS"), (", earlier", "FKS_EARLIER")];
    if cfg!(has_earlier) { all } else { &all[..1] }
}
