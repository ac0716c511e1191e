"""Joining a table to polygons by a key."""

import warnings
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core._messages import DataError, counted, first_few, notify, warn
from .._numbering import FIRST_ROW
from .._origin import origin_of, stamp
from . import limits, repeats
from .columns import find_column
from .findings import counting_from, rows_named
from .keys import match_keys, spelled
from .raw import RawTable, open_source, recording
from .remedies import offer_rereading

_MISLEADING_SHARE = 0.2


def join(
    polygons: Any,
    table: Any,
    key: Any,
    table_key: Any = None,
    *,
    layer: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    censored: str = "missing",
    sentinels: str | Sequence[float] = "missing",
    time: Any = None,
    where: Mapping[Any, Any] | None = None,
    repeated: str | None = None,
) -> gpd.GeoDataFrame:
    """Add a table's columns to the polygons that have the same key.

    Both are anything that `read` takes; the table needs no coordinates. ``key`` is a column of
    the polygons, and of the table too unless ``table_key`` is given. Every polygon is kept, in
    order, and the unmatched rows of both sides are reported. Polygons that share a key all get
    its row. The first five keywords are those of `read`, and apply to the table.

    The others suit a table with several rows for a key. ``where`` keeps one level, such as
    ``{"sex": "F"}``. ``time`` names the column of periods, and gives a row for each polygon and
    period. ``repeated`` combines what is still repeated: "sum", "mean" or "first". With
    "keep", as for a list of cases, each row of the table gets its polygon instead; the polygons
    with no row follow, and ``in_table`` is false for them.

    >>> from geostat_widgets import datasets
    >>> counties = datasets.nc_sids()
    >>> rates = pd.DataFrame({"county": counties["NAME"][::-1], "rank": range(100)})
    >>> join(counties, rates, "NAME", "county")["rank"].tolist()[:2]
    [99, 98]
    """
    if repeated not in (None, *repeats.REPEATED_CHOICES):
        choices = first_few(repeats.REPEATED_CHOICES)
        raise DataError(f"repeated={repeated!r} is unknown. Use {choices}.")
    if not isinstance(where, Mapping | None):
        raise DataError("where= takes columns and their values, such as {'sex': 'F'}.")
    areas = open_source(polygons).build()
    raw = table
    if not isinstance(raw, RawTable):
        raw = open_source(table, layer=layer, encoding=encoding, decimal=decimal)
    key = find_column(areas, key)
    if raw.packed and table_key == 1:
        table_key = key if key in raw.packed else raw.packed[-1]
    table_key = find_column(raw.frame, key if table_key is None else table_key)
    where = {find_column(raw.frame, name): level for name, level in (where or {}).items()}
    keys = [table_key, *where]
    with suppress(DataError):
        keys += [] if time is None else [find_column(raw.frame, time)]
    of_polygons = areas.attrs.get("notices", ())
    read = raw.with_keys(*keys).table(censored=censored, sentinels=sentinels)
    origins = {"polygons": origin_of(areas), "table": origin_of(read)}
    attrs = dict(areas.attrs)
    told = (*attrs.get("notices", ()), *read.attrs.get("notices", ()))
    attrs["notices"] = tuple(dict.fromkeys(told))
    with recording(attrs):
        shapes = [name for name, kind in read.dtypes.items() if kind.name == "geometry"]
        rows = pd.DataFrame(read).drop(columns=shapes)
        rows.attrs = {}
        rows = repeats.picked(rows, where) if where else rows
        if time is not None:
            rows, time = repeats.lengthened(rows, time)
        with counting_from(read.attrs.get("first_row")):
            if repeated == "keep":
                added, taken = _all_rows(areas[key], rows, table_key)
            else:
                added, copies = _lined_up(areas[key], rows, table_key, time, where, repeated)
                taken = np.repeat(np.arange(len(areas)), copies)
        if time is not None or repeated == "keep":
            areas = areas.iloc[taken].reset_index(drop=True)
        names = _insert(areas, added)
    if repeated == "keep" and len(rows) == len(read):
        attrs["first_row"] = first = read.attrs.get("first_row", FIRST_ROW)
        # Where rows were lost, positions no longer tell the rows of the file.
        if not added.index.equals(pd.RangeIndex(len(added))):
            areas.index = pd.Index(added.index + first, name="Row")
    areas.attrs = _joined_attrs(attrs, read.attrs, names)
    if time is not None:
        areas.attrs["time"] = names[time]
    given = {"time": time, "where": where or None, "repeated": repeated}
    if all(origins.values()):
        options = {name: choice for name, choice in given.items() if choice is not None}
        extra = {"options": options} if options else {}
        stamp(areas, kind="join", **origins, key=key, table_key=table_key, **extra)

    def again(warning: Any) -> gpd.GeoDataFrame:
        options, own = {**given, "censored": censored, "sentinels": sentinels}, warning.remedy
        if own.rereading is None:
            return join(polygons, raw, key, table_key, **options | own.reading)
        mended = own.rereading.read()
        left, right = (mended, raw) if warning in of_polygons else (polygons, mended)
        return join(left, right, key, table_key, **options)

    return offer_rereading(areas, again)


