//! The error for an input that needs an optional feature of this crate.

use fks_options::Diagnostic;

/// The error for an input that is `what`, which this build cannot read without a Cargo `feature`.
pub fn needs_feature(name: &str, what: &str, feature: &str) -> Diagnostic {
    let help = format!("give fks-compiler features = [\"{feature}\"] in Cargo.toml");
    Diagnostic::options(format!("{name} is {what}, which needs the `{feature}` feature"), help)
}
