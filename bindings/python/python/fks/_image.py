"""`Map` and `Set`, which make an image behave like a built-in collection, and `open`."""

import os
from collections import abc
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar, overload

from fks import _arrow, _keys, _native
from fks._base import Image, MapBase, SetBase, grouped
from fks._keyless import KeylessMap, KeylessSet
from fks._native import Error

K = TypeVar("K")
V = TypeVar("V")
T = TypeVar("T")


class _WithKeys(Image):
    __slots__ = ()

    def get_index_of(self, key: object) -> int | None:
        """The position of `key` in the input, counted from 0, or None if it is absent.

        Raises fks.Error unless the image was built with `ordered=True`.
        """
        return self._position_of(key)

    @overload
    def keys_at(self, positions: _arrow.Array) -> Any: ...
    @overload
    def keys_at(self, positions: abc.Iterable[object]) -> list[Any]: ...
    def keys_at(self, positions: Any) -> Any:
        """The key at each position in the input, or None where there is no such position.

        The result has the form that `get_many` gives. Raises fks.Error unless the image was built
        with `ordered=True`.
        """
        if not _arrow.is_array(positions):
            return self._keys_at_objects(positions)
        return _arrow.in_shape_of(positions, lambda flat: _keys.keys_at(self, flat))

    def _first_few(self, entries: abc.Iterable[str]) -> str:
        try:
            return "{" + ", ".join([*islice(entries, 3), *["..."] * (len(self) > 3)]) + "}"
        except Error:
            return "{damaged}"


class Map(MapBase[K, V], _WithKeys, abc.Mapping[K, V]):
    """A read-only mapping in an image, from `fks.open`.

    A key that the image's type cannot hold is absent. Iteration is in input order if the image
    was built with `ordered=True`.
    """

    __module__ = "fks"
    __slots__ = ()

    if TYPE_CHECKING:

        def __iter__(self) -> abc.Iterator[K]: ...

    def get_index(self, position: int) -> tuple[K, V] | None:
        """The key and the value at a position in the input, or None if there is no such position.

        Raises fks.Error unless the image was built with `ordered=True`.
        """
        return self._entry_at(position)

    def values(self) -> abc.ValuesView[V]:
        return _ValuesView(self)

    def items(self) -> abc.ItemsView[K, V]:
        return _ItemsView(self)

    def __repr__(self) -> str:
        entries = (f"{_short(key)}: {_short(value)}" for key, value in self.items())
        types = f"{grouped(self.key_type)}, {grouped(self.value_type)}"
        return self._describe(types, self._first_few(entries))


class Set(SetBase[K], _WithKeys, abc.Set[K]):
    """A read-only set in an image, from `fks.open`. Its operators give a `frozenset`."""

    __module__ = "fks"
    __slots__ = ()

    if TYPE_CHECKING:

        def __iter__(self) -> abc.Iterator[K]: ...

    def get_index(self, position: int) -> K | None:
        """The key at a position in the input, or None if there is no such position.

        Raises fks.Error unless the image was built with `ordered=True`.
        """
        key: K | None = self._keys_at_objects([position])[0]
        return key

    @classmethod
    def _from_iterable(cls, keys: abc.Iterable[T]) -> frozenset[T]:
        return frozenset(keys)

    def __repr__(self) -> str:
        return self._describe(grouped(self.key_type), self._first_few(map(_short, self)))


class _ValuesView(abc.ValuesView[V]):
    __slots__ = ()
    _mapping: Map[Any, V]

    def __iter__(self) -> abc.Iterator[V]:
        return self._mapping._values()


class _ItemsView(abc.ItemsView[K, V]):
    __slots__ = ()
    _mapping: Map[K, V]

    def __iter__(self) -> abc.Iterator[tuple[K, V]]:
        return self._mapping._items()


def open(image: str | os.PathLike[str] | bytes | bytearray | memoryview) -> Any:
    """Maps the image or the folder of shards at a path, or uses an image that is in bytes.

    It is a `Map`, or a `Set` if it has no values. A keyless image is a `KeylessMap` or a
    `KeylessSet`. Only headers are read: see `verify`.
    While it is open, the file may be replaced by a rename, as `build` does. As with `mmap`, it
    must not be cut short or written over.

    Raises OSError if the file cannot be read, and fks.Error if it is not an image.
    """
    if isinstance(image, bytes | bytearray | memoryview):
        source = _native.Source.hold(bytes(image))
    else:
        source = _native.Source.map(image)
    if source.is_keyless:
        return KeylessSet(source) if source.is_set else KeylessMap(source)
    return Set(source) if source.is_set else Map(source)


def _reopen(path: str, fingerprint: int) -> Any:
    """Opens an image for unpickling. Saved pickles refer to it, so its signature is fixed."""
    image = open(path)
    if image.fingerprint != fingerprint:
        raise Error(
            f"{path!r} has changed since it was opened\n"
            "  help: open it again, or put the old image back"
        )
    return image


def _short(item: object) -> str:
    import reprlib

    return reprlib.repr(item)
