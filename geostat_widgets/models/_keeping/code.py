"""The code that makes an analysis again. Text from data appears in it only as quoted strings."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from traitlets import HasTraits

from ...core._messages import DataError, collecting_notices
from ...geodata._covariates import Covariates
from ...geodata._origin import Origin, dataset_names, digest, origin_of
from ...geodata._reading import crs_text
from .._live import Engine
from .._settings import Column, Layer
from .catalogue import public_names, public_type, setting_names, settings_of
from .saving import SUFFIX

SAVED_NAME = f"analysis{SUFFIX}"
_WIDTH = 88
_MOST_WRITTEN = 1000
"""The cells, coordinates or array items that are still written out in the code."""
_most_of_layer = ContextVar("most_of_layer", default=_MOST_WRITTEN)
_OPTIONS = "x y crs layer encoding decimal censored sentinels swap degrees model"
_OF_JOIN = ("time", "where", "repeated")
_IMPORTS = {
    "gpd": "import geopandas as gpd",
    "np": "import numpy as np",
    "sparse": "from scipy import sparse",
}
_GIVEN = "given"
"""The model of another program's files, whose tables are taken from it."""
_UPLOADED = "# Run this in the folder of the file that you opened."
_SAVED = f"""\
# What is taken from `saved` cannot be written out here, and is in no known file.
# Put your own in its place, or first keep it with Export > Save analysis or model.save.
saved = gw.load("{SAVED_NAME}")"""


class _UnwritableError(Exception):
    """A value has no short and exact spelling."""


@contextmanager
def writing_layers_up_to(size: int) -> Iterator[None]:
    """Within the block, code takes a layer of more cells and coordinates from the saved file."""
    token = _most_of_layer.set(size)
    try:
        yield
    finally:
        _most_of_layer.reset(token)


def to_python(model: HasTraits) -> str:
    kind, dataset, writer = public_type(model), Engine.of(model).dataset, _Writer()
    data = writer.code_or(dataset.as_read, "saved.data")
    units = dataset.data.attrs.get("units")
    if units and "gpd" in writer.needs:
        data += f'\ndata.attrs["units"] = {writer.code_or(units, "{}")}'
    for name in ("roles", "joined"):
        if about := dataset.as_read.attrs.get(name):
            data += f'\ndata.attrs["{name}"] = {writer.code_or(about, "{}")}'
    settings = [
        f"{name}={writer.code_or(value, f'saved.{name}')}"
        for name, value in needed_settings(model).items()
    ]
    panel = kind.__name__.removesuffix("Model") + "Panel"
    imports = [line for name, line in _IMPORTS.items() if name in writer.needs]
    before = [_UPLOADED] * ("upload" in writer.needs)
    before += [line for line in writer.needs if line.startswith(f"{_GIVEN} = ")]
    blocks = [
        "\n".join([*imports, "import geostat_widgets as gw"]),
        _SAVED if "saved" in writer.needs else "",
        "\n".join([*before, f"data = {data}"]),
        _call(f"model = gw.{kind.__name__}", ["data", *settings]),
        f"gw.{panel}(model)" if panel in public_names() else "",
    ]
    return "\n\n".join(filter(None, blocks)) + "\n"


def needed_settings(model: HasTraits) -> dict[str, Any]:
    """Give the settings that a new model would not arrive at by itself, with the columns first."""
    kind, data = public_type(model), Engine.of(model).dataset.as_read
    traits, everything = kind.class_traits(), settings_of(model)
    names = sorted(setting_names(kind), key=lambda name: not isinstance(traits[name], Column))
    changed = [name for name in names if not _equal(everything[name], traits[name].default())]
    # Columns and layers are always named. The other defaults can follow from them.
    needed = {name for name in changed if isinstance(traits[name], Column | Layer)}
    for _ in range(3):
        try:
            with collecting_notices():
                trial = settings_of(kind(data, **{name: everything[name] for name in needed}))
        except DataError:
            if needed.issuperset(changed):
                break
            needed.update(changed)
            continue
        others = set(differing(trial, everything))
        if others <= needed:
            break
        needed |= others
    else:
        needed.update(changed)
    return {name: everything[name] for name in names if name in needed}


