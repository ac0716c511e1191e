"""A source opened once, from which tables and layers are built with any choices."""

import os
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

from ...core._messages import DataError, collecting_notices, first_few, notify
from .._origin import stamp
from . import limits, locating
from .columns import axis_of, coordinate_pairs, find_column, unit_in, value_columns
from .crs import crs_text, go_without_crs, parse_crs
from .numeric import Scan, convert_numbers
from .source import File, Parsed, Upload, as_file
from .suspects import find_sentinels, settle_censored, settle_sentinels
from .swaps import why_swapped


@dataclass(frozen=True)
class Proposal:
    """What a dialog offers first. ``x``, ``y`` and ``geometry`` are None for a plain table."""

    x: Hashable | None = None
    y: Hashable | None = None
    geometry: Hashable | None = None
    value: Hashable | None = None
    crs: CRS | None = None
    swap: str | None = None
    """Why x and y look swapped, if they do."""


@contextmanager
def recording(attrs: dict[Any, Any], earlier: Sequence[str] = ()) -> Iterator[None]:
    """Give the block's notices that ``attrs`` does not hold yet, and add them to it."""
    with collecting_notices() as given:
        yield
    known = tuple(attrs.get("notices", ()))
    fresh = [text for text in dict.fromkeys([*earlier, *given]) if text not in known]
    if fresh:
        attrs["notices"] = (*known, *fresh)
    for text in fresh:
        notify(text)


@dataclass(frozen=True, eq=False)
class RawTable:
    """A parsed source. In ``frame``, censored cells are NaN and sentinels are still there."""

    name: str
    frame: pd.DataFrame = field(repr=False)
    layers: tuple[str, ...]
    layer: str | None
    units: dict[Any, str]
    censored: dict[Hashable, Scan] = field(repr=False)
    sentinels: dict[Hashable, tuple[float, ...]]
    notices: tuple[str, ...]
    decimal: str
    trusted: bool
    is_own_layer: bool
    """A GeoDataFrame from memory, whose geometry is taken as it is."""
    origin: dict[str, Any] | None = None
    """The file's name and the options that it was opened with, if it has a name."""
    crs_fault: DataError | None = None

    @cached_property
    def proposal(self) -> Proposal:
        geometry, x, y = self._default_columns()
        frame = self.frame.copy(deep=False)
        frame.attrs = {"coordinates": (x, y)}
        offer = Proposal(x, y, geometry, next(iter(value_columns(frame)), None))
        with collecting_notices():
            try:
                settle_sentinels(frame, self.sentinels, "missing")
                places = self._places(frame, geometry, x, y, None)
            except DataError:
                return offer
        return replace(offer, crs=places.crs, swap=why_swapped(places.x, places.y, places.crs))

    def table(
        self, *, censored: str = "missing", sentinels: str | Sequence[float] = "missing"
    ) -> pd.DataFrame:
        """Give the table without placing its rows, as for a join."""
        attrs = self._attrs()
        with recording(attrs, self.notices):
            frame = self._settled(attrs, censored, sentinels)
        frame.attrs = attrs
        self._stamp(frame, "table", censored, sentinels)
        return frame

    def build(
        self,
        *,
        x: Any = None,
        y: Any = None,
        crs: Any = None,
        swap: bool | None = None,
        censored: str = "missing",
        sentinels: str | Sequence[float] = "missing",
    ) -> gpd.GeoDataFrame:
        """Give the layer; the keywords are those of `read`."""
        attrs, chosen = self._attrs(), x is not None or y is not None
        with recording(attrs, self.notices):
            frame = self._settled(attrs, censored, sentinels)
            crs = None if crs is None or crs == "" else parse_crs(crs, trusted=self.trusted)
            if crs is None and self.crs_fault:
                go_without_crs(self.crs_fault)
            geometry, x, y = self._chosen_columns(x, y)
            own = getattr(frame[geometry].values, "crs", None) if geometry is not None else None
            if crs and own and not crs.equals(own, ignore_axis_order=True):
                notify(f"The data's CRS, {own.name}, was replaced by {crs.name}; nothing moved.")
            if self.is_own_layer and _is_active(frame, geometry) and not swap:
                layer = frame if crs is None else frame.set_crs(crs, allow_override=True)
            else:
                places = self._places(frame, geometry, x, y, crs)
                layer = _with_shapes(frame, geometry, locating.checked(places, frame.index, swap))
                attrs["coordinates"] = () if geometry is not None else (y, x) if swap else (x, y)
        layer.attrs = attrs
        columns = {"x": x, "y": y} if chosen else {}
        self._stamp(layer, "read", censored, sentinels, **columns, crs=crs_text(crs), swap=swap)
        return layer

    def _stamp(self, frame: Any, kind: str, censored: str, sentinels: Any, **options: Any) -> None:
        if self.origin is not None:
            marks = sentinels if isinstance(sentinels, str) else np.ravel(sentinels).tolist()
            settled = {"censored": censored, "sentinels": marks}
            options |= {name: choice for name, choice in settled.items() if choice != "missing"}
            options = self.origin["options"] | options
            given = {name: choice for name, choice in options.items() if choice is not None}
            stamp(frame, **self.origin | {"kind": kind, "options": given})

    def _attrs(self) -> dict[Any, Any]:
        attrs = dict(self.frame.attrs)
        if not self.is_own_layer:
            attrs.setdefault("notices", ())
        if self.units or not self.is_own_layer:
            attrs["units"] = self.units | attrs.get("units", {})
        return attrs

    def _settled(self, attrs: dict[Any, Any], censored: str, sentinels: Any) -> Any:
        frame = self.frame.copy()
        settle_censored(frame, self.censored, censored)
        kept = settle_sentinels(frame, self.sentinels, sentinels)
        if kept:
            attrs["sentinels_kept"] = (*attrs.get("sentinels_kept", ()), *kept)
        return frame

    def _default_columns(self) -> tuple[Any, Any, Any]:
        geometry = locating.geometry_column(self.frame)
        pairs = [] if geometry is not None else coordinate_pairs(self.frame.columns)
        filled = [pair for pair in pairs if self.frame[list(pair)].notna().any().all()]
        x, y = next(iter(filled + pairs), (None, None))
        return geometry, x, y

    def _chosen_columns(self, x: Any, y: Any) -> tuple[Any, Any, Any]:
        if x is not None and y is not None:
            return None, find_column(self.frame, x), find_column(self.frame, y)
        geometry, usual_x, usual_y = self._default_columns()
        if x is None and y is None:
            if usual_x is not None and any(
                (axis_of(n) or "  ")[1] == 2 for n in (usual_x, usual_y)
            ):
                notify(f"The columns {usual_x!r} and {usual_y!r} were taken as x and y.")
            return geometry, usual_x, usual_y
        if usual_x is None:
            raise DataError("Only one coordinate column is named. Give both x and y.")
        return self._chosen_columns(usual_x if x is None else x, usual_y if y is None else y)

    def _places(self, frame: Any, geometry: Any, x: Any, y: Any, crs: Any) -> locating.Places:
        if geometry is not None:
            return locating.from_geometry(frame[geometry], crs)
        if x is None:
            raise DataError(
                f"No coordinate columns were found among: {first_few(frame.columns, 20)}. Choose "
                "them with x= and y=, by name or number, or join the table to polygons."
            )
        return locating.from_columns(frame, x, y, crs, self.decimal)


