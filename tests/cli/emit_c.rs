//! `fks emit c`: a header gives the same answers as its image.

use std::path::Path;
use std::{env, fs};

use fks::{Case, Image, Type};
use fks_compiler::{Duplicates, Table};

use crate::c_compiler::{SANITISERS, WARNINGS, ask, hex, with_near_misses};
use crate::{Shell, repository};

fn number_type(stored: Type) -> Option<String> {
    let bits = 8 * stored.width().filter(|width| (1..=8).contains(width))?;
    Some(match stored {
        Type::Bool => "bool".into(),
        Type::F32 => "float".into(),
        Type::F64 => "double".into(),
        Type::I8 | Type::I16 | Type::I32 | Type::I64 => format!("int{bits}_t"),
        _ => format!("uint{bits}_t"),
    })
}

/// The macros that tell `ask_header.c` the types of `image`.
fn definitions(image: &Image<Vec<u8>>) -> String {
    let key = number_type(image.key_type()).map(|name| format!("-DKEY_NUMBER={name}"));
    let item = image.element_type().unwrap_or(image.value_type());
    let value = match (item, number_type(item)) {
        (Type::Unit, _) => String::new(),
        (_, Some(name)) => {
            format!("-DVALUE_NUMBER={name} -DVALUE_BITS=uint{}_t", 8 * item.width().unwrap())
        }
        (Type::Str, _) => "-DVALUE_CHARACTER=char".into(),
        _ => "'-DVALUE_CHARACTER=unsigned char'".into(),
    };
    let list = if image.element_type().is_some() { "-DLIST" } else { "" };
    format!("{} {value} {list}", key.unwrap_or_default())
}

fn check(shell: &Shell, path: &Path, compilers: &[String]) {
    let image = Image::read(path).unwrap();
    let emit = format!("fks emit c '{}' --name table", path.display());
    if image.tag_bits().is_some() {
        return shell.fails(&emit, "keyless");
    } else if image.case() == Case::Unicode {
        return shell.fails(&emit, "--ignore-case=ascii");
    } else if image.value_type() == Type::Structured {
        return shell.fails(&emit, "cannot have structured values");
    } else if image.key_fields().chain(image.value_fields()).next().is_some() {
        // `records.rs` checks the answers of such headers.
        let compile = |compiler| format!("{emit} >table.c; {compiler} {WARNINGS} -c table.c");
        return compilers.iter().for_each(|compiler| shell.expect(&compile(compiler), 0, ""));
    }
    shell.expect(&format!("{emit} >table.h"), 0, "");
    let mut queries = with_near_misses(&Vec::from_iter(image.iter().map(|(key, _)| key.to_vec())));
    match image.key_type() {
        Type::Bool => queries = vec![vec![0], vec![1]],
        key if number_type(key).is_some() => queries.retain(|one| Some(one.len()) == key.width()),
        _ => {}
    }
    for compiler in compilers {
        let compiler = format!("{compiler} {WARNINGS} {}", definitions(&image));
        let answers = ask(shell, &compiler, "ask_header.c", &queries);
        assert_eq!(answers.lines().count(), queries.len());
        for (key, answer) in queries.iter().zip(answers.lines()) {
            let values = image.get(key).into_iter().flat_map(|value| image.elements(value));
            let expected = String::from_iter(values.map(|value| hex(value) + ";"));
            assert_eq!(answer, expected, "{} in {} with {compiler}", hex(key), path.display());
        }
    }
}

/// Checks tables with the keys and values that are hardest to write as C.
fn check_awkward_tables(compilers: &[String]) {
    let (shell, bytes) = (Shell::new(), Vec::from_iter(0..=u8::MAX));
    let mut strings = Vec::from_iter((0..=70).map(|len| bytes[60..60 + len].to_vec()));
    strings.extend(["??/", "*/", "\\", "\"", "\x001", "${name}", "@", "const "].map(Vec::from));
    strings.extend([bytes.clone(), bytes.repeat(20), vec![b'a'; 4095], vec![b'a'; 4096]]);
    let pairs = || {
        Table::from_entries(strings.iter().zip(strings.iter().rev()).map(|(a, b)| (&a[..], &b[..])))
    };
    let single_bytes = bytes.chunks(1).filter(|key| !key[0].is_ascii_lowercase());
    let floats = [f64::NAN, -0.0, f64::INFINITY, f64::MIN_POSITIVE / 4.0];
    let images = [
        pairs().to_bytes(),
        pairs().ignore_case(Case::Ascii).to_bytes(),
        Table::from_keys(single_bytes).ignore_case(Case::Ascii).to_bytes(),
        Table::from_entries([i64::MIN, -1, 0, i64::MAX].into_iter().zip(floats)).to_bytes(),
        Table::from_entries([(i32::MIN, i64::MIN), (i32::MAX, i64::MAX)]).to_bytes(),
        Table::from_entries((0..3000_u64).map(|number| (number << 52, u64::MAX - number)))
            .to_bytes(),
        Table::from_entries([(0_u8, ""); 0]).to_bytes(),
        Table::from_entries([("", 0.5_f32); 0]).duplicates(Duplicates::All).to_bytes(),
        Table::from_keys([""]).to_bytes(),
        Table::from_keys(&strings[2..40]).ignore_case(Case::Ascii).to_bytes(),
        Table::from_keys(["a[", "a{", "ab"]).ignore_case(Case::Ascii).to_bytes(),
        Table::from_keys((0..9_000_i16).map(|number| -3 * number)).to_bytes(),
        // These mix keys of under four bytes with keys that need one word, two words and more.
        Table::from_keys(&strings[..9]).ignore_case(Case::Ascii).to_bytes(),
        Table::from_keys(&strings[..17]).to_bytes(),
        Table::from_keys(&strings[1..20]).ignore_case(Case::Ascii).to_bytes(),
    ];
    for image in images {
        fs::write(shell.path("table.fks"), image.unwrap()).unwrap();
        shell.expect("fks build table.fks --layout compact -qo small.fks", 0, "");
        ["table.fks", "small.fks"]
            .iter()
            .for_each(|name| check(&shell, &shell.path(name), compilers));
    }
}