def differing(first: dict[str, Any], second: dict[str, Any]) -> list[str]:
    """Name those of the first settings that have another value among the second."""
    return [name for name, value in first.items() if not _equal(value, second[name])]


def _equal(a: Any, b: Any) -> bool:
    if isinstance(a, pd.DataFrame) and isinstance(b, pd.DataFrame):
        return digest(a) == digest(b)
    if sparse.issparse(a) and sparse.issparse(b):
        return bool(a.shape == b.shape and not (a != b).nnz)
    if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
        return np.array_equal(a, b, equal_nan=a.dtype.kind == b.dtype.kind == "f")
    plain = str | int | float | tuple
    return a is b or (isinstance(a, plain) and isinstance(b, plain) and a == b)


class _Writer:
    """Spells values, and remembers what the code then needs above it."""

    def __init__(self) -> None:
        self.needs: set[str] = set()

    def code_or(self, value: Any, fallback: str) -> str:
        writer = _Writer()
        try:
            code = writer.code(value)
        except _UnwritableError:
            self.needs.add("saved")
            return fallback
        self.needs |= writer.needs
        return code

    def code(self, value: Any) -> str:
        if isinstance(value, np.generic) and value.dtype.kind in "biufU":
            value = value.item()
        if value is None or type(value) in (bool, int):
            return repr(value)
        if type(value) is float:
            return repr(value) if math.isfinite(value) else f'float("{value}")'
        if isinstance(value, str):
            text = str.__repr__(value)
            return text if '"' in value or "'" in value else f'"{text[1:-1]}"'
        if isinstance(value, tuple | list):
            _check_size(len(value))
            items = _filled([self.code(item) for item in value])
            return (
                f"[{items}]" if isinstance(value, list) else f"({items}{',' * (len(value) == 1)})"
            )
        if isinstance(value, dict):
            return (
                "{" + ", ".join(f"{self.code(k)}: {self.code(v)}" for k, v in value.items()) + "}"
            )
        if isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and value.size:
            _check_size(value.size)
            self.needs.add("np")
            return f'np.array({self.code(value.tolist())}, dtype="{value.dtype.name}")'
        if sparse.issparse(value):
            self.needs.add("sparse")
            cells = sparse.coo_array(value)
            parts = (cells.data.tolist(), (cells.row.tolist(), cells.col.tolist()))
            return _call("sparse.csr_array", [self.code(parts), f"shape={self.code(cells.shape)}"])
        if isinstance(value, Covariates) and value.file is not None:
            self.needs |= {"upload"} if value.uploaded else set()
            return self.code(value.file)
        if isinstance(value, gpd.GeoDataFrame):
            # An origin can come from a saved file, so nothing about its shape is sure.
            with suppress(_UnwritableError, KeyError, TypeError, AttributeError):
                return self._fetched(origin_of(value) or {})
            return self._written_out(value)
        if isinstance(value, pd.DataFrame):
            with suppress(KeyError, TypeError, AttributeError):
                return self._given(origin_of(value) or {})
        raise _UnwritableError

    def _fetched(self, origin: Origin) -> str:
        if origin["kind"] == "dataset" and origin["name"] in dataset_names():
            return f"gw.datasets.{origin['name']}()"
        if origin["kind"] == "read":
            return _call("gw.read", self._file(origin))
        if origin["kind"] != "join":
            return self._given(origin)
        table = origin["table"]
        source, *options = self._file(table) if table["kind"] == "table" else [self._fetched(table)]
        keys = [self.code(origin["key"]), self.code(origin["table_key"])]
        given = origin.get("options", {})
        options += [f"{name}={self.code(given[name])}" for name in _OF_JOIN if name in given]
        return _call("gw.join", [self._fetched(origin["polygons"]), source, *keys, *options])

    def _given(self, origin: Origin) -> str:
        kind, part = origin["kind"], origin["part"]
        if kind not in ("satscan", "flexscan") or part not in ("data", "censuses", "centres"):
            raise _UnwritableError
        self.needs.add(_call(f"{_GIVEN} = gw.ScanModel.from_{kind}", self._file(origin)))
        return f"{_GIVEN}.{part}"

    def _file(self, origin: Origin) -> list[str]:
        if origin["uploaded"]:
            self.needs.add("upload")
        options = origin["options"]
        chosen = (
            f"{name}={self.code(options[name])}" for name in _OPTIONS.split() if name in options
        )
        return [self.code(origin["file"]), *chosen]

    def _written_out(self, layer: gpd.GeoDataFrame) -> str:
        shapes = np.asarray(layer.geometry.values)
        table = pd.DataFrame(layer).drop(columns=[layer.geometry.name])
        _check_size(
            table.size + int(shapely.get_num_coordinates(shapes).sum()), _most_of_layer.get()
        )
        if layer.geometry.name != "geometry" or layer.index.names != [None]:
            raise _UnwritableError
        self.needs.add("gpd")
        columns = [
            f"{self.code(name)}: {self.code(cells.tolist())}" for name, cells in table.items()
        ]
        # shapely's WKT stops at 16 decimals, which is not always the same number again.
        texts = shapely.to_wkt(shapes, rounding_precision=-1)
        reader = "from_wkt"
        if (shapely.to_wkb(shapely.from_wkt(texts)) != shapely.to_wkb(shapes)).any():
            texts, reader = shapely.to_wkb(shapes, hex=True), "from_wkb"
        geometry = f"gpd.GeoSeries.{reader}({self.code(texts.tolist())})"
        if (shapely.get_type_id(shapes) == 0).all() and not shapely.is_empty(shapes).any():
            xy = shapely.get_coordinates(shapes).T.tolist()
            geometry = _call("gpd.points_from_xy", [self.code(axis) for axis in xy])
        parts = [_enclosed("{", columns, "}")] if columns else []
        parts += [f"geometry={geometry}", f"crs={self.code(crs_text(layer.crs))}"]
        code = _call("gpd.GeoDataFrame", parts)
        if layer.columns[-1] != "geometry":
            code += f"[{self.code(list(layer.columns))}]"
        if not layer.index.equals(pd.RangeIndex(len(layer))):
            code += f".set_axis({self.code(layer.index.tolist())})"
        if any(kind.name == "category" for kind in table.dtypes):
            raise _UnwritableError
        usual = ("int64", "float64", "bool", "object", "str")
        if unusual := {name: k.name for name, k in table.dtypes.items() if k.name not in usual}:
            code += f".astype({self.code(unusual)})"
        if layer.attrs.get("sentinels_kept"):
            code = _call("gw.read", [code, 'sentinels="keep"'])
        return code


def _check_size(count: int, most: int = _MOST_WRITTEN) -> None:
    if count > most:
        raise _UnwritableError


def _filled(items: list[str]) -> str:
    """Join items with commas, on as many full lines as they need."""
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + len(item) < _WIDTH - 16:
            lines[-1] += f", {item}"
        else:
            lines.append(item)
    return "".join(lines) if len(lines) < 2 else "\n    " + ",\n    ".join(lines) + "\n"


def _call(function: str, arguments: list[str]) -> str:
    return _enclosed(f"{function}(", arguments, ")")


def _enclosed(opening: str, items: list[str], closing: str) -> str:
    line = f"{opening}{', '.join(items)}{closing}"
    if len(line) <= _WIDTH and "\n" not in line:
        return line
    lines = "".join(f"\n{item}," for item in items).replace("\n", "\n    ")
    return f"{opening}{lines}\n{closing}"
