"""Joining a table to polygons by a key."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core._messages import DataError, counted, first_few, notify
from .._origin import origin_of, stamp
from .columns import find_column, folded
from .raw import open_source, recording

_MOST_COMPARED = 10_000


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
) -> gpd.GeoDataFrame:
    """Add a table's columns to the polygons that have the same key.

    Both are anything that `read` takes; the table needs no coordinates. ``key`` is a column of
    the polygons, and of the table too unless ``table_key`` is given. Every polygon is kept, in
    order, and the unmatched rows of both sides are reported. Polygons that share a key all get
    its row. The keywords are those of `read`, and apply to the table.

    >>> from geostat_widgets import datasets
    >>> counties = datasets.nc_sids()
    >>> rates = pd.DataFrame({"county": counties["NAME"][::-1], "rank": range(100)})
    >>> join(counties, rates, "NAME", "county")["rank"].tolist()[:2]
    [99, 98]
    """
    areas = open_source(polygons).build()
    raw = open_source(table, layer=layer, encoding=encoding, decimal=decimal)
    rows = raw.table(censored=censored, sentinels=sentinels)
    origins = {"polygons": origin_of(areas), "table": origin_of(rows)}
    key = find_column(areas, key)
    table_key = find_column(rows, key if table_key is None else table_key)
    attrs = dict(areas.attrs)
    told = (*attrs.get("notices", ()), *rows.attrs.get("notices", ()))
    attrs["notices"] = tuple(dict.fromkeys(told))
    with recording(attrs):
        positions = _match(areas[key], rows[table_key])
        shapes = [name for name, kind in rows.dtypes.items() if kind.name == "geometry"]
        added = pd.DataFrame(rows).drop(columns=[table_key, *shapes]).reset_index(drop=True)
        names = {name: _free_name(name, areas, added) for name in added}
        renamed = [f"{old!r} as {new!r}" for old, new in names.items() if old != new]
        if renamed:
            notify(f"The polygons have columns of the same name, so added {first_few(renamed)}.")
        shapes_last = areas.columns[-1] == areas.geometry.name
        for name, column in added.reindex(positions).items():
            areas.insert(areas.shape[1] - shapes_last, names[name], column.array)
    units = {names[n]: unit for n, unit in rows.attrs.get("units", {}).items() if n in names}
    attrs["units"] = attrs.get("units", {}) | units
    kept = [names[name] for name in rows.attrs.get("sentinels_kept", ()) if name in names]
    if kept:
        attrs["sentinels_kept"] = (*attrs.get("sentinels_kept", ()), *kept)
    areas.attrs = {name: fact for name, fact in attrs.items() if name not in ("origin", "dataset")}
    if all(origins.values()):
        stamp(areas, kind="join", **origins, key=key, table_key=table_key)
    return areas


def propose_keys(
    areas: pd.DataFrame, rows: pd.DataFrame, key: Any = None, table_key: Any = None
) -> tuple[Any, Any]:
    """Find the two columns that share most codes, keeping any that is given. None if none do."""
    best, most = (key, table_key), 0.0
    theirs = _candidates(rows, table_key)
    for name, (codes, counts_rows) in _candidates(areas, key).items():
        for other, (other_codes, other_counts_rows) in theirs.items():
            share = len(codes & other_codes) / min(len(areas), len(rows), _MOST_COMPARED)
            # Any two tables share their row numbers.
            score = share * (0.3 if counts_rows or other_counts_rows else 1)
            score *= 1.1 if folded(name) == folded(other) else 1
            if share >= 0.2 and score > most:
                best, most = (name, other), score
    return best


def _candidates(table: pd.DataFrame, given: Any) -> dict[Any, tuple[set[str], bool]]:
    """Give each possible key's codes, and whether they merely count the rows."""
    found = {}
    for name in table.columns[:50] if given is None else [given]:
        cells = table[name].iloc[:_MOST_COMPARED].dropna()
        if cells.dtype.name != "geometry" and not (cells.dtype.kind == "f" and (cells % 1).any()):
            counts_rows = cells.dtype.kind in "iuf" and bool((cells.diff().iloc[1:] == 1).all())
            found[name] = {_loose(_exact(cell)) for cell in cells}, counts_rows
    return found


def _free_name(name: Any, areas: pd.DataFrame, added: pd.DataFrame) -> Any:
    label = name
    while label in areas or (label != name and label in added):
        label = f"{label}_table"
    return label


def _exact(key: Any) -> str:
    return str(int(key) if isinstance(key, float) and key.is_integer() else key).strip()


def _loose(key: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", key).casefold().split())
    digits = re.fullmatch(r"(\d+)(?:\.0+)?", text)
    return (digits[1].lstrip("0") or "0") if digits else text


def _match(area_keys: pd.Series, table_keys: pd.Series) -> np.ndarray:
    """Give each polygon's row in the table, or -1."""
    left, right = (
        pd.Series([None if pd.isna(key) else _exact(key) or None for key in keys], dtype=object)
        for keys in (area_keys, table_keys)
    )
    repeated = right[right.duplicated() & right.notna()].unique()
    if len(repeated):
        raise DataError(
            f"The table has duplicate keys in {table_keys.name!r}: {first_few(repeated)}. "
            "Keep one row for each, or choose another key."
        )
    every = left
    group, distinct = pd.factorize(left, use_na_sentinel=False)
    left = pd.Series(distinct, dtype=object)
    positions = _positions(left, right)
    spare = ~np.isin(np.arange(len(right)), positions)
    loosely = _positions(
        left.where(positions < 0).map(_loose, na_action="ignore"),
        right.where(spare).map(_loose, na_action="ignore"),
    )
    if (loosely >= 0).any():
        pairs = (f"{left[k]} = {right[loosely[k]]}" for k in np.flatnonzero(loosely >= 0))
        notify(
            f"{counted(int((loosely >= 0).sum()), 'key')} matched only when leading zeros, case "
            f"and character width are ignored: {first_few(pairs, 3)}."
        )
    left, positions = every, np.maximum(positions, loosely)[group]
    if (positions < 0).all():
        raise DataError(
            f"No key matches: the polygons have {first_few(left, 3)} and the table has "
            f"{first_few(right, 3)}. Choose columns that hold the same codes."
        )
    shared = left[left.duplicated(keep=False) & (positions >= 0)]
    if len(shared):
        notify(
            f"{counted(len(shared), 'polygon')} have duplicate keys in {area_keys.name!r} "
            f"({first_few(shared.unique())}), and each got the whole row. That suits rates; for "
            "counts, dissolve the polygons by the key first."
        )
    for keys, nouns, outcome in (
        (left[positions < 0], ("polygon has", "polygons have"), "no row in the table"),
        (right.drop(positions[positions >= 0]), ("table row has", "table rows have"), "no polygon"),
    ):
        if len(keys):
            shown = first_few(keys.fillna("(blank)"))
            notify(f"Unmatched: {counted(len(keys), *nouns)} {outcome}: {shown}.")
    return positions


def _positions(left: pd.Series, right: pd.Series) -> np.ndarray:
    """Match the keys that occur once on each side."""
    left, right = (keys.where(~keys.duplicated(keep=False)) for keys in (left, right))
    rows = {key: row for row, key in right.dropna().items()}
    return np.array([rows.get(key, -1) for key in left], dtype=np.int64)
