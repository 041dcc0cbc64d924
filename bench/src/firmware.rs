//! The flash that a small table takes on a Cortex-M0, in C and in Rust.

use std::fs;
use std::path::Path;
use std::process::Command;

use fks_compiler::{Layout, Table};

use crate::c::write_gperf_input;
use crate::contestants::{Str, embedded};
use crate::measure::{Cost, heading};
use crate::setup::{Result, root};

const TARGET: &str = "thumbv6m-none-eabi";

/// Links nothing but the lookup and what that needs. gperf's code also needs `strcmp`, which is not counted.
const COMPILER: &str = "arm-none-eabi-gcc -mcpu=cortex-m0 -mthumb -Os -ffunction-sections -fdata-sections \
    -nostdlib -Wl,--gc-sections,--entry=look_up,--unresolved-symbols=ignore-all -I.";

const CALLS_GPERF: &str = "#include <stddef.h>\nint strcmp(const char *, const char *);\n#include \"table.c\"
    int look_up(const char *key, size_t len) { const struct entry *found = in_word_set(key, len); return found ? found->value : -1; }";
const CALLS_HEADER: &str = "#include \"table.h\"
    int look_up(const char *key, size_t len) { uint32_t value = -1; table_get(key, len, &value); return value; }";

pub fn run(folder: &Path) -> Result {
    let spread = |keys: &'static [Str], step| Vec::from_iter(keys.iter().copied().step_by(step));
    let sets = [
        ("38 keywords", spread(embedded::keywords::KEYS, 1)),
        ("100 words", spread(embedded::words::KEYS, 10)),
        ("181 three-letter codes", spread(embedded::codes::KEYS, 1)),
        ("1,000 words", spread(embedded::words::KEYS, 1)),
        ("2,500 names of 10 to 70 bytes", spread(embedded::names::KEYS, 1)),
    ];
    let in_c = ["gperf", "`fks gperf`", "`emit c`, small", "`emit c`, fast"];
    let in_rust = ["phf", "dense", "compact", "its code", "direct"];
    heading("Bytes of flash on a Cortex-M0", &[&["Keys, to `u32`"][..], &in_c, &in_rust].concat());
    for (name, keys) in sets {
        let image = |layout| Table::from_keys(&keys).number().layout(layout).to_bytes();
        let [dense, compact, direct] =
            [image(Layout::Dense)?, image(Layout::Compact)?, image(Layout::Direct)?];
        write_gperf_input(&folder.join("in.gperf"), &keys)?;
        let compact_bytes = of_static(folder, &compact)?;
        let sizes = [
            of_c(folder, "gperf -m 4 -tC in.gperf >table.c", CALLS_GPERF)?,
            of_c(folder, "$FKS gperf -tC in.gperf >table.c", CALLS_GPERF)?,
            of_header(folder, &dense)?,
            of_header(folder, &direct)?,
            of_phf(folder, &keys)?,
            of_static(folder, &dense)?,
            compact_bytes,
            compact_bytes - compact.len(),
            of_static(folder, &direct)?,
        ];
        println!("| {name} | {} |", sizes.map(|bytes| bytes.to_string()).join(" | "));
    }
    Ok(())
}

fn of_header(folder: &Path, image: &[u8]) -> Result<usize> {
    fs::write(folder.join("table.fks"), image)?;
    of_c(folder, "$FKS emit c table.fks --name table >table.h", CALLS_HEADER)
}

fn of_c(folder: &Path, generate: &str, program: &str) -> Result<usize> {
    fs::write(folder.join("main.c"), program)?;
    Cost::of_command(&format!("{generate}; {COMPILER} main.c -lgcc -o c.elf"), folder)?;
    flash(&folder.join("c.elf"))
}

fn of_phf(folder: &Path, keys: &[Str]) -> Result<usize> {
    let mut map = phf_codegen::Map::new();
    keys.iter().zip(0..).for_each(|(key, value): (_, u32)| _ = map.entry(*key, value.to_string()));
    of_rust(folder, &format!("phf::Map<&str, u32> = {}", map.build()), ".copied()")
}

fn of_static(folder: &Path, image: &[u8]) -> Result<usize> {
    fs::write(folder.join("table.fks"), image)?;
    let fingerprint = fks::Image::from_bytes(image)?.fingerprint();
    let table = format!("fks::Map::from_static(include_bytes!(\"table.fks\"), {fingerprint})");
    of_rust(folder, &format!("fks::Map<str, u32> = {table}"), "")
}

/// `declaration` is the type and the value of the table, and `copy` turns its answer into an `Option<u32>`.
fn of_rust(folder: &Path, declaration: &str, copy: &str) -> Result<usize> {
    let manifest = format!(
        "[workspace]\n[package]\nname = 'firmware'\nedition = '2024'\n[[bin]]\nname = 'firmware'\npath = 'main.rs'
        [profile.release]\nopt-level = 's'\nlto = true\ncodegen-units = 1\npanic = 'abort'
        [dependencies]\nfks = {{ path = {:?}, default-features = false }}
        phf = {{ version = '0.14', default-features = false, features = ['ptrhash'] }}",
        root().join("runtime")
    );
    let program = format!(
        "#![no_std] #![no_main] static TABLE: {declaration};
        #[panic_handler] fn panic(_: &core::panic::PanicInfo) -> ! {{ loop {{}} }}
        #[unsafe(no_mangle)] fn _start(key: &str) -> Option<u32> {{ TABLE.get(key){copy} }}"
    );
    fs::write(folder.join("Cargo.toml"), manifest)?;
    fs::write(folder.join("main.rs"), program)?;
    Cost::of_command(
        &format!("cargo build --release --target {TARGET} --target-dir target"),
        folder,
    )?;
    flash(&folder.join("target").join(TARGET).join("release/firmware"))
}

/// The bytes of code, of constants and of initialised data in a program.
fn flash(program: &Path) -> Result<usize> {
    let report =
        String::from_utf8(Command::new("arm-none-eabi-size").arg(program).output()?.stdout)?;
    Ok(report.split_whitespace().filter_map(|word| word.parse::<usize>().ok()).take(2).sum())
}
