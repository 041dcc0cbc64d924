//! The `fks` program. The command itself is in the library, so that the Python package can include
//! it.

fn main() -> std::process::ExitCode {
    fks_compiler::cli::main()
}
