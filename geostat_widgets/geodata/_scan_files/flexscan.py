"""FleXScan's coordinate, matrix and case files, which have one line for each region."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ...core._arrays import IntArray
from ...core._messages import DataError, collecting_notices, counted, first_few, notify
from .analysis import Analysis
from .folder import Folder, folder_of
from .places import LOCATION, read_places, refuse_more_columns
from .records import Records

COORDINATES = ".coo"
_KINDS = {COORDINATES: "coordinate", ".mtr": "matrix", ".cas": "case"}


def read_flexscan(
    source: Any,
    layer: str | int | None,
    encoding: str | None,
    degrees: bool | None,
    binomial: bool,
) -> Analysis:
    with collecting_notices() as notices:
        folder = folder_of(source, [COORDINATES], layer, encoding)
        analysis = _read(folder, degrees, binomial)
    chosen = {"degrees": degrees, "model": "binomial" if binomial else None}
    options = {name: value for name, value in chosen.items() if value is not None}
    return analysis.marked("flexscan", folder, notices, **options)


def _read(folder: Folder, degrees: bool | None, binomial: bool) -> Analysis:
    located, linked, cases = (_records(folder, suffix) for suffix in _KINDS)
    data = read_places(located, _look_like_degrees(located) if degrees is None else degrees)
    names, baseline = pd.Index(data[LOCATION]), "population" if binomial else "expected"
    refuse_more_columns(cases, 3, "More than a region, its cases and those expected are")
    order = np.argsort(_rows(cases, names, located.file))
    data.insert(1, "cases", cases.amounts(1, "number of cases")[order])
    data.insert(2, baseline, cases.amounts(2, "expected number or population")[order])
    settings = {
        "cases": "cases",
        baseline: baseline,
        "label": LOCATION,
        "window": "flexible",
        "adjacency": _links(linked, names, located.file),
    }
    return Analysis(data, settings)


def _records(folder: Folder, suffix: str) -> Records:
    if (member := folder.companion(suffix)) is None:
        raise DataError(
            f"FleXScan's {_KINDS[suffix]} file ({suffix}) is missing. Put it with {folder.lead}."
        )
    return Records.split(member, folder.text_of(member).replace(",", " "))


def _look_like_degrees(records: Records) -> bool:
    """The files do not say. Degrees have decimals, and a study spans few of them."""
    pairs = np.column_stack([records.numbers(column, "coordinate") for column in (1, 2)])
    within = (np.abs(pairs) <= (90, 180)).all() and np.ptp(pairs, axis=0).max() < 60
    degrees = bool(within and (pairs % 1).any())
    meaning = "latitudes and longitudes" if degrees else "plain x and y"
    notify(f"{records.file} was read as {meaning}. If that is wrong, pass degrees={not degrees}.")
    return degrees


def _rows(records: Records, names: pd.Index, coordinates: str) -> IntArray:
    """Match the lines with the regions, one to one."""
    words = records.words(0, "region")
    rows = names.get_indexer(words)
    records.refuse(rows < 0, f"The region is not in {coordinates}", "Spell it alike.", 0)
    records.refuse(words.duplicated().to_numpy(), "A region is repeated", "Keep one line.", 0)
    if len(absent := names.delete(rows)):
        lacking = f"{counted(len(absent), 'region')} of {coordinates} ({first_few(absent)})"
        raise DataError(f"{records.file} lacks {lacking}. Give each a line.")
    return rows


def _links(records: Records, names: pd.Index, coordinates: str) -> sparse.csr_array:
    rows, words = _rows(records, names, coordinates), records.cells.iloc[:, 1:].to_numpy()
    lines, at = np.nonzero(pd.notna(words))
    others = names.get_indexer(words[lines, at])
    unknown = np.isin(np.arange(len(records)), lines[others < 0])
    strangers = first_few(dict.fromkeys(words[lines, at][others < 0]))
    records.refuse(unknown, f"A neighbour is not in {coordinates}", f"Correct {strangers}.")
    apart = rows[lines] != others
    cells = np.ones(apart.sum(), bool), (rows[lines][apart], others[apart])
    links = sparse.csr_array(cells, shape=(len(names),) * 2)
    if (one_way := (links > links.T).tocoo()).nnz:
        pairs = (f"{names[a]} to {names[b]}" for a, b in zip(one_way.row, one_way.col, strict=True))
        notify(
            f"{records.file} lists {counted(one_way.nnz, 'link')} one way only "
            f"({first_few(pairs)}). Each counts both ways."
        )
    return (links + links.T).astype(float)
