//! Input that is compressed with gzip or zstd.

use crate::Shell;

const TOOLS: [(&str, &str); 3] = [("gzip", "gz"), ("zstd -q", "zst"), ("pzstd -q", "zst")];

#[test]
fn every_command_reads_several_members_from_a_file_or_a_pipe() {
    for (tool, extension) in TOOLS {
        let script = format!(
            r"printf 'k,v\na,1\n' | {tool} -c > a.csv.{extension}; printf 'b,2\n' | {tool} -c >> a.csv.{extension}
            fks build a.csv.{extension} -qo file.fks; fks build - --format csv -qo pipe.fks < a.csv.{extension}
            cmp file.fks pipe.fks; fks join file.fks a.csv.{extension} --key k
            printf 'b\nc\n' | {tool} -c | fks filter file.fks"
        );
        Shell::new().expect(&script, 0, "k,v,value\na,1,1\nb,2,2\nb\n");
    }
}

#[test]
fn a_truncated_or_damaged_stream_is_an_error_and_the_old_image_stays() {
    for (tool, _) in TOOLS {
        let shell = Shell::new();
        shell.expect(
            &format!("seq 30000 | {tool} -c > whole; echo old | fks build - -qo a.fks"),
            0,
            "",
        );
        let whole = std::fs::read(shell.path("whole")).unwrap();
        let flipped = |at: usize| [&whole[..at], &[!whole[at]], &whole[at + 1..]].concat();
        let len = whole.len();
        for bad in [
            whole[..len / 2].to_vec(),
            whole[..len - 1].to_vec(),
            flipped(len - 1),
            [&whole[..], b"more"].concat(),
        ] {
            std::fs::write(shell.path("bad"), bad).unwrap();
            shell.fails("fks build bad -o a.fks", "data that is");
            shell.fails("fks filter a.fks bad", "data that is");
        }
        shell.expect("fks dump a.fks", 0, "old\n");
    }
}

#[test]
fn the_limits_apply_to_the_unpacked_text() {
    let shell = Shell::new();
    shell.expect(r"head -c 20M /dev/zero | tr '\0' a | zstd -q > bomb", 0, "");
    shell.fails("fks build bomb -o a.fks", "longer than the limit of 16 MiB");
    shell.fails("seq 999 > a; tar cz a | fks build - -o a.fks", "a tar archive");
}

#[test]
fn a_dump_that_starts_with_a_signature_builds_back() {
    let shell = Shell::new();
    let record = r"printf '+4,0:\37\213\10x->\n\n' | fks build - --format cdb --set -qo a.fks";
    shell.expect(&format!("{record}; fks dump a.fks > dump"), 0, "");
    let build = "fks build dump --key-type bytes -qo b.fks";
    shell.fails(build, "pass --verbatim --encoding utf-8");
    shell.expect(&format!("{build} --verbatim --encoding utf-8; cmp a.fks b.fks"), 0, "");
}

/// One block of bgzip, which is a gzip member with the field `BC`.
fn bgzip_block(shell: &Shell, text: &str) -> Vec<u8> {
    std::fs::write(shell.path("block"), text).unwrap();
    shell.expect("gzip -nf block", 0, "");
    let member = std::fs::read(shell.path("block.gz")).unwrap();
    let size = (member.len() as u16 + 7).to_le_bytes();
    [b"\x1F\x8B\x08\x04\0\0\0\0\0\xFF\x06\0BC\x02\0", &size[..], &member[10..]].concat()
}

#[test]
fn a_bgzip_file_must_have_its_last_block() {
    let shell = Shell::new();
    let [first, second, end] = ["ant\nbe", "e\n", ""].map(|text| bgzip_block(&shell, text));
    std::fs::write(shell.path("whole.gz"), [&first[..], &second, &end].concat()).unwrap();
    shell.expect("fks build whole.gz --ordered -qo a.fks; fks dump a.fks", 0, "ant\nbee\n");
    for cut in [first.clone(), [&first[..], &second].concat(), [&first[..], &[0; 99]].concat()] {
        std::fs::write(shell.path("cut.gz"), cut).unwrap();
        shell.fails("fks build cut.gz -o a.fks", "is truncated");
    }
    shell.expect("fks dump a.fks", 0, "ant\nbee\n");
}

#[test]
fn a_file_that_is_named_as_compressed_must_have_a_signature_or_be_text() {
    let shell = Shell::new();
    shell.expect("echo old | fks build - -qo a.fks", 0, "");
    for (name, bytes) in [
        ("a.gz", ""),
        ("a.csv.ZST", ""),
        ("a.xz", ""),
        ("a.gz", r"\37"),
        ("a.zst", r"(\265/"),
        ("a.zst", "P*"),
    ] {
        shell.fails(
            &format!("printf '{bytes}' > {name}; fks build {name} -o a.fks"),
            "named as a compressed",
        );
        shell.fails(&format!("fks filter a.fks {name}"), "named as a compressed");
    }
    let (status, output, warning) =
        shell.run("fks dump a.fks; echo new > a.gz; fks build a.gz -qo a.fks; fks dump a.fks");
    assert!(
        (status, &output[..]) == (0, "old\nnew\n") && warning.contains("read as text"),
        "{warning}"
    );
}

#[test]
fn skippable_frames_and_padding_are_passed_over() {
    let shell = Shell::new();
    for first in 'P'..='_' {
        let frame = format!(r"printf '\x{:X}*M\x18\5\0\0\0hello'", first as u8);
        shell.expect(
            &format!("({frame}; echo ant | zstd -q) | fks build - -qo a.fks; fks dump a.fks"),
            0,
            "ant\n",
        );
    }
    let padded = "(echo bee | gzip; head -c 100000 /dev/zero) > a.gz";
    shell.expect(&format!("{padded}; fks build a.gz -qo a.fks; fks dump a.fks"), 0, "bee\n");
    shell.fails("echo more >> a.gz; fks build a.gz -o a.fks", "more follows its padding");
}
