"""Building shards on Spark, and `lookup` beside Spark's joins: python bench/shards.py"""

import os
import sys
import tempfile
from collections.abc import Callable

from pyspark.sql import DataFrame, SparkSession, functions

import fks
import fks.spark
from race import Contestant, print_table, race

SIZES = [5_000_000, 50_000_000]
ROWS_PER_SHARD = 1_250_000
ROUNDS = 3


def cluster() -> SparkSession:
    os.environ.update(
        SPARK_LOCAL_IP="127.0.0.1", SPARK_SCALA_VERSION="2.13", PYSPARK_PYTHON=sys.executable
    )
    settings: dict[str, bool | float | int | str | None] = {
        "spark.driver.host": "127.0.0.1",
        "spark.executor.memory": "5g",
        "spark.ui.enabled": False,
        "spark.ui.showConsoleProgress": False,
        "spark.sql.autoBroadcastJoinThreshold": -1,
    }
    return SparkSession.builder.master("local-cluster[2,1,5120]").config(map=settings).getOrCreate()


def digest(joined: DataFrame) -> tuple[int, ...]:
    """A sum that depends on which name each event got."""
    each = functions.hash("time", "name").cast("long")
    return tuple(joined.agg(functions.count("name"), functions.sum(each)).collect()[0])


def measure(spark: SparkSession, rows: int, folder: str) -> list[str]:
    """Users have scattered ids. There are as many events, and nine in ten are of a user."""

    def stored(name: str, *columns: str) -> DataFrame:
        spark.range(rows).selectExpr(*columns).write.parquet(f"{folder}/{name}")
        return spark.read.parquet(f"{folder}/{name}")

    users = stored("users", "xxhash64(id) as id", "concat('user ', id) as name")
    user = f"pmod(xxhash64(id, 1), {rows * 10 // 9})"
    events = stored("events", f"xxhash64({user}) as id", "id as time")
    named = f"if({user} < {rows}, concat('user ', {user}), null) as name"
    expected = digest(spark.range(rows).selectExpr("id as time", named))
    path = f"{folder}/shards"

    def write(_: None) -> None:
        fks.spark.write(users, path, key="id", value="name", shards=rows // ROWS_PER_SHARD)

    def joining(join: Callable[[], DataFrame]) -> Contestant:
        return Contestant(lambda: None, lambda _: digest(join()), expected.__eq__)

    builder = Contestant(lambda: None, write, lambda _: len(fks.open(path)) == rows)
    writing, _ = race({"write": builder}, ROUNDS)["write"]
    joins = {
        "lookup": joining(lambda: fks.spark.lookup(events, path, key="id", output="name")),
        "merge": joining(lambda: events.join(users.hint("merge"), "id", "left")),
        "hash": joining(lambda: events.join(users.hint("shuffle_hash"), "id", "left")),
    }
    (looking, _), *others = race(joins, ROUNDS).values()
    own = [f"{seconds:.1f} s, {seconds / rows * 1e9:,.0f} ns" for seconds in (writing, looking)]
    return [f"{rows // 1_000_000}M", *own, *(f"{ratio:.2f}" for _, ratio in others)]


if __name__ == "__main__":
    with cluster() as session, tempfile.TemporaryDirectory() as scratch:
        lines = [measure(session, size, f"{scratch}/{size}") for size in SIZES]
    print_table("Rows", ["`write`", "`lookup`", "sort-merge join", "shuffled hash join"], lines)
