"""Static dictionaries that open at once, and that processes share.

`build` compiles a fixed set of keys into an image, and `open` maps one as a `Map` or a `Set`.
"""

from fks._build import Summary, build
from fks._image import Map, Set, open
from fks._keyless import KeylessMap, KeylessSet
from fks._native import Column, Error
from fks._warnings import InputWarning

__all__ = [
    "Column",
    "Error",
    "InputWarning",
    "KeylessMap",
    "KeylessSet",
    "Map",
    "Set",
    "Summary",
    "build",
    "open",
]
