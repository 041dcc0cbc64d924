"""Records beside sqlite3, and keys_at beside pyarrow's take: python bench/records.py"""

import random
import sqlite3
import tempfile
from pathlib import Path

import numpy
import pyarrow

import fks
from race import Contestant, print_table, race

ROWS = QUERIES = 1_000_000
TOKENS = 50_000
ROUNDS = 7


def records(folder: Path) -> dict[str, Contestant]:
    rows = {(f"C{n % 200}", n // 200): (n / 8, n / 16, f"place {n}") for n in range(ROWS)}
    names = ["country", "postcode", "lat", "lon", "name"]
    fields = zip(*(key + record for key, record in rows.items()), strict=True)
    table = pyarrow.table([list(column) for column in fields], names)
    fks.build(table, folder / "places.fks", key=names[:2], value=names[2:])
    places, database = fks.open(folder / "places.fks"), sqlite3.connect(folder / "places.sqlite")
    columns = "country TEXT, postcode INTEGER, lat REAL, lon REAL, name TEXT"
    database.execute(
        f"CREATE TABLE places ({columns}, PRIMARY KEY (country, postcode)) WITHOUT ROWID"
    )
    insert = "INSERT INTO places VALUES (?, ?, ?, ?, ?)"
    database.executemany(insert, (key + record for key, record in rows.items()))
    database.commit()
    # One transaction spares each query its locks.
    database.executescript("PRAGMA mmap_size = 1000000000; BEGIN")
    select, query = database.cursor().execute, "SELECT lat, lon, name FROM places"
    query += " WHERE country = ? AND postcode = ?"
    keys = random.Random(0).choices(list(rows), k=QUERIES)
    is_right = [rows[key] for key in keys].__eq__
    return {
        "fks": Contestant(lambda: keys, lambda keys: [places[key] for key in keys], is_right),
        "sqlite3": Contestant(
            lambda: keys, lambda keys: [select(query, key).fetchone() for key in keys], is_right
        ),
    }


def positions(folder: Path) -> dict[str, Contestant]:
    words = Path("/usr/share/dict/american-english-insane").read_text().splitlines()[::13][:TOKENS]
    fks.build(words, folder / "tokens.fks", number=True, ordered=True)
    tokens, column = fks.open(folder / "tokens.fks"), pyarrow.array(words, pyarrow.large_string())
    ids = pyarrow.array(numpy.random.default_rng(0).integers(TOKENS, size=QUERIES))
    is_right = pyarrow.array([words[n] for n in ids.to_pylist()], pyarrow.large_string()).equals
    return {
        "fks": Contestant(lambda: ids, tokens.keys_at, is_right),
        "pyarrow's `take`": Contestant(lambda: ids, column.take, is_right),
    }


if __name__ == "__main__":
    table = []
    for work, contestants in ("a key to a record", records), ("`keys_at`", positions):
        with tempfile.TemporaryDirectory() as temporary:
            times = race(contestants(Path(temporary)), ROUNDS)
        (_, (seconds, _)), (peer, (_, ratio)) = times.items()
        table.append([work, f"{seconds / QUERIES * 1e9:.0f} ns", f"{peer} {ratio:.2f}"])
    print_table("For each key", ["fks", "The other, and its time over that"], table)
