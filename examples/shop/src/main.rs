//! The crate that the guide builds: a table from a CSV file, compiled into the program.

fks::include_table!(PRICES);

fn main() {
    for item in ["tea", "jam"] {
        match PRICES.get(item) {
            Some(cents) => println!("{item} costs {cents} cents"),
            None => println!("we do not sell {item}"),
        }
    }
}
