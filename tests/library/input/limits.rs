//! Input with no end is refused at a limit.

use std::io::{Read, repeat};

use fks_compiler::{ErrorKind, Table};

use super::{gives, refuses};

fn endless(name: &str, start: &'static str, filler: u8) -> Table<'static> {
    Table::from_reader(name, start.as_bytes().chain(repeat(filler)))
}

#[test]
fn endless_input_is_refused() {
    refuses(
        endless("a.txt", "first\n", b'k'),
        &["key is longer than the limit of 16 MiB", "line 2"],
    );
    refuses(endless("a.tsv", "", b'k'), &["row is longer than the limit of 160 MiB", "line 1"]);
    refuses(endless("a.json", "", b'['), &["nests deeper than the limit of 1000"]);
    refuses(endless("a.cdb", "+", b'9'), &["cannot start with"]);
}

#[test]
fn the_limits_are_exact() {
    let key = vec![b'k'; (16 << 20) + 1];
    Table::from_reader("a.txt", &key[1..]).to_bytes().unwrap();
    for table in [Table::from_reader("a.txt", &key[..]), Table::from_keys([&key])] {
        assert_eq!(table.to_bytes().unwrap_err().kind(), ErrorKind::Limit);
    }
    let nested = "[".repeat(1000) + &"]".repeat(1000);
    gives(
        Table::from_reader("a.json", format!("{{\"a\":{nested}}}").as_bytes()),
        &[&format!("a={nested}")],
    );
    let row = |columns: usize| format!("a\tb{}", "\t".repeat(columns - 2));
    gives(Table::from_reader("a.tsv", row(1_000_000).as_bytes()), &["a=b"]);
    refuses(
        Table::from_reader("a.tsv", row(1_000_001).as_bytes()),
        &["more fields than the limit"],
    );
}
