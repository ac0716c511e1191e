"""A source opened once, from which tables and layers are built with any choices."""

import os
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

from ...core._messages import DataError, collecting_notices, first_few, notify
from .._numbering import FIRST_ROW
from .._origin import stamp
from . import limits, locating, misplaced
from .columns import unit_in
from .crs import crs_text, go_without_crs, parse_crs
from .findings import counting_from
from .layout import TextTable
from .numeric import Written, convert_numbers, report_cells, tidy_text
from .placing import choose_placing, default_placing
from .remedies import offer_rereading
from .scanning import Scan
from .source import File, Parsed, Upload, as_file
from .suspects import find_sentinels, settle_censored, settle_sentinels
from .swaps import why_swapped


@dataclass(frozen=True)
class Proposal:
    """What a dialog offers first. ``x``, ``y`` and ``geometry`` are None for a plain table."""

    x: Hashable | None = None
    y: Hashable | None = None
    geometry: Hashable | None = None
    crs: CRS | None = None
    swap: str | None = None
    """Why x and y look swapped, if they do."""
    zeros: int = 0
    """The rows at (0, 0) that have no place unless sentinels are kept."""


@contextmanager
def recording(attrs: dict[Any, Any], earlier: Sequence[str] = ()) -> Iterator[None]:
    """Give the block's notices that ``attrs`` does not hold yet, and add them to it."""
    with collecting_notices() as given, counting_from(attrs.get("first_row")):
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
    written: Mapping[Hashable, Written] = field(default_factory=dict, repr=False)
    labels: Mapping[Hashable, str] = field(default_factory=dict)
    packed: tuple[str, ...] = ()
    """The columns that the file's first column was split into."""

    @cached_property
    def proposal(self) -> Proposal:
        with collecting_notices():
            placing = default_placing(self.frame, self.units, self.decimal, None)
            frame = self.frame.copy(deep=False)
            frame.attrs = {"coordinates": placing.columns}
            shapes = placing.mesh if placing.geometry is None else placing.geometry
            offer = Proposal(placing.x, placing.y, shapes)
            try:
                settle_sentinels(frame, self.sentinels, "missing")
                places = placing.places(frame, None, self.decimal, None)
            except DataError:
                return offer
        zeros = misplaced.stray_zeros(*places.points(), places.crs)
        places = places.without(zeros) if zeros.any() else places
        swap = why_swapped(places.x, places.y, places.crs)
        return replace(offer, crs=places.crs, swap=swap, zeros=int(zeros.sum()))

    def with_keys(self, *names: Hashable) -> "RawTable":
        """Give the source with these columns as they are written: a key loses no cell."""
        frame = self.frame.copy(deep=False)
        for name in self.written.keys() & names:
            frame[name] = tidy_text(self.written[name].cells)
        return replace(
            self,
            frame=frame,
            written={name: cells for name, cells in self.written.items() if name not in names},
            censored={name: cells for name, cells in self.censored.items() if name not in names},
            sentinels={name: marks for name, marks in self.sentinels.items() if name not in names},
        )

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
            placing = choose_placing(frame, self.units, self.decimal, crs, x, y)
            geometry, x, y = placing.geometry, placing.x, placing.y
            own = getattr(frame[geometry].values, "crs", None) if geometry is not None else None
            if crs and own and not crs.equals(own, ignore_axis_order=True):
                notify(f"The data's CRS, {own.name}, was replaced by {crs.name}; nothing moved.")
            if self.is_own_layer and _is_active(frame, geometry) and not swap:
                layer = frame if crs is None else frame.set_crs(crs, allow_override=True)
                _check_own(layer, attrs, sentinels)
            else:
                places = placing.places(frame, crs, self.decimal, swap)
                zeros = _settle_zeros(places, frame.index, attrs, sentinels)
                places = places.without(zeros) if zeros.any() else places
                shapes = locating.checked(places, frame.index, swap, zeros)
                layer = _with_shapes(frame, geometry, shapes)
                used = placing.columns
                attrs["coordinates"] = (y, x, *used[2:]) if swap and x is not None else used
        layer.attrs = attrs
        columns = {"x": x, "y": y} if chosen else {}
        self._stamp(layer, "read", censored, sentinels, **columns, crs=crs_text(crs), swap=swap)
        options = {**columns, "crs": crs, "swap": swap, "censored": censored}

        def again(warning: Any) -> gpd.GeoDataFrame:
            return self.build(**{**options, "sentinels": sentinels, **warning.remedy.reading})

        return offer_rereading(layer, again, anew=False)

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
        if self.labels:
            attrs["labels"] = dict(self.labels)
        return attrs

    def _settled(self, attrs: dict[Any, Any], censored: str, sentinels: Any) -> Any:
        frame = self.frame.copy()
        report_cells(self.written, frame.index)
        settle_censored(frame, self.censored, censored)
        kept = settle_sentinels(frame, self.sentinels, sentinels)
        if kept:
            attrs["sentinels_kept"] = (*attrs.get("sentinels_kept", ()), *kept)
        return frame


def _settle_zeros(
    places: locating.Places, index: pd.Index, attrs: dict[Any, Any], sentinels: Any
) -> np.ndarray:
    """Give the rows that lose their place at (0, 0), which is a sentinel of the geometry."""
    zeros = misplaced.stray_zeros(*places.points(), places.crs)
    kept = attrs.get("sentinels_kept", ())
    if not zeros.any() or "geometry" in kept:
        return np.zeros_like(zeros)
    keep = isinstance(sentinels, str) and sentinels == "keep"
    misplaced.report_zeros(index, zeros, keep)
    if keep:
        attrs["sentinels_kept"] = (*kept, "geometry")
    return zeros & (not keep)


def _check_own(layer: gpd.GeoDataFrame, attrs: dict[Any, Any], sentinels: Any) -> None:
    """Give a layer from memory the checks that hold whatever made it."""
    if layer.crs is None:
        return
    places = locating.of_shapes(np.asarray(layer.geometry.values), layer.crs)
    zeros = _settle_zeros(places, layer.index, attrs, sentinels)
    if zeros.any():
        places = places.without(zeros)
        layer[layer.geometry.name] = gpd.array.from_shapely(places.shapes, crs=layer.crs)
    misplaced.check_unit(places.x, places.y, layer.crs)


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
        with counting_from(parsed.first_row):
            converted = convert_numbers(parsed, decimal, in_memory=in_memory)
    frame, units = converted.frame, converted.units
    if parsed.first_row not in (None, FIRST_ROW):
        frame.attrs["first_row"] = parsed.first_row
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
        censored=converted.censored,
        sentinels={key: marks for key, marks in find_sentinels(frame).items() if key not in kept},
        notices=tuple(notices),
        decimal=converted.decimal,
        trusted=not isinstance(source, Upload | list | tuple),
        is_own_layer=is_own_layer,
        origin=_origin(source, name, parsed, layer=layer, encoding=encoding, decimal=decimal),
        written=converted.written,
        labels=parsed.labels if isinstance(parsed, TextTable) else {},
        packed=parsed.packed if isinstance(parsed, TextTable) else (),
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
