//! The `fks` command, as the tests run it.

use fks_compiler::cli::main;
