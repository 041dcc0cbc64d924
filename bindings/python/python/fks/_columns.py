"""Choosing the columns of a table, when some of them may be the index of a pandas frame."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from fks import _native
from fks._warnings import warn

Wanted: TypeAlias = tuple[str | int | None, str | int | None]
"""The arguments `key` and `value`."""


class Choice(NamedTuple):
    """The positions of the columns that were chosen."""

    key: int
    value: int | None

    def distinct(self) -> list[int]:
        return [self.key] if self.value in (None, self.key) else [self.key, self.value]

    def among_distinct(self) -> Wanted:
        """The same choice, in a table that has only the `distinct` columns."""
        return 1, None if self.value is None else len(self.distinct())


def choose(
    names: Sequence[str], index_levels: int, wanted: Wanted, options: Mapping[str, Any]
) -> Choice:
    """Chooses among `names`, of which the first `index_levels` are a pandas index."""
    choice = Choice(*_native.choose_columns(list(names), wanted, dict(options)))
    takes_level_as_value = wanted[1] is None and (choice.value or index_levels) < index_levels
    if index_levels > 1 and (wanted[0] is None or takes_level_as_value):
        value = "" if choice.value is None else f" and values from {names[choice.value]!r}"
        warn(
            f"the index has {index_levels} levels, and the frame gave keys from "
            f"{names[choice.key]!r}{value}\n"
            "  help: name the columns with key and value; to key by all levels, join them first"
        )
    return choice


def warn_of_unnamed_index() -> None:
    warn(
        "the index has labels but no name, so it was left out\n"
        '  help: if it holds the keys, name it with rename_axis("key"); '
        "if not, name their column with key"
    )