def _all_rows(
    area_keys: pd.Series, rows: pd.DataFrame, key: Hashable
) -> tuple[pd.DataFrame, np.ndarray]:
    """Give the matched rows in their order, then a blank one for each polygon that has none.

    The array holds the position of each one's polygon.
    """
    wanted, slots = _match(area_keys, rows[key], are_cases=True)
    polygons = pd.DataFrame({"slot": wanted, "polygon": np.arange(len(wanted))})
    pairs = (
        pd.DataFrame({"slot": slots, "row": np.arange(len(slots))})
        .merge(polygons[wanted >= 0])
        .sort_values(["row", "polygon"])
    )
    bare = np.flatnonzero(wanted < 0)
    limits.check_shape(len(pairs) + len(bare), rows.shape[1])
    taken = np.r_[pairs["row"], len(rows) + np.arange(len(bare))]
    added = rows.drop(columns=[key]).reset_index(drop=True).reindex(taken)
    added[repeats.IN_TABLE] = taken < len(rows)
    return added, np.r_[pairs["polygon"], bare]


def _lined_up(
    area_keys: pd.Series,
    rows: pd.DataFrame,
    key: Hashable,
    time: Hashable | None,
    where: Mapping[Any, Any],
    repeated: str | None,
) -> tuple[pd.DataFrame, int]:
    """Give the table's row for each polygon and period, and the number of periods."""
    if time == key:
        raise DataError(f"{key!r} cannot be both the key and the time. Choose another column.")
    wanted, slots = _match(area_keys, rows[key])
    matched = np.isin(slots, wanted[wanted >= 0])
    periods: Any = [None]
    if time is not None:
        period, periods = pd.factorize(rows[time][matched], sort=rows[time].dtype.kind != "O")
        if not len(periods):
            raise DataError(f"The column {time!r} holds no periods. Choose another column.")
        limits.check_shape(len(wanted) * len(periods), rows.shape[1])
        slots[matched] = np.where(period < 0, -1, slots[matched] * len(periods) + period)
        if (undated := matched & (slots < 0)).any():
            lost = counted(int(undated.sum()), "table row")
            notify(f"Left out {lost} with no {time!r}: {rows_named(rows.index, undated)}.")
        matched &= ~undated
        # An unmatched polygon's slots stay negative.
        wanted = (wanted[:, None] * len(periods) + np.arange(len(periods))).ravel()
    rows, slots = rows[matched].reset_index(drop=True), slots[matched]
    if len(pd.unique(slots)) < len(slots):
        if repeated is None:
            raise repeats.refusal(rows, slots, key, time, where)
        fixed = [name for name in (key, time, *where) if name is not None]
        rows, slots = repeats.combined(rows, slots, repeated, fixed, where), pd.unique(slots)
    added = rows.drop(columns=[key]).set_axis(slots).reindex(wanted)
    if time is not None:
        added[time] = periods.take(np.tile(np.arange(len(periods)), len(area_keys))).array
        if gaps := int(((wanted >= 0) & ~np.isin(wanted, slots)).sum()):
            empty = counted(gaps, "row has", "rows have")
            notify(f"The table lacks some periods of some polygons, so {empty} missing values.")
    return added, len(periods)


