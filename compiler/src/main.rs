//! The `fks` command.

fn main() -> std::process::ExitCode {
    fks_compiler::cli::main()
}
