"""Timing contestants in turns, and printing tables."""

import gc
import statistics
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple


class Contestant(NamedTuple):
    prepare: Callable[[], Any]
    """Makes the input of one turn. It is not timed."""
    run: Callable[[Any], Any]
    check: Callable[[Any], bool]


def race(contestants: Mapping[str, Contestant], rounds: int) -> dict[str, tuple[float, float]]:
    """Each one's median seconds, and the median of its time over the first one's in each round."""
    seconds: dict[str, list[float]] = {name: [] for name in contestants}
    gc.disable()
    for _ in range(rounds):
        for name, (prepare, run, check) in contestants.items():
            given = prepare()
            start = time.perf_counter()
            result = run(given)
            seconds[name].append(time.perf_counter() - start)
            if not check(result):
                raise SystemExit(f"{name} gave a wrong answer")
            del given, result
    gc.enable()
    first = next(iter(seconds.values()))
    return {
        name: (
            statistics.median(own),
            statistics.median(mine / base for mine, base in zip(own, first, strict=True)),
        )
        for name, own in seconds.items()
    }


def print_table(title: str, columns: Iterable[str], rows: Iterable[Iterable[str]]) -> None:
    columns = list(columns)
    print(f"\n| {title} | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
