//! Keys of several columns, records and Parquet, in every command.

use std::fs;

use crate::c_compiler::WARNINGS;
use crate::{Shell, repository};

const COLUMNS: &str = "--key country,postcode --value lat,lon,name";
const TYPES: &str = "--key-type str,u32 --value-type f32,f32,str";

fn with_places() -> Shell {
    let shell = Shell::new();
    for name in ["places.csv", "places.parquet"] {
        fs::copy(repository().join("fixtures").join(name), shell.path(name)).unwrap();
    }
    shell.expect(
        &format!("fks build places.csv {COLUMNS} {TYPES} --ordered -qo places.fks"),
        0,
        "",
    );
    shell
}

#[test]
fn every_way_to_give_the_columns_makes_the_same_image() {
    let shell = with_places();
    for arguments in [
        format!("places.parquet {COLUMNS}"),
        format!("places.parquet {COLUMNS} {TYPES} --memory 1M"),
        format!("places.csv --key 1,2 --value 3,4,5 {TYPES}"),
        format!("places.csv {TYPES}"),
        "places.csv --key country --key postcode --key-type str --key-type u32 --value lat,lon --value name --value-type f32,f32,str".into(),
    ] {
        shell.expect(&format!("fks build {arguments} --ordered -qo other.fks; cmp places.fks other.fks"), 0, "");
    }
}

#[test]
fn a_column_whose_name_has_a_comma_is_still_one_column() {
    Shell::new().expect(
        r#"printf '"a,b",a,b\nx,1,2\n' >t.csv
           fks build t.csv --key a,b --value b -qo t.fks; fks get t.fks x
           fks build t.csv --key b,a --value 1 -qo t.fks; fks get t.fks 2,1"#,
        0,
        "2\nx\n",
    );
}

