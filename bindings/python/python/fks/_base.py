"""What every kind of open image can do, whether or not it has its keys."""

from collections import abc
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar, overload

from fks import _arrow, _keys, _lookup, _native

K = TypeVar("K")
V = TypeVar("V")
T = TypeVar("T")


class Image(_native.Keys):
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

    def _get_array(self, keys: Any, default: object = None) -> Any:
        return _arrow.in_shape_of(keys, lambda flat: _keys.answers_for(self, flat, default))

    def _get_list(self, keys: abc.Iterable[object], default: object) -> list[Any]:
        # The letters of a str are keys of a table of characters, and bytes hold numbers.
        is_one_str = isinstance(keys, str) and self.key_type != "char"
        is_one_bytes = isinstance(keys, bytes) and self.key_type in (
            "str",
            "bytes",
            *_keys.NOTATIONS,
        )
        is_flat = isinstance(keys, tuple) and not any(isinstance(key, tuple) for key in keys)
        keys = keys if isinstance(keys, list | tuple | str | bytes) else list(keys)
        if is_one_str or is_one_bytes or (is_flat and len(keys) == len(self.key_fields) > 0):
            raise TypeError("get_many takes many keys: put this one in a list")
        _keys.check_objects(self, keys)
        return self._get_objects(keys, default)

    def _describe(self, types: str, contents: str) -> str:
        place = f" in {self.path!r}" if self.path else ""
        return f"<fks.{type(self).__name__}[{types}] of {len(self):,}{place}: {contents}>"

    def __reduce__(self) -> tuple[Any, ...]:
        from fks._image import _reopen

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


class MapBase(_native.Values, Image, Generic[K, V]):
    __slots__ = ()

    if TYPE_CHECKING:

        def __getitem__(self, key: object, /) -> V: ...
        @overload  # type: ignore[no-overload-impl]
        def get(self, key: object, default: None = None) -> V | None: ...
        @overload
        def get(self, key: object, default: T) -> V | T: ...

    @overload
    def get_many(self, keys: _arrow.Array, default: object = None) -> Any: ...
    @overload
    def get_many(self, keys: abc.Iterable[object]) -> list[V | None]: ...
    @overload
    def get_many(self, keys: abc.Iterable[object], default: T) -> list[V | T]: ...
    def get_many(self, keys: Any, default: Any = None) -> Any:
        """The value of each key, or `default` if it is absent. It is faster than a loop.

        Any iterable gives a list. An Arrow, pandas, polars or NumPy array gives an Arrow array, in
        which None is a null and a record is a struct. So does a frame or a table, if the keys have
        several fields. A column of lists gives lists of the same lengths, and a NumPy array of
        several dimensions gives a NumPy array of the same shape.
        """
        return (self._get_array if _arrow.is_array(keys) else self._get_list)(keys, default)


class SetBase(Image, Generic[K]):
    __slots__ = ()

    @overload
    def get_many(self, keys: _arrow.Array) -> Any: ...
    @overload
    def get_many(self, keys: abc.Iterable[object]) -> list[bool]: ...
    def get_many(self, keys: Any) -> Any:
        """Whether each key is in the set. The result has the form that `Map.get_many` gives."""
        return self._get_array(keys) if _arrow.is_array(keys) else self._get_list(keys, False)


def grouped(types: str) -> str:
    """Puts the types of several fields in parentheses, unless they are those of a list."""
    return f"({types})" if "," in types and not types.startswith("list[") else types
