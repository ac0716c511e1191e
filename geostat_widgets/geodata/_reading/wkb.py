"""Well-known binary. GEOS recurses into nested collections until the process dies."""

import struct
from collections.abc import Iterable
from contextlib import suppress

from ...core._messages import DataError

_MOST_DEPTH = 100
_HEADER_BYTES = 9
_POINT, _LINE, _POLYGON, _COLLECTION, _ARC = 1, 2, 3, 7, 8


def check_nesting(blobs: Iterable[object]) -> None:
    """Refuse shapes that hold collections within collections, on and on."""
    for blob in blobs:
        if isinstance(blob, bytes) and len(blob) > _MOST_DEPTH * _HEADER_BYTES:
            try:
                _skip(blob, 0, 0)
            except (struct.error, KeyError, IndexError):
                raise DataError(
                    "A shape is damaged or cut short. Export the layer again."
                ) from None


def has_arcs(blob: bytes) -> bool:
    """Tell a shape with a true curve from one that is merely of a type that allows curves."""
    kinds: set[int] = set()
    with suppress(struct.error, KeyError, IndexError):
        (flags,) = struct.unpack_from("<I" if blob[0] else ">I", blob, 1)
        if (flags & 0xFFFF) % 1000 >= _COLLECTION:
            _skip(blob, 0, 0, kinds)
    return _ARC in kinds


def _skip(blob: bytes, at: int, depth: int, kinds: set[int] | None = None) -> int:
    """Give the place where the shape that starts at ``at`` ends, and gather its ``kinds``."""
    if depth > _MOST_DEPTH:
        raise DataError("A shape nests collections too deeply. Export it as plain polygons.")
    whole = {0: ">I", 1: "<I"}[blob[at]]
    (flags,) = struct.unpack_from(whole, blob, at + 1)
    extra, kind = divmod(flags & 0xFFFF, 1000)
    if kinds is not None:
        kinds.add(kind)
    has_z, has_m = extra in (1, 3) or flags >> 31 & 1, extra in (2, 3) or flags >> 30 & 1
    vertex = 8 * (2 + has_z + has_m)
    at += 5 + 4 * (flags >> 29 & 1)
    if kind == _POINT:
        return at + vertex
    (count,) = struct.unpack_from(whole, blob, at)
    at += 4
    if kind in (_LINE, _ARC):
        return at + count * vertex
    for _ in range(count):
        if kind == _POLYGON:
            at += 4 + struct.unpack_from(whole, blob, at)[0] * vertex
        else:
            at = _skip(blob, at, depth + 1, kinds)
    return at