/// `scripts/other-targets` sets `C_COMPILER` to a cross compiler.
fn plain_compiler() -> [String; 1] {
    [env::var("C_COMPILER").unwrap_or("cc".into()) + " -std=c99 -O2"]
}

#[test]
fn each_golden_image_gives_its_answers_or_is_refused() {
    let (shell, golden) = (Shell::new(), repository().join("fixtures/golden"));
    let files = [golden.join("format-2"), golden]
        .into_iter()
        .flat_map(|folder| fs::read_dir(folder).unwrap());
    let images = files
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension() == Some("fks".as_ref()));
    assert!(images.map(|path| check(&shell, &path, &plain_compiler())).count() > 60);
}

#[test]
fn keys_and_values_stay_data() {
    check_awkward_tables(&plain_compiler());
}

#[test]
#[ignore = "needs gcc, g++, clang and their sanitisers"]
fn headers_are_clean_in_c_and_cpp_under_the_sanitisers() {
    check_awkward_tables(&[
        format!("gcc -std=c99 {SANITISERS}"),
        format!("clang -std=c99 -O1 {SANITISERS}"),
        "g++ -x c++ -std=c++11 -O3".into(),
        "clang++ -x c++ -std=c++17 -Os".into(),
    ]);
}

#[test]
fn a_header_depends_only_on_the_entries_and_the_form() {
    Shell::new().expect(
        "seq 500 | fks build - --layout compact -qo plain.fks
         seq 500 | tac | fks build - --seed 7 --shards 3 -qo folder
         cmp <(fks emit c plain.fks --name t) <(fks emit c folder --name t)",
        0,
        "",
    );
}

#[test]
fn headers_share_a_file_and_need_no_library_and_no_relocations() {
    Shell::new().expect(
        &format!(
            r#"printf 'a key of over sixteen bytes\tone\nb\ttwo\n' | fks build - --format tsv -qo t.fks
               fks emit c t.fks --name t >lower.h; fks build t.fks --compact -qo t.fks; fks emit c t.fks --name T >upper.h
               printf '#include "%s.h"\n' lower upper lower >both.c
               echo 'bool f(const char *k, size_t n, const char **v) {{ return t_get(k, n, v, 0) && T_contains(k, 1); }}
                     bool g(char c, size_t n) {{ char small[2] = {{c, c}}; return T_contains(small, n); }}' >>both.c
               cc -std=c99 -O2 -fPIC -ffreestanding -fno-stack-protector {WARNINGS} -c both.c
               nm both.o | grep -v ' [rtn] ' | cut -d' ' -f2-"#
        ),
        0,
        "T f\nT g\n",
    );
}

#[test]
fn what_cannot_be_generated_is_refused_with_a_remedy() {
    let shell = Shell::new();
    shell.expect("seq 1000001 | fks build - -qo large.fks; seq 9 | fks build - -qo t.fks", 0, "");
    shell.fails("fks emit c large.fks --name t", "at most 1,000,000");
    for name in ["''", "2t", "a-b", "é"] {
        shell.fails(&format!("fks emit c t.fks --name {name}"), "is not a C identifier");
    }
    shell.fails(
        "printf X | dd of=t.fks bs=1 seek=700 conv=notrunc status=none; fks emit c t.fks --name t",
        "damaged",
    );
}

#[test]
#[ignore = "needs gcc-avr, avr-libc and simavr"]
fn both_small_forms_work_on_an_atmega328p() {
    let keywords = "auto break case char const continue default do double else enum extern float for goto if \
        inline int long register restrict return short signed sizeof static struct switch typedef union unsigned void volatile while";
    let script = format!(
        r#"printf '%s\n' {keywords} | awk '{{ print $1 "\t" 70000 + NR }}' >words.tsv
        fks build words.tsv --value-type u32 --layout dense -qo table.fks; fks emit c table.fks --name table >table.h
        (echo 'struct word {{ const char *name; long value; }};'; echo %%; tr '\t' , <words.tsv) | fks gperf -tC >table.c
        awk '{{ printf "CHECK(\"%s\", %s) CHECK(\"%sx\", -1) CHECK(\"X%s\", -1)\n", $1, $2, $1, substr($1, 2) }}' words.tsv >cases.h
        # The two tables have the same seeds, and avr-gcc 5 would merge those in RAM with those in flash.
        avr-gcc -mmcu=atmega328p -std=c99 -Os -fno-ipa-icf -Wall -Wextra -Werror -I. '{}' -o run.elf
        avr-nm run.elf | grep -cE 'di3|[dD] table_fks' || true
        timeout 20 simavr -m atmega328p -f 16000000 run.elf 2>&1 | grep -oE 'right|wrong'"#,
        repository().join("tests/c/on_avr.c").display()
    );
    Shell::new().expect(&script, 0, "0\nright\n");
}
