"""The user's own weights, matched with the rows of a table by their ids."""

from collections.abc import Iterable
from os import PathLike
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from ...core._arrays import IntArray
from ...core._autocorrelation import as_matrix
from ...core._messages import DataError, Remedy, counted, first_few, notify, warn
from ...core._rates import name_rows
from .._naming import RowNames
from .._reading import Upload
from .building import link_matrix, styled
from .files import Listed, read_weights


def given_weights(
    source: Any, table: pd.DataFrame, id_column: str | None = None, *, links_only: bool = False
) -> sparse.csr_array:
    """Align a libpysal Graph or W, or a GAL or GWT file, with the rows of ``table``.

    Ids are those of ``id_column``, else of the column that a file names, else of the index.
    Failing these, a column that holds exactly the ids is used, or row numbers, with a notice.
    A scipy.sparse matrix has no ids, and is taken in the order of the rows. ``links_only`` says
    that the caller ignores the weights' sizes.
    """
    if sparse.issparse(source):
        return as_matrix(source, len(table), RowNames.guessed(table))
    is_file = isinstance(source, str | PathLike | bytes | bytearray | memoryview | Upload)
    listed = read_weights(source) if is_file else _read_libpysal(source)
    if id_column is None and listed.id_column is not None:
        # GeoDa writes the name in capitals.
        alike = [name for name in table.columns if str(name).upper() == listed.id_column.upper()]
        id_column = listed.id_column if listed.id_column in alike else next(iter(alike), None)
    if id_column is not None and id_column not in table.columns:
        raise DataError(
            f"There is no column {id_column!r}. Choose from {first_few(table.columns)}."
        )
    ids, links = _with_islands(listed, table, id_column)
    rows = _align(ids, table, id_column)
    if len(ids) > len(rows):
        spare = np.delete(np.arange(len(ids)), rows)
        notify(f"The weights have {name_rows(spare, ids)} that the data lack. They were left out.")
    weights = as_matrix(links[rows][:, rows], len(table))
    if is_file and not links_only and _grow_with_distance(weights, table):
        warn(
            "The file's weights grow with distance, so far neighbours count most. GeoDa writes "
            "the distances themselves into a GWT file: use binary weights to count all alike.",
            Remedy("Use binary weights", settings={"weights": styled(weights, "binary")}),
        )
    return weights


def _grow_with_distance(weights: sparse.csr_array, table: pd.DataFrame) -> bool:
    if not isinstance(table, gpd.GeoDataFrame) or weights.nnz < 6 or not np.ptp(weights.data):
        return False
    centres, links = shapely.centroid(np.asarray(table.geometry.values)), weights.tocoo()
    some = slice(None, None, links.nnz // 10_000 + 1)
    distance = shapely.distance(centres[links.row[some]], centres[links.col[some]])
    pairs = pd.DataFrame({"distance": distance, "weight": links.data[some]})
    return bool(pairs.corr("spearman").iloc[0, 1] > 0.7)


def _with_islands(
    listed: Listed, table: pd.DataFrame, id_column: str | None
) -> tuple[list[object], sparse.csr_array]:
    """Add the ids that a GWT file counts but never names, as they have no link."""
    ids, links, _, unnamed = listed
    if not unnamed:
        return ids, links
    keys: list[Any] = [table[id_column]] if id_column is not None else [table.index]
    if id_column is None and table.index.name is None:
        keys += [column for _, column in table.select_dtypes(exclude="geometry").items()]
        keys.append(range(1, len(table) + 1))
    islands: dict[bytes, list[object]] = {}
    for key in keys:
        places = _find(ids, key)
        lacking = pd.Index(key)[places < 0]
        whole = len(table) == len(ids) + unnamed and len(np.unique(places[places >= 0])) == len(ids)
        if len(lacking) <= unnamed and (whole or id_column is not None):
            islands[places.tobytes()] = lacking.tolist()
    if len(islands) > 1:
        raise DataError(
            f"The file leaves {counted(unnamed, 'area')} unnamed, so it is not sure which rows its "
            f"ids ({first_few(ids)}) stand for. Name the column that holds the weights' ids."
        )
    added = next(iter(islands.values()), [])
    if added:
        notify(f"The file gives {counted(len(added), 'area')} no neighbours: {first_few(added)}.")
    links = links.copy()
    links.resize((len(ids) + len(added),) * 2)
    return [*ids, *added], links


def _read_libpysal(source: Any) -> Listed:
    from libpysal.graph import Graph
    from libpysal.weights import W

    if isinstance(source, W):
        return Listed(list(source.id_order), sparse.csr_array(source.sparse))
    if not isinstance(source, Graph):
        raise DataError(
            "Weights must be a libpysal Graph or W, or a GAL or GWT file, not "
            f"{type(source).__name__}."
        )
    ids, links = source.unique_ids, source.adjacency
    i, j = (ids.get_indexer(links.index.get_level_values(end)) for end in (0, 1))
    return Listed(list(ids), link_matrix(i, j, len(ids), links.to_numpy(np.float64)))


def _align(ids: list[object], table: pd.DataFrame, id_column: str | None) -> IntArray:
    """Give the place among ``ids`` of each row."""
    own = pd.Index(table.index if id_column is None else table[id_column])
    where = "the index" if id_column is None else f"column {id_column!r}"
    rows = _find(ids, own)
    # Counting from 0 and from 1 can match a part of the ids, each off by one.
    doubtful = id_column is None and own.name is None and len(ids) > len(own)
    doubtful = doubtful and pd.api.types.is_integer_dtype(own) and _counts_from_one(ids)
    if (rows >= 0).all() and own.is_unique and not doubtful:
        return rows
    if id_column is None and len(ids) == len(table):
        columns = table.select_dtypes(exclude="geometry").items()
        found = {name: _find(ids, column) for name, column in columns}
        fits = {name: at for name, at in found.items() if len(np.unique(at[at >= 0])) == len(ids)}
        if len({at.tobytes() for at in fits.values()}) == 1:
            name = next(iter(fits))
            notify(f"The ids of the weights were matched with column {name!r}.")
            return fits[name]
        for start in () if fits else (0, 1):
            numbered = _find(ids, range(start, start + len(ids)))
            if (numbered >= 0).all():
                notify(f"The ids of the weights were taken as row numbers, counted from {start}.")
                return numbered
    problem = f"It is not sure that {where} holds the ids"
    if not own.is_unique:
        problem = f"Ids repeat in {where} ({first_few(own[own.duplicated()].unique())})"
    elif (rows < 0).any():
        problem = f"The weights lack {name_rows(np.flatnonzero(rows < 0), own)} of {where}"
    raise DataError(f"{problem}. Name the column that holds the weights' ids ({first_few(ids)}).")


def _counts_from_one(ids: list[object]) -> bool:
    return bool((_find(ids, range(1, len(ids) + 1)) >= 0).all())


def _find(ids: list[object], wanted: Iterable[object]) -> IntArray:
    """Look ids up as text, or else as whole numbers, so that "01001", 1001 and 1001.0 agree."""
    exact = {str(name): row for row, name in enumerate(ids)}
    loose = {_bare(name): row for name, row in exact.items()}
    loose = loose if len(loose) == len(exact) else {}
    texts = map(str, wanted)
    return np.array([exact.get(text, loose.get(_bare(text), -1)) for text in texts], np.int64)


def _bare(text: str) -> str:
    whole = text.strip().removesuffix(".0")
    return (whole.lstrip("0") or "0") if whole.isdecimal() else text.strip()
