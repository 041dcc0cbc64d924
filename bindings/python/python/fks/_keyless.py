"""`KeylessMap` and `KeylessSet`, for an image that has tags in place of its keys."""

from typing import NoReturn, TypeVar

from fks._base import Image, MapBase, SetBase, grouped
from fks._native import Error

K = TypeVar("K")
V = TypeVar("V")


def _no_keys(image: Image) -> NoReturn:
    raise Error(
        "the image is keyless, so it has no keys to iterate over\n"
        "  help: use the input that it was built from, or build it again without keyless"
    )


class KeylessMap(MapBase[K, V]):
    """A read-only mapping that does not store its keys, from `fks.open`.

    A key that was stored is always found, with its own value. One absent key in `2 ** tag_bits` is
    accepted too, and gives the value of some other key. It cannot be iterated.
    """

    __module__ = "fks"
    __slots__ = ()
    __iter__ = keys = values = items = _no_keys

    def __repr__(self) -> str:
        types = f"{grouped(self.key_type)}, {grouped(self.value_type)}"
        return self._describe(types, f"tags of {self.tag_bits} bits")


class KeylessSet(SetBase[K]):
    """A read-only set that does not store its keys, from `fks.open`.

    A key that was stored is always found, and so is one absent key in `2 ** tag_bits`. It cannot be
    iterated.
    """

    __module__ = "fks"
    __slots__ = ()
    __iter__ = _no_keys

    def __repr__(self) -> str:
        return self._describe(grouped(self.key_type), f"tags of {self.tag_bits} bits")
