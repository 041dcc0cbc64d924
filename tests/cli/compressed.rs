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