def _is_active(layer: gpd.GeoDataFrame, column: Hashable | None) -> bool:
    return column is not None and column == layer.active_geometry_name


def _with_shapes(frame: pd.DataFrame, source: Hashable | None, shapes: Any) -> gpd.GeoDataFrame:
    table = pd.DataFrame(frame)
    if source is not None:
        table = table.drop(columns=[source])
    elif isinstance(frame, gpd.GeoDataFrame):
        table = table.drop(columns=[frame.active_geometry_name], errors="ignore")
    table = table.rename(columns={"geometry": "geometry_text"})
    return gpd.GeoDataFrame(table, geometry=shapes)


def open_source(
    source: Any,
    *,
    layer: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> RawTable:
    """Parse anything that `read` takes, an `Upload`, or a list of uploads that belong together.

    Notices are held back until a table or a layer is built.
    """
    if decimal not in (None, ".", ","):
        raise DataError(f'decimal={decimal!r} is unknown. Use "." or ",".')
    if isinstance(source, gpd.GeoSeries):
        source = gpd.GeoDataFrame(geometry=source.rename("geometry"))
    in_memory = isinstance(source, pd.DataFrame)
    with collecting_notices() as notices:
        name, parsed = ("data", Parsed(source)) if in_memory else _parse(source, layer, encoding)
        columns = parsed.frame.columns
        if not in_memory:
            parsed.frame.attrs = {}
        if not len(parsed.frame):
            raise DataError("The table has no rows. Check the file, or the filter that made it.")
        if columns.has_duplicates:
            twice = first_few(columns[columns.duplicated()])
            raise DataError(f"Several columns have the same name: {twice}. Rename them.")
        frame, censored, units, mark = convert_numbers(parsed, decimal, in_memory=in_memory)
    is_own_layer = isinstance(source, gpd.GeoDataFrame)
    if not is_own_layer:
        numeric = (name for name, kind in frame.dtypes.items() if kind.kind in "iuf")
        units |= {name: unit for name in numeric if (unit := unit_in(name))}
    kept = frame.attrs.get("sentinels_kept", ())
    return RawTable(
        name=name,
        frame=frame,
        layers=parsed.layers,
        layer=parsed.layer,
        crs_fault=parsed.crs_fault,
        units=units | dict(parsed.units),
        censored=censored,
        sentinels={key: marks for key, marks in find_sentinels(frame).items() if key not in kept},
        notices=tuple(notices),
        decimal=mark,
        trusted=not isinstance(source, Upload | list | tuple),
        is_own_layer=is_own_layer,
        origin=_origin(source, name, parsed, layer=layer, encoding=encoding, decimal=decimal),
    )


def _origin(source: Any, name: str, parsed: Parsed, **options: Any) -> dict[str, Any] | None:
    if isinstance(source, str | os.PathLike):
        return {"file": os.fsdecode(source), "uploaded": False, "options": options}
    if not isinstance(source, Upload | list | tuple):
        return None
    if not isinstance(source, Upload) and any(part.name == parsed.layer for part in source):
        name, options["layer"] = str(parsed.layer), None
    return {"file": name, "uploaded": True, "options": options}


def _parse(source: Any, layer: str | int | None, encoding: str | None) -> tuple[str, Parsed]:
    from . import formats

    if isinstance(source, list | tuple) and source and all(isinstance(s, Upload) for s in source):
        if len(source) > 1:
            limits.check_size(sum(len(upload.content) for upload in source))
            contents = {upload.name: bytes(upload.content) for upload in source}
            whole = File("", b"", layer=layer, encoding=encoding)
            name = next((n for n in contents if n.lower().endswith(".shp")), source[0].name)
            return name, formats.parse_one_of(contents, contents.__getitem__, whole)
        source = source[0]
    file = as_file(source)
    return file.name, formats.parse(replace(file, layer=layer, encoding=file.encoding or encoding))