#[test]
fn get_takes_a_key_as_a_row() {
    let shell = with_places();
    let berlin = "52.5323\t13.3846\tBerlin\n";
    shell.expect(r#"fks get places.fks DE,10115 $'DE\t10115' '"DE",10115'"#, 0, &berlin.repeat(3));
    shell.expect(
        "printf 'US,96898\\nDE\\t10115\\n' | fks get places.fks",
        0,
        &format!("\t\tWake Island, HI\n{berlin}"),
    );
    for key in ["DE", "DE,x", "DE,10115,1"] {
        let (status, _, error) = shell.run(&format!("fks get places.fks {key}"));
        assert!(status == 1 && error.contains("a row of country (str), postcode (u32)"), "{error}");
    }
    shell.expect(
        "fks explain places.fks US,96898 | grep record",
        0,
        "record    (\"US\", 96898) -> (null, null, \"Wake Island, HI\")\n",
    );
}

#[test]
fn join_adds_a_column_for_each_field() {
    let shell = with_places();
    fs::write(shell.path("orders.csv"), "plz,land\n10115,DE\n96898,US\n1,DE\n,DE\n").unwrap();
    let join = "fks join places.fks orders.csv --key land,plz";
    let matched = "10115,DE,52.5323,13.3846,Berlin\n96898,US,,,\"Wake Island, HI\"\n";
    shell.expect(
        &format!("{join} --all"),
        0,
        &format!("plz,land,lat,lon,name\n{matched}1,DE,,,\n,DE,,,\n"),
    );
    shell.expect(
        &format!("{join} --as y,x,town --default 0 --missing keep"),
        0,
        &format!("plz,land,y,x,town\n{matched}1,DE,0,0,0\n,DE,0,0,0\n"),
    );
    shell.expect(
        r#"echo '{"c":"US","p":96898}' | fks join places.fks --format jsonl --key c --key p"#,
        0,
        "{\"c\":\"US\",\"p\":96898,\"lat\":null,\"lon\":null,\"name\":\"Wake Island, HI\"}\n",
    );
    shell.expect(
        "fks filter places.fks orders.csv --key land,plz --missing keep -v",
        0,
        "plz,land\n1,DE\n,DE\n",
    );
    shell.expect("printf 'DE,1\\nDE,10115\\n' | fks filter places.fks", 0, "DE,10115\n");
    shell.fails(&format!("{join} --as town"), "--as has 1 name");
    shell.fails(
        "fks join places.fks orders.csv --key land",
        "chooses 1 column, but a key of the image has 2 fields",
    );
    let (_, _, warning) = shell.run("fks join places.fks orders.csv --key plz,land --all");
    assert!(warning.contains("cannot match, as each key of the image is a row of"), "{warning}");
}

#[test]
fn dump_and_stats_name_the_fields() {
    let shell = with_places();
    shell.expect(
        "fks dump places.fks --format jsonl | sed -n '1p;$p'; fks stats places.fks --json | grep key_fields",
        0,
        r#"{"key":["DE",10115],"value":{"lat":52.5323,"lon":13.3846,"name":"Berlin"}}
{"key":["US",96898],"value":{"lat":null,"lon":null,"name":"Wake Island, HI"}}
  "key_fields": [{"name": "country", "type": "str"}, {"name": "postcode", "type": "u32"}],
"#,
    );
    shell.fails("fks dump places.fks --format cdb", "use --format tsv or jsonl");
}

#[test]
fn shards_and_upgrade_keep_the_fields() {
    with_places().expect(
        &format!(
            "fks build places.parquet {COLUMNS} --shards 3 -qo folder; cp places.fks old.fks
             fks upgrade places.fks --layout compact 2>log
             for image in folder places.fks; do cmp <(fks dump $image --format jsonl | sort) <(fks dump old.fks --format jsonl | sort); done"
        ),
        0,
        "",
    );
}

#[test]
fn a_damaged_parquet_file_is_an_error_and_never_a_panic() {
    let shell = with_places();
    let whole = fs::read(shell.path("places.parquet")).unwrap();
    for at in (0..whole.len()).step_by(13) {
        let mut damaged = whole.clone();
        damaged[at] ^= 0x55;
        fs::write(shell.path(&format!("flipped-{at}.parquet")), damaged).unwrap();
    }
    let (status, _, errors) = shell.run(&format!(
        "for file in flipped-*; do fks build $file {COLUMNS} -qo t.fks || [ $? = 2 ]; done"
    ));
    assert!(
        status == 0 && errors.contains("cannot read") && !errors.contains("panicked"),
        "{errors}"
    );
    shell.fails(
        "head -c 500 places.parquet >cut.parquet; fks build cut.parquet -o t.fks",
        "cannot read cut.parquet as parquet",
    );
    shell
        .fails("fks build - --format parquet -o t.fks <places.csv", "Parquet is read from its end");
}

#[test]
fn a_header_gives_a_struct_whatever_the_fields_are_called() {
    let shell = Shell::new();
    let table =
        "Land,n,int,*/ x,x_len,2nd,é\nDE,-1,7,Aach,1.5,a,\nDE,-1,,,2.5,b,c\nDE-,255,9,Wien,0.5,,\n";
    fs::write(shell.path("t.csv"), table).unwrap();
    let program = r#"#include <stdio.h>
        #include "t.h"
        int main(void) {
            t_record one = {0};
            for (size_t at = 0; t_get("de", 2, -1, at, &one); at++) {
                printf("%d %d [%s] %.1f %s\n", one.int_1, one.int_1_is_null, one.x, one.x_len_3, one.field4);
            }
            printf("%d %d %d\n", t_contains("dE-", 3, 255), t_contains("de", 2, 255), t_contains("de", (size_t)-1, -1));
            return t_count("a key that is longer than all", 29, 0) != 0;
        }"#;
    fs::write(shell.path("main.c"), program).unwrap();
    shell.expect(
        &format!(
            "fks build t.csv --key 1,2 --key-type str,i16 --value 3,4,5,6,7 --value-type u8,str,f64,str,bytes \
                 --duplicates all --ignore-case=ascii -qo t.fks
             fks emit c t.fks --name t >t.h; cc -std=c99 -O2 {WARNINGS} main.c; ./a.out"
        ),
        0,
        "7 0 [Aach] 1.5 a\n0 1 [] 2.5 b\n1 0 0\n",
    );
}
