//! The benchmark. `bench/run` starts it, `bench/README.md` gives its method, and
//! `docs/performance.md` has its results.

mod c;
mod chart;
mod code;
mod cold;
mod commands;
mod contestants;
mod firmware;
mod keyless;
mod keys;
mod lookups;
mod measure;
mod open;
mod probes;
mod race;
mod rebuild;
mod records;
mod scale;
mod setup;
mod updates;

use self::setup::Result;

const PARTS: &[&str] = &[
    "lookups", "probes", "open", "cold", "build", "filter", "join", "records", "keyless",
    "updates", "rebuild", "code", "firmware", "c", "scale",
];

fn main() -> Result {
    let mut parts: Vec<_> = std::env::args().skip(1).collect();
    if parts.is_empty() {
        parts = PARTS.iter().copied().map(String::from).collect();
    }
    for part in parts {
        // Beside the build, for the system's temporary folder may be memory.
        let scratch = tempfile::tempdir_in(std::env::current_exe()?.with_file_name(""))?;
        let folder = scratch.path();
        match part.split_once(':').unwrap_or((&part, "")) {
            ("lookups", only) => lookups::run(folder, only)?,
            ("cold", _) => cold::run(folder)?,
            ("probes", _) => probes::run()?,
            ("open", _) => open::run(folder)?,
            ("build", _) => commands::build(folder)?,
            ("filter", _) => commands::filter(folder)?,
            ("join", _) => commands::join(folder)?,
            ("records", _) => records::run(folder)?,
            ("keyless", _) => keyless::run(folder)?,
            ("updates", _) => updates::run(folder)?,
            ("firmware", _) => firmware::run(folder)?,
            ("rebuild", _) => rebuild::run(folder)?,
            ("code", _) => code::run(folder)?,
            ("c", only) => c::run(folder, only)?,
            ("scale", _) => scale::run(folder)?,
            _ => return Err(format!("no part is called {part}: choose among {PARTS:?}").into()),
        }
    }
    Ok(())
}
