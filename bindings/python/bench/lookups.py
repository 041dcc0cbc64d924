"""fks beside a dict and other packages: python bench/lookups.py [words] [ids]"""

import multiprocessing
import pickle
import random
import re
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import lexindex
import lmdb
import marisa_trie
import numpy
import pandas
import pyarrow

import fks
from race import Contestant, print_table, race

QUERIES = 1_000_000
ROUNDS = 7


def words() -> list[str]:
    return Path("/usr/share/dict/american-english-insane").read_text().splitlines()


def ids() -> list[str]:
    return [f"u{number * 2654435761 % 2**32}" for number in range(10_000_000)]


def loop(table: Any) -> Callable[[list[Any]], list[Any]]:
    return lambda keys: [table[key] for key in keys]


def calls(get: Callable[[Any], Any]) -> Callable[[list[Any]], list[Any]]:
    return lambda keys: [get(key) for key in keys]


def lookups(plain: dict[str, int], folder: Path) -> Iterator[tuple[str, dict[str, Contestant]]]:
    """The races. An index's answer is its own number for the key: it has no values to read."""
    keys, ours = list(plain), fks.open(folder / "fks")
    text = "\n".join(random.Random(0).choices(keys, k=QUERIES))

    def fresh() -> list[str]:
        return text.split("\n")

    queries = fresh()
    values, column = loop(plain)(queries), pyarrow.array(queries, pyarrow.large_string())

    lexindex.PerfectHashIndex(keys).save(str(folder / "lexindex"))
    lex = lexindex.PerfectHashIndex.load_mmap(str(folder / "lexindex"))
    lex_ids = lex.ids_of(queries)
    marisa_trie.Trie(keys).save(str(folder / "marisa"))
    trie = marisa_trie.Trie().mmap(str(folder / "marisa"))
    trie_ids = loop(trie)(queries)
    if lex.keys_of(lex_ids) != queries or list(map(trie.restore_key, trie_ids)) != queries:
        raise SystemExit("an index gave a wrong number")
    store = lmdb.open(str(folder / "lmdb"), map_size=1 << 32, lock=False)
    with store.begin(write=True) as writing:
        rows = sorted((key.encode(), value.to_bytes(4)) for key, value in plain.items())
        writing.cursor().putmulti(rows, append=True)
    del rows
    stored = [value.to_bytes(4) for value in values]
    # Its hash table is built by the first call, and is quickest on Python's own strings.
    index = pandas.Index(keys, dtype=object)
    index.get_indexer(queries[:1])

    by_dict = Contestant(fresh, loop(plain), values.__eq__)
    yield (
        "`m[key]`",
        {
            "fks": Contestant(fresh, loop(ours), values.__eq__),
            "`dict`": by_dict,
            "lexindex": Contestant(fresh, calls(lex.id), lex_ids.__eq__),
            "marisa-trie": Contestant(fresh, loop(trie), trie_ids.__eq__),
            "lmdb": Contestant(
                lambda: text.encode().split(b"\n"), calls(store.begin().get), stored.__eq__
            ),
        },
    )
    yield (
        "`get_many` of a list",
        {
            "fks": Contestant(fresh, ours.get_many, values.__eq__),
            "`dict`": by_dict,
            "lexindex": Contestant(fresh, lex.ids_of, lex_ids.__eq__),
        },
    )
    yield (
        "`get_many` of an Arrow array",
        {
            "fks": Contestant(lambda: column, ours.get_many, lambda got: got.to_pylist() == values),
            "lexindex": Contestant(
                lambda: column,
                lex.ids_of_arrow,
                lambda got: numpy.frombuffer(got, lex.ID_DTYPE).tolist() == lex_ids,
            ),
            "pandas": Contestant(
                lambda: pandas.Index(fresh(), dtype=object),
                index.get_indexer,
                lambda got: got.tolist() == values,
            ),
        },
    )

    def first_answer(table: Mapping[str, int]) -> tuple[int, object]:
        return table[queries[0]], table  # Freeing it is not timed.

    def is_right(got: tuple[int, object]) -> bool:
        return got[0] == values[0]

    (folder / "pickle").write_bytes(pickle.dumps(plain, pickle.HIGHEST_PROTOCOL))
    yield (
        "open to first answer",
        {
            "fks": Contestant(
                lambda: str(folder / "fks"), lambda path: first_answer(fks.open(path)), is_right
            ),
            "`dict`": Contestant(
                (folder / "pickle").read_bytes,
                lambda data: first_answer(pickle.loads(data)),
                is_right,
            ),
        },
    )


def private_mib(table: Mapping[str, int]) -> float:
    """The most private memory of any of four forked workers that have each read every key."""
    context = multiprocessing.get_context("fork")
    results, all_have_read = context.SimpleQueue(), context.Barrier(4)

    def work() -> None:
        total = sum(table[key] for key in table)
        all_have_read.wait()
        sizes = re.findall(r"Private_\w+: +(\d+)", Path("/proc/self/smaps_rollup").read_text())
        all_have_read.wait()
        results.put((total, sum(map(int, sizes)) / 1024))

    for _ in range(4):
        context.Process(target=work).start()
    totals, sizes = zip(*(results.get() for _ in range(4)), strict=True)
    if set(totals) != {sum(range(len(table)))}:
        raise SystemExit("a worker gave a wrong answer")
    return float(max(sizes))


def measure(name: str, folder: Path) -> None:
    plain = {key: number for number, key in enumerate({"words": words, "ids": ids}[name]())}
    fks.build(plain, folder / "fks", value_type="u32")
    ours, theirs = private_mib(fks.open(folder / "fks")), private_mib(plain)
    rows = [["private MiB of each of four workers", f"{ours:.1f}", f"`dict` {theirs:,.0f}"]]
    for work, contestants in lookups(plain, folder):
        (seconds, _), *others = (times := race(contestants, ROUNDS)).values()
        own = f"{seconds * 1e6:.0f} µs" if "open" in work else f"{seconds / QUERIES * 1e9:.0f} ns"
        peers = zip(list(times)[1:], others, strict=True)
        rows.append([work, own, ", ".join(f"{peer} {ratio:,.2f}" for peer, (_, ratio) in peers)])
    print_table(f"{len(plain):,} {name}", ["fks", "Others, and their time over that"], rows)


if __name__ == "__main__":
    for name in sys.argv[1:] or ["words", "ids"]:
        with tempfile.TemporaryDirectory() as folder:
            measure(name, Path(folder))
