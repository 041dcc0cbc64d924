//! Keyless images and the notations for keys, in every command.

use crate::Shell;

fn with_digests() -> Shell {
    let shell = Shell::new();
    let script = "printf '00FF:3\\n0xabcd:70000\\n' > counts.txt
        fks build counts.txt --format tsv --delimiter : --key-type hex --value-type u32 --keyless -qo counts.fks";
    shell.expect(script, 0, "");
    shell
}

#[test]
fn lookups_work_with_tags_and_the_rate_is_stated() {
    let shell = with_digests();
    shell.expect("fks get counts.fks ABCD 0x00ff", 0, "70000\n3\n");
    shell.expect("printf 'abcd\\n1234\\n' | fks filter counts.fks", 0, "abcd\n");
    shell.expect("printf 'x\\tAbCd\\n' | fks join counts.fks --key 2", 0, "x\tAbCd\t70000\n");
    for command in ["stats counts.fks", "build <(seq 3) --keyless -o other.fks 2>&1"] {
        shell.expect(&format!("fks {command} | grep -c '1 absent key in 65,536'"), 0, "1\n");
    }
    shell.expect("fks stats counts.fks --json | grep -o '\"tag_bits\": *16' | wc -l", 0, "1\n");
    shell.expect(
        "fks verify counts.fks > /dev/null; fks explain counts.fks abcd > /dev/null",
        0,
        "",
    );
}

#[test]
fn what_needs_the_keys_or_the_tags_says_so() {
    let shell = with_digests();
    shell.fails("fks dump counts.fks", "keyless");
    shell.fails("fks emit c counts.fks --name counts", "keyless");
    shell.fails("fks upgrade counts.fks --layout compact", "keyless");
    shell.expect("seq 3 | fks build - --number --keyless=0 -qo bare.fks", 0, "");
    shell.fails("fks filter bare.fks counts.txt", "every key would match");
    shell.fails("fks join bare.fks counts.txt --key 1", "every key would match");
    shell.fails("fks build counts.txt --keyless 8 -o other.fks", "--keyless=8");
}

#[test]
fn the_spellings_of_a_key_match_and_the_usual_one_is_printed() {
    let uuid = "123e4567-e89b-12d3-a456-426614174000";
    for (notation, usual, others) in [
        ("hex", "00ff", "0x00FF 0X00ff"),
        ("ip", "192.0.2.1", "::ffff:192.0.2.1 ::FFFF:c000:201"),
        ("ip", "2001:db8::1", "2001:0DB8:0:0:0:0:0:1 2001:db8:0::1"),
        ("uuid", uuid, &format!("{{{uuid}}} URN:UUID:{uuid} {}", uuid.replace('-', ""))),
    ] {
        let (first, count) = (others.split(' ').next().unwrap(), others.split(' ').count());
        let script = format!(
            "echo {first} | fks build - --key-type {notation} -qo a.fks; fks dump a.fks
             printf '%s\\n' {others} | fks filter a.fks | wc -l"
        );
        Shell::new().expect(&script, 0, &format!("{usual}\n{count}\n"));
    }
}

#[test]
fn a_malformed_key_is_an_error_that_names_its_line() {
    for (notation, good, bad, cause) in [
        ("hex", "00", "abc", "odd number of digits"),
        ("hex", "00", "0x", "hexadecimal"),
        ("uuid", &"0".repeat(32)[..], "123e4567e89b-12d3-a456-4266-14174000", "not a UUID"),
        ("ip", "::1", "192.0.2.010", "ambiguous"),
        ("ip", "::1", "192.0.2.0/24", "matched whole"),
        ("ip", "::1", "192.0.2.1:80", "no port"),
    ] {
        let script =
            format!("printf '%s\\n' {good} {bad} | fks build - --key-type {notation} -o a");
        Shell::new().fails(&script, cause);
        Shell::new().fails(&script, "line 2");
    }
}
