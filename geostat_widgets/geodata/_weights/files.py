"""GAL and GWT files. libpysal's readers take only paths, and do not say what is wrong."""

import re
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ...core._messages import DataError, counted, first_few, notify
from .._reading import as_file, check_may_open, marked_encoding
from .building import check_links, link_matrix, styled

WEIGHTS_SUFFIXES = (".gal", ".gwt", ".kwt")
"""The usual ends of the files' names. The content tells the format."""


class Listed(NamedTuple):
    """Weights in the order of their ``ids``."""

    ids: list[object]
    links: sparse.csr_array
    id_column: str | None = None
    unnamed: int = 0
    """How many more areas the file counts than it names."""


def read_weights(source: Any) -> Listed:
    if isinstance(source, str | PathLike):
        check_may_open()
    try:
        content = as_file(source).content
    except DataError as error:
        raise DataError(f"The weights cannot be read. {error}") from None
    if re.match(rb"VERSION@|MATLAB |\w+;[^\n]*\n.{0,7}\0", content, re.DOTALL):
        raise DataError("These are ArcGIS (SWM) or MATLAB weights. Save them as GAL or GWT.")
    text = content.decode(marked_encoding(content) or "utf-8", "replace").strip("\ufeff\x1a")
    first, *lines = text.strip().splitlines() or [""]
    header = first.split()
    count = header[len(header) > 1] if header else ""
    try:
        listed = _gal(count, lines)
    except DataError:
        # After its header a GAL file has an id and a count, a GWT file two ids and a weight.
        if len(next(filter(str.strip, lines), "").split()) != 3:
            raise
        listed = _gwt(count, lines)
    return listed._replace(id_column=header[-1].strip('"') if len(header) > 3 else None)


def _gal(count: str, lines: list[str]) -> Listed:
    words = " ".join(lines).split()
    neighbours: dict[object, list[str]] = {}
    at = 0
    while at + 1 < len(words) and words[at + 1].isdecimal() and words[at] not in neighbours:
        stop = at + 2 + int(words[at + 1])
        neighbours[words[at]], at = words[at + 2 : stop], stop
    if not neighbours or at != len(words) or str(len(neighbours)) != count:
        raise DataError(
            f"This is not a whole GAL file: it breaks off after {counted(len(neighbours), 'area')}."
            " It needs the number of areas, then once for each its id, count and neighbours."
        )
    place = {name: row for row, name in enumerate(neighbours)}
    unknown = sorted({name for names in neighbours.values() for name in names} - set(place))
    if unknown:
        raise DataError(f"The GAL file has no entry for neighbours {first_few(unknown)}. Add them.")
    i = np.repeat(np.arange(len(place)), [len(names) for names in neighbours.values()])
    j = [place[name] for names in neighbours.values() for name in names]
    return Listed(list(place), styled(link_matrix(i, j, len(place)), "binary"))


def _gwt(count: str, lines: list[str]) -> Listed:
    check_links(sum(1 for line in lines if line.strip()), "Use fewer neighbours.")
    ends, sizes = [], []
    for number, line in enumerate(lines, start=2):
        if words := line.split():
            try:
                one, other, size = words
                sizes.append(float(size.replace(",", ".")))
            except ValueError:
                raise DataError(
                    f"Line {number:,} of the GWT file is not two ids and a weight: {line[:60]!r}. "
                    "Write the file again."
                ) from None
            ends += [one, other]
    codes, ids = pd.factorize(np.array(ends, dtype=object))
    if not count.isdecimal() or int(count) < len(ids):
        raise DataError(
            f"The GWT file names {counted(len(ids), 'area')}, but its first line does not count "
            "so many. It needs the number of areas, then two ids and a weight on each line."
        )
    links = pd.DataFrame({"i": codes[::2], "j": codes[1::2], "size": sizes})
    for left_out, what in (
        (links.duplicated(["i", "j"], keep="last"), "that a later line repeats"),
        (links["i"] == links["j"], "from an area to itself"),
        (links["size"] == 0, "of weight 0"),
    ):
        if len(dropped := links[left_out[links.index]]):
            pairs = (f"{ids[i]} to {ids[j]}" for i, j in zip(dropped.i, dropped.j, strict=True))
            notify(f"Left out {counted(len(dropped), 'link')} {what}: {first_few(pairs, 3)}.")
            links = links.drop(dropped.index)
    matrix = link_matrix(links["i"], links["j"], len(ids), links["size"].to_numpy())
    return Listed(ids.tolist(), matrix, unnamed=int(count) - len(ids))
