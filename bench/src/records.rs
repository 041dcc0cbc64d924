//! A table of several columns: building it from TSV and from Parquet, and joining rows to it.

use std::path::Path;

use crate::commands::{compare, write_lines};
use crate::keys::{self, WORDS, scramble};
use crate::measure::Cost;
use crate::setup::Result;

const PLACES: usize = 1_000_000;
const ORDERS: usize = 5_000_000;

const BUILD: &str = "--key country,postcode --value lat,lon,name --threads 2";
const TYPES: &str = "--key-type str,u32 --value-type f32,f32,str";

/// A float with four decimal places, of which the last is not 0. Every contestant prints that alike.
fn degrees(random: u64) -> String {
    format!("{}.{:03}{}", random % 90, random / 90 % 1_000, 1 + random / 90_000 % 9)
}

pub fn run(folder: &Path) -> Result {
    let with_header = |header: &str, number: usize, row: &dyn Fn(usize) -> String| {
        number.checked_sub(1).map_or_else(|| header.to_owned(), row)
    };
    write_lines(&folder.join("places.tsv"), 1 + PLACES, |number| {
        with_header("country\tpostcode\tlat\tlon\tname", number, &|number| {
            let (random, key) = (scramble(number), keys::place(number).replace(',', "\t"));
            let name = WORDS[random as usize % WORDS.len()].replace('\'', "");
            format!("{key}\t{}\t{}\t{name}", degrees(random >> 8), degrees(random >> 32))
        })
    })?;
    write_lines(&folder.join("orders.tsv"), 1 + ORDERS, |number| {
        with_header("id\tland\tplz", number, &|number| {
            let key = keys::place(scramble(number) as usize % (PLACES + PLACES / 9));
            format!("{number}\t{}", key.replace(',', "\t"))
        })
    })?;
    let load = format!(
        r#"duckdb places.duckdb "CREATE TABLE places AS FROM read_csv('places.tsv', columns =
               {{country: 'TEXT', postcode: 'UINTEGER', lat: 'FLOAT', lon: 'FLOAT', name: 'TEXT'}});
               COPY places TO 'places.parquet'"
           sqlite3 places.sqlite 'CREATE TABLE places (country TEXT, postcode INTEGER, lat REAL, lon REAL, name TEXT,
               PRIMARY KEY (country, postcode)) WITHOUT ROWID' '.mode tabs' '.import --skip 1 places.tsv places'
           $FKS build places.tsv {BUILD} {TYPES} -o places.fks"#
    );
    Cost::of_command(&load, folder)?;
    build(folder)?;
    join(folder)
}

fn build(folder: &Path) -> Result {
    let contestants = [
        ("from TSV", format!("$FKS build places.tsv {BUILD} {TYPES} -o tsv.fks")),
        ("from Parquet", format!("$FKS build places.parquet {BUILD} -o parquet.fks")),
    ];
    compare("Building 1M records", &contestants, "cmp tsv.fks parquet.fks", folder)?;

    let numbers = "--key 1,2 --key-type str,u32 --value 2,3,4 --value-type u32,f32,f32 --header";
    Cost::of_command(&format!("$FKS build places.tsv {numbers} -o numbers.fks"), folder)?;
    let image = fks::Image::read(folder.join("numbers.fks"))?;
    let (keys, values) =
        image.iter().fold((0, 0), |sum, (key, value)| (sum.0 + key.len(), sum.1 + value.len()));
    let [record, rest] =
        [values, image.as_bytes().len() - keys - values].map(|bytes| bytes as f64 / PLACES as f64);
    println!(
        "\nA record of three 32-bit numbers takes {record:.2} bytes, and the table adds {rest:.2} bytes a key."
    );
    Ok(())
}

fn join(folder: &Path) -> Result {
    let query = "SELECT id, land, plz, lat, lon, name FROM orders JOIN places ON country = land AND postcode = plz";
    let duckdb = |threads: usize| {
        format!(
            r#"duckdb -readonly places.duckdb "SET threads = {threads}; SET preserve_insertion_order = false;
                   COPY (WITH orders AS (FROM read_csv('orders.tsv', columns = {{id: 'TEXT', land: 'TEXT', plz: 'UINTEGER'}}))
                   {query}) TO 'duckdb{threads}.out' (SEPARATOR '\t', HEADER)""#
        )
    };
    let sqlite = format!(
        "sqlite3 -tabs -header places.sqlite 'PRAGMA mmap_size = 1000000000; PRAGMA temp_store = MEMORY' \
         'CREATE TEMP TABLE orders (id TEXT, land TEXT, plz INTEGER)' '.import --skip 1 --schema temp orders.tsv orders' \
         '.output sqlite.out' '{query}'"
    );
    let contestants = [
        ("`fks join`", "$FKS join places.fks orders.tsv --key land,plz > fks.out".to_owned()),
        ("DuckDB, one thread", duckdb(1)),
        ("DuckDB, two threads", duckdb(2)),
        ("SQLite", sqlite),
    ];
    let check = "export LC_ALL=C; sort fks.out > sorted
        for other in duckdb1 duckdb2 sqlite; do sort $other.out | cmp - sorted; done";
    compare("Joining 5M rows to 1M records", &contestants, check, folder)
}
