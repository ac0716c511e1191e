"""From JSON back to values. The JSON may be a stranger's: only the tags listed here do anything."""

import io
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from .._reading import check_nesting, embedded_crs, limits
from .packer import PLAIN_KINDS
from .scalars import SCALARS, zone_named


class Unpacker:
    """Undoes `Packer`. What is damaged raises whichever error it runs into.

    ``fetch`` gives a member's bytes. Unless ``trusted``, no CRS may name a file.
    """

    def __init__(self, fetch: Callable[[str], bytes], *, trusted: bool) -> None:
        self._fetch, self._trusted = fetch, trusted

    def unpack(self, packed: Any) -> Any:
        if isinstance(packed, list):
            return [self.unpack(item) for item in packed]
        if not isinstance(packed, dict):
            return packed
        ((tag, content),) = packed.items()
        match tag:
            case "tuple":
                return tuple(self.unpack(content))
            case "dict":
                return dict(self.unpack(content))
            case "table":
                return self._table(content)
            case "array":
                return self._array(content)
            case "objects":
                return np.fromiter(self.unpack(content[0]), dtype=object).reshape(content[1])
            case "sparse":
                *parts, shape = self.unpack(content)
                limits.check_shape(max(shape))
                matrix = sparse.csr_array(tuple(parts), shape=shape)
                matrix.check_format(full_check=True)
                return matrix
            case "shape":
                return _shapes([self.unpack(content)])[0]
        return SCALARS[tag].read(content)

    def _array(self, name: str) -> np.ndarray:
        content = self._fetch(name)
        stream = io.BytesIO(content)
        np.lib.format.read_magic(stream)
        shape, by_column, kind = np.lib.format.read_array_header_1_0(stream)
        if kind.kind not in PLAIN_KINDS:
            raise TypeError(kind)
        limits.check_unzipped(max(shape, default=0))
        # Taken from the bytes that are there, so that a header cannot claim more memory.
        flat = np.frombuffer(content, kind, offset=stream.tell()).astype(kind.newbyteorder("="))
        return flat.reshape(shape, order="F" if by_column else "C")

    def _table(self, packed: dict[str, Any]) -> pd.DataFrame:
        index, names = self._index(packed["index"]), self._index(packed["names"])
        limits.check_shape(len(index), len(packed["columns"]))
        table = pd.DataFrame(dict(enumerate(map(self._column, packed["columns"]))))
        table.index, table.columns = index, names
        for name in self.unpack(packed["geometry"]):
            table = gpd.GeoDataFrame(table, geometry=name)
        table.attrs = self.unpack(packed["attrs"])
        return table

    def _index(self, packed: dict[str, Any]) -> pd.Index:
        names = self.unpack(packed["names"])
        if "range" in packed:
            return pd.RangeIndex(*packed["range"], name=names[0])
        levels = [self._column(level) for level in packed["levels"]]
        if len(levels) > 1:
            return pd.MultiIndex.from_arrays(levels, names=names)
        return pd.Index(levels[0], dtype=levels[0].dtype, name=names[0], tupleize_cols=False)

    def _column(self, packed: dict[str, Any]) -> pd.Series:
        values = self.unpack(packed["values"])
        match packed["kind"]:
            case "numpy":
                return pd.Series(values, dtype=values.dtype)
            case "geometry":
                ends, joined = np.cumsum(self.unpack(packed["lengths"])), values.tobytes()
                limits.check_shape(len(ends))
                if (np.diff(ends, prepend=0) < 0).any():
                    raise ValueError("Shapes overlap.")
                blobs = [joined[start:end] or None for start, end in pairwise([0, *ends.tolist()])]
                crs = packed["crs"] and embedded_crs(packed["crs"], trusted=self._trusted)
                return pd.Series(gpd.array.from_shapely(_shapes(blobs), crs=crs))
            case "category":
                names = self._column(packed["categories"])
                kind = pd.CategoricalDtype(pd.Index(names, dtype=names.dtype), packed["ordered"])
                return pd.Series(pd.Categorical.from_codes(values, dtype=kind))
            case "zoned":
                return (
                    pd.Series(values)
                    .dt.tz_localize("UTC")
                    .dt.tz_convert(zone_named(packed["zone"]))
                )
            case "masked":
                return pd.Series(pd.array(values)).mask(self.unpack(packed["missing"]))
            case "string":
                return pd.Series(values, dtype="string")
            case "str":
                return pd.Series(values, dtype=pd.Series([""]).dtype)
            case "inferred":
                return pd.Series(values, dtype=object).infer_objects()
        raise ValueError(packed["kind"])


def _shapes(blobs: list[Any]) -> np.ndarray:
    if not all(blob is None or isinstance(blob, bytes) for blob in blobs):
        raise TypeError("A shape is not binary.")
    check_nesting(blobs)
    return shapely.from_wkb(np.fromiter(blobs, dtype=object))
