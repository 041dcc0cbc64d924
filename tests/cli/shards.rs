//! Folders of shards, from the shell.

use crate::Shell;

/// With `n.tsv` as the image `one` and as the folder `many`.
fn with_both() -> Shell {
    let shell = Shell::new();
    let script = "seq 500 | sed 's/.*/k&\\t&/' > n.tsv
        fks build n.tsv -qo one; fks build n.tsv -qo many --shards 5";
    shell.expect(script, 0, "");
    shell
}

#[test]
fn every_command_takes_a_folder() {
    let shell = with_both();
    for command in [
        "get $1 k7 k500 absent",
        "get $1 < <(cut -f1 n.tsv)",
        "filter $1 n.tsv --key 1",
        "filter $1 -v < <(seq 490 510 | sed s/^/k/)",
        "join $1 n.tsv --key 1",
        "dump $1 | sort",
        "verify $1 | cut -d: -f2",
        "stats $1 --json | grep -e '\"keys' -e type -e payload",
        "explain $1 k7 | tail -2",
    ] {
        let [one, many] =
            ["one", "many"].map(|image| shell.run(&format!("set {image}; fks {command}")));
        assert!(one == many && !one.1.is_empty(), "{command}: {many:?}");
    }
    shell.expect("fks stats many | grep -c '^shards  *5, of'", 0, "1\n");
    shell.expect(
        "echo [package] > Cargo.toml; fks emit rust many --name A | grep -c include_bytes",
        0,
        "6\n",
    );
}

#[test]
fn thousands_of_shards_need_few_open_files() {
    let script =
        "ulimit -n 64; seq 9000 | fks build - --shards 4096 -qo f; fks verify f; fks get f 9";
    Shell::new().expect(script, 0, "f: ok, 9,000 keys\n9\n");
}

#[test]
fn what_cannot_be_sharded_is_refused_and_leaves_nothing() {
    let shell = with_both();
    for (options, part) in [
        ("-o f --shards 2 --ordered", "one order"),
        ("-o f --shards 2 --number", "one order"),
        ("-o f --shards 0", "from 1 to 32768"),
        ("-o f --shards 2 --value-type u8", "line 256"),
        ("-o - --shards 2", "a folder"),
        ("-o one --shards 2", "is a file"),
        ("-o many", "--shards"),
    ] {
        shell.fails(&format!("fks build n.tsv {options}"), part);
    }
    shell.expect("ls -A", 0, "many\nn.tsv\none\n");
    shell.fails("fks get . k1", "no manifest");
    shell.fails("echo mine > manifest; fks build n.tsv -o . --shards 2", "not a manifest");
    shell.fails("flock many fks build n.tsv -o many --shards 2", "another build");
}

#[test]
fn a_duplicate_is_placed_in_the_input_and_the_old_table_stays() {
    let shell = with_both();
    shell.expect("printf 'new\\t1\\nk77\\t2\\n' > more.tsv; ls -A many > before", 0, "");
    for shards in [5, 300] {
        let place = "first on line 77 of n.tsv, again on line 2 of more.tsv";
        shell.fails(&format!("fks build n.tsv more.tsv -o many --shards {shards}"), place);
        shell.expect("ls -A many | diff - before; fks get many k77", 0, "77\n");
    }
}

#[test]
fn a_rebuild_keeps_the_last_tables_shards_and_all_that_fks_did_not_write() {
    let shell = with_both();
    let script =
        "cd many; cp 00000-* copy.fks; echo mine > 00009-0123456789abcdef.fks; chmod 600 manifest
        for shards in 2 3; do fks build ../n.tsv -qo . --shards $shards; ls -A | wc -l; done
        cat 00009-*; fks verify copy.fks > /dev/null; stat -c %a manifest 0000[0-2]-* | uniq";
    shell.expect(script, 0, "10\n8\nmine\n600\n");
}

#[test]
fn only_an_image_is_taken_for_an_old_shard() {
    let script = "cd many; head -c 200 /dev/zero > 00009-0000000000000000.fks
        shard=$(echo 00000-*); cp $shard ../kept; ln -s ../kept 00008-${shard#*-}
        fks build ../n.tsv -qo . --shards 2; ls 0000[89]-* | wc -l";
    with_both().expect(script, 0, "2\n");
}

#[test]
fn the_shards_of_a_manifest_that_cannot_be_read_outlast_one_rebuild() {
    let script = "cd many; echo >> manifest
        for turn in 1 2; do fks build ../n.tsv -qo . --shards 2; ls *.fks | wc -l; done";
    with_both().expect(script, 0, "7\n2\n");
}

#[test]
fn running_out_of_mappings_names_the_limit() {
    // A limit on the address space makes `mmap` fail just as the limit on mappings does.
    let shell = Shell::new();
    shell.expect("seq 9 | fks build - --shards 1 -qo d; truncate -s 8G d/*.fks", 0, "");
    shell.fails("ulimit -v 1000000; fks get d 1", "vm.max_map_count");
}
