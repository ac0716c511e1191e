"""From values to JSON. What JSON cannot say is an object with one key, its tag."""

import io
import math
from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from ...core._messages import notify
from .._reading import crs_text, limits
from .scalars import SCALARS, zone_name

PLAIN_KINDS = "biufcmM"
_MASKED = (pd.arrays.BooleanArray, pd.arrays.IntegerArray, pd.arrays.FloatingArray)


class Packer:
    """Turns values into JSON, and gathers their arrays as .npy files in ``members``.

    >>> Packer().pack((1, "a", float("inf")))
    {'tuple': [1, 'a', {'float': 'inf'}]}
    """

    def __init__(self) -> None:
        self.members: dict[str, bytes] = {}

    def pack(self, value: Any) -> Any:
        if isinstance(value, np.datetime64 | np.timedelta64):
            value = pd.Series([value]).iloc[0]
        elif isinstance(value, np.generic):
            value = value.item()
        finite = isinstance(value, float) and math.isfinite(value)
        if value is None or finite or isinstance(value, str | int):
            return value
        if isinstance(value, list):
            return [self.pack(item) for item in value]
        if isinstance(value, tuple):
            return {"tuple": self.pack(list(value))}
        if isinstance(value, Mapping):
            return {"dict": [[self.pack(key), self.pack(item)] for key, item in value.items()]}
        if isinstance(value, pd.DataFrame):
            return {"table": self._table(value)}
        if isinstance(value, np.ndarray):
            return self._array(value)
        if sparse.issparse(value):
            rows = sparse.csr_array(value)
            return {"sparse": self.pack([rows.data, rows.indices, rows.indptr, rows.shape])}
        if isinstance(value, shapely.Geometry):
            return {"shape": self.pack(value.wkb)}
        for tag, scalar in SCALARS.items():
            if isinstance(value, scalar.kind):
                return {tag: scalar.write(value)}
        notify(f"Values of the type {type(value).__name__} were saved as text.")
        return str(value)

    def _array(self, array: np.ndarray) -> dict[str, Any]:
        if array.dtype.kind not in PLAIN_KINDS:
            return {"objects": [self.pack(array.ravel().tolist()), list(array.shape)]}
        name, content = f"arrays/{len(self.members)}.npy", io.BytesIO()
        np.save(content, array, allow_pickle=False)
        self.members[name] = content.getvalue()
        return {"array": name}

    def _table(self, table: pd.DataFrame) -> dict[str, Any]:
        limits.check_shape(*table.shape)
        is_layer = isinstance(table, gpd.GeoDataFrame)
        return {
            "index": self._index(table.index),
            "names": self._index(table.columns),
            "columns": [self._column(column) for _, column in table.items()],
            "geometry": self.pack([table.active_geometry_name] if is_layer else []),
            "attrs": self.pack(table.attrs),
        }

    def _index(self, index: pd.Index) -> dict[str, Any]:
        names = self.pack(list(index.names))
        if isinstance(index, pd.RangeIndex):
            return {"names": names, "range": [index.start, index.stop, index.step]}
        levels = [self._column(index.get_level_values(k)) for k in range(index.nlevels)]
        return {"names": names, "levels": levels}

    def _column(self, column: pd.Series | pd.Index) -> dict[str, Any]:
        kind, cells = column.dtype, column.array
        if isinstance(kind, np.dtype):
            return {"kind": "numpy", "values": self.pack(column.to_numpy())}
        if kind.name == "geometry":
            blobs = [blob or b"" for blob in shapely.to_wkb(np.asarray(cells))]
            return {
                "kind": "geometry",
                "crs": crs_text(cells.crs),
                "lengths": self.pack(np.array(list(map(len, blobs)), dtype=np.int64)),
                "values": self.pack(np.frombuffer(b"".join(blobs), dtype=np.uint8)),
            }
        if isinstance(kind, pd.CategoricalDtype):
            levels = {"categories": self._column(kind.categories), "ordered": bool(kind.ordered)}
            return {"kind": "category", "values": self.pack(cells.codes), **levels}
        if isinstance(kind, pd.DatetimeTZDtype):
            moments = self.pack(cells.tz_convert(None).to_numpy())
            return {"kind": "zoned", "values": moments, "zone": zone_name(kind.tz)}
        if isinstance(cells, _MASKED):
            values = self.pack(cells.to_numpy(dtype=kind.numpy_dtype, na_value=0))
            return {"kind": "masked", "values": values, "missing": self.pack(cells.isna())}
        if isinstance(kind, pd.StringDtype):
            texts = cells.to_numpy(dtype=object, na_value=None).tolist()
            return {"kind": "string" if kind.na_value is pd.NA else "str", "values": texts}
        # Arrow's, sparse and other extension types keep their values, in the nearest plain type.
        objects = np.fromiter((None if cell is pd.NA else cell for cell in cells), dtype=object)
        return {"kind": "inferred", "values": self.pack(objects)}
