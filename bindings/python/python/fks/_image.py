"""`Map` and `Set`, which make an image behave like a built-in collection."""

import os
from collections import abc
from itertools import islice
from typing import TYPE_CHECKING, Any, Self, TypeVar, overload

from fks import _arrow, _keys, _lookup, _native
from fks._native import Error

K = TypeVar("K")
V = TypeVar("V")
T = TypeVar("T")


class _Image(_native.Keys):
    __slots__ = ()

    def stats(self) -> dict[str, Any]:
        """The types, the sizes and the FKS bounds, as `fks stats --json` prints them."""
        import json

        stats: dict[str, Any] = json.loads(self._stats())
        return stats

    def lookup(self, keys: Any) -> Any:
        """Looks up a series or a frame, and returns one of the same kind with the same rows.

        A map gives the value of each key, or a null if it is absent. A set gives a mask of
        booleans. The columns of a frame are the fields of the keys, in order. A map then gives a
        frame with a column for each field of its records, or else with the one column "value".
        """
        return _lookup.lookup(self, keys)

    def _get_array(self, keys: Any) -> Any:
        return _arrow.exported(_keys.answers_for(self, keys))

    def _get_list(self, keys: abc.Iterable[object], default: object) -> list[Any]:
        # The letters of a str are keys of a table of characters, and bytes hold numbers.
        is_one_str = isinstance(keys, str) and self.key_type != "char"
        is_one_bytes = isinstance(keys, bytes) and self.key_type in ("str", "bytes")
        is_flat = isinstance(keys, tuple) and not any(isinstance(key, tuple) for key in keys)
        keys = keys if isinstance(keys, list | tuple | str | bytes) else list(keys)
        if is_one_str or is_one_bytes or (is_flat and len(keys) == len(self.key_fields) > 0):
            raise TypeError("get_many takes many keys: put this one in a list")
        _keys.check_objects(self, keys)
        return self._get_objects(keys, default)

    def _describe(self, types: str, entries: abc.Iterable[str]) -> str:
        try:
            shown = ", ".join([*islice(entries, 3), *["..."] * (len(self) > 3)])
        except Error:
            shown = "damaged"
        place = f" in {self.path!r}" if self.path else ""
        return f"<fks.{type(self).__name__}[{types}] of {len(self):,}{place}: {{{shown}}}>"

    def __reduce__(self) -> tuple[Any, ...]:
        if self.path is None:
            raise TypeError(
                "cannot pickle an image that was opened from bytes: "
                "write them to a file and open that, so that its path can be sent"
            )
        return _reopen, (self.path, self.fingerprint)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self


class Map(_native.Values, _Image, abc.Mapping[K, V]):
    """A read-only mapping in an image, from `fks.open`.

    A key that the image's type cannot hold is absent. Iteration is in input order if the image
    was built with `ordered=True`.
    """

    __module__ = "fks"
    __slots__ = ()

    if TYPE_CHECKING:

        def __getitem__(self, key: object, /) -> V: ...
        def __iter__(self) -> abc.Iterator[K]: ...
        @overload  # type: ignore[no-overload-impl]
        def get(self, key: object, default: None = None) -> V | None: ...
        @overload
        def get(self, key: object, default: T) -> V | T: ...

    @overload
    def get_many(self, keys: _arrow.Array) -> Any: ...
    @overload
    def get_many(self, keys: abc.Iterable[object]) -> list[V | None]: ...
    @overload
    def get_many(self, keys: abc.Iterable[object], default: T) -> list[V | T]: ...
    def get_many(self, keys: Any, default: Any = None) -> Any:
        """The value of each key, several times faster than a loop.

        Any iterable gives a list, with `default` for an absent key. An Arrow, pandas, polars or
        NumPy array gives an Arrow array, with a null for each. So does a frame or a table, if the
        keys have several fields. In an Arrow array, a record is a struct.
        """
        if not _arrow.is_array(keys):
            return self._get_list(keys, default)
        if default is not None:
            raise TypeError("an array's absent keys are null: use fill_null on the result")
        return self._get_array(keys)

    def values(self) -> abc.ValuesView[V]:
        return _ValuesView(self)

    def items(self) -> abc.ItemsView[K, V]:
        return _ItemsView(self)

    def __repr__(self) -> str:
        entries = (f"{_short(key)}: {_short(value)}" for key, value in self.items())
        return self._describe(f"{_grouped(self.key_type)}, {_grouped(self.value_type)}", entries)


class Set(_Image, abc.Set[K]):
    """A read-only set in an image, from `fks.open`. Its operators give a `frozenset`."""

    __module__ = "fks"
    __slots__ = ()

    if TYPE_CHECKING:

        def __iter__(self) -> abc.Iterator[K]: ...

    @overload
    def get_many(self, keys: _arrow.Array) -> Any: ...
    @overload
    def get_many(self, keys: abc.Iterable[object]) -> list[bool]: ...
    def get_many(self, keys: Any) -> Any:
        """Whether each key is in the set: as a list, or for an array as an Arrow array."""
        return self._get_array(keys) if _arrow.is_array(keys) else self._get_list(keys, False)

    @classmethod
    def _from_iterable(cls, keys: abc.Iterable[T]) -> frozenset[T]:
        return frozenset(keys)

    def __repr__(self) -> str:
        return self._describe(_grouped(self.key_type), map(_short, self))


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

    It is a `Map`, or a `Set` if it has no values. Only headers are read: see `verify`.
    While it is open, the file may be replaced by a rename, as `build` does. As with `mmap`, it
    must not be cut short or written over.

    Raises OSError if the file cannot be read, and fks.Error if it is not an image.
    """
    if isinstance(image, bytes | bytearray | memoryview):
        source = _native.Source.hold(bytes(image))
    else:
        source = _native.Source.map(image)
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


def _grouped(types: str) -> str:
    """Puts the types of several fields in parentheses, unless they are those of a list."""
    return f"({types})" if "," in types and not types.startswith("list[") else types


def _short(item: object) -> str:
    import reprlib

    return reprlib.repr(item)