def _match(
    area_keys: pd.Series, table_keys: pd.Series, are_cases: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Number the table's distinct keys, and give that number, or -1, to each polygon and row.

    Where the rows ``are_cases``, a polygon may well have none, but a row that is lost matters.
    """
    left, right = spelled(area_keys), spelled(table_keys)
    (group, ours), (slots, theirs) = pd.factorize(left), pd.factorize(right)
    found = match_keys(pd.Series(ours, dtype=object), pd.Series(theirs, dtype=object))
    wanted = np.r_[found, -1][group]
    shared = left[left.duplicated(keep=False) & (wanted >= 0)]
    if len(shared):
        warn(
            f"{counted(len(shared), 'polygon')} have duplicate keys in {area_keys.name!r} "
            f"({first_few(shared.unique())}), and each got the whole row. That suits rates; for "
            "counts, dissolve the polygons by the key first."
        )
    unmatched = ~np.isin(slots, found[found >= 0])
    bare, spare = left[wanted < 0], right[unmatched]
    if len(bare):
        polygons = counted(len(bare), "polygon has", "polygons have")
        text = f"Unmatched: {polygons} no row in the table: {first_few(bare.fillna('(blank)'))}."
        if min(len(bare), spare.nunique()) > max(_MISLEADING_SHARE * len(left), 1):
            warn(f"{text} The two may spell their keys differently, or date from different years.")
        else:
            notify(text)
    if len(spare):
        lost = counted(len(spare), "table row has", "table rows have")
        text = f"Unmatched: {lost} no polygon: {first_few(spare.fillna('(blank)').unique())}"
        if are_cases:
            rows = rows_named(table_keys.index, unmatched)
            warn(f"{text} ({rows}). Their cases are left out. Correct the keys if they belong.")
        else:
            notify(f"{text}.")
    return wanted, slots


def _insert(areas: gpd.GeoDataFrame, added: pd.DataFrame) -> dict[Any, Any]:
    """Put the columns before the shapes, and give the name that each got."""
    names = {name: _free_name(name, areas, added) for name in added}
    renamed = [f"{old!r} as {new!r}" for old, new in names.items() if old != new]
    if renamed:
        notify(f"The polygons have columns of the same name, so added {first_few(renamed)}.")
    shapes_last = areas.columns[-1] == areas.geometry.name
    with warnings.catch_warnings(action="ignore", category=pd.errors.PerformanceWarning):
        for name, column in added.items():
            areas.insert(areas.shape[1] - shapes_last, names[name], column.array)
    return names


def _free_name(name: Any, areas: pd.DataFrame, added: pd.DataFrame) -> Any:
    label = name
    while label in areas or (label != name and label in added):
        label = f"{label}_table"
    return label


def _joined_attrs(
    attrs: dict[Any, Any], theirs: Mapping[Any, Any], names: dict[Any, Any]
) -> dict[Any, Any]:
    attrs = {name: fact for name, fact in attrs.items() if name not in ("origin", "dataset")}
    for fact in ("units", "labels"):
        brought = {names[n]: text for n, text in theirs.get(fact, {}).items() if n in names}
        if brought or fact == "units":
            attrs[fact] = attrs.get(fact, {}) | brought
    if kept := [names[name] for name in theirs.get("sentinels_kept", ()) if name in names]:
        attrs["sentinels_kept"] = (*attrs.get("sentinels_kept", ()), *kept)
    return attrs
