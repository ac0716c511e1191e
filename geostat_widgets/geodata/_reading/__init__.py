"""Reading the tables and layers that people bring."""

from collections.abc import Sequence
from typing import Any

import geopandas as gpd

from .columns import axis_of, find_column, folded, unit_in, without_unit
from .crs import crs_text, embedded_crs, parse_crs
from .dates import AmbiguousDates, looks_dated, parse_dates
from .decoding import decode, marked_encoding
from .formats import members_of, open_zip, unzipped, without_litter
from .joining import join
from .keys import match_keys, propose_keys
from .limits import (
    MOST_BYTES,
    MOST_CELLS,
    MOST_UNZIPPED_BYTES,
    check_shape,
    check_size,
    check_unzipped,
)
from .locating import SWAPPED
from .raw import Proposal, RawTable, open_source, recording
from .remedies import offer_rereading
from .repeats import IN_TABLE, REPEATED_CHOICES, RepeatedKeys
from .source import (
    SAVED_MANIFEST,
    AmbiguousError,
    Upload,
    as_file,
    check_may_open,
    choose_layer,
    is_sealed,
    sealed,
    suffix_of,
)
from .spelling import BLANKS
from .suspects import CENSORED_CHOICES, SENTINEL_CHOICES
from .wkb import check_nesting


def read(
    source: Any,
    *,
    x: str | int | None = None,
    y: str | int | None = None,
    crs: Any = None,
    layer: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    censored: str = "missing",
    sentinels: str | Sequence[float] = "missing",
    swap: bool | None = None,
) -> gpd.GeoDataFrame:
    """Read a table or a layer as a GeoDataFrame, with its rows in order.

    ``source`` is a path, bytes, an open file, a DataFrame, a GeoDataFrame or a GeoSeries.
    ``x``, ``y`` and ``layer`` take a name, in any case, or a number counted from 1. ``crs`` says
    what the coordinates are in; nothing is projected. ``encoding`` and ``decimal`` settle an
    ambiguous file. Values such as "<0.5" become "missing", "limit", "half" or "zero", by
    ``censored``. Marks such as -9999 become "missing", or with ``sentinels="keep"`` stay; a list
    names the marks. A stray (0, 0) is such a mark too. ``swap`` exchanges x and y.

    Whatever is guessed or repaired is a notice, also kept in ``attrs["notices"]``, beside
    ``attrs["units"]``, ``attrs["coordinates"]`` and ``attrs["origin"]``.

    >>> samples = read("経度;緯度;Zinc (ppm)\\n139,7;35,6;1.022,5\\n".encode())
    >>> samples.crs.to_epsg(), samples["Zinc (ppm)"].tolist(), samples.attrs["units"]
    (4326, [1022.5], {'Zinc (ppm)': 'ppm'})
    """
    raw = open_source(source, layer=layer, encoding=encoding, decimal=decimal)
    return raw.build(x=x, y=y, crs=crs, swap=swap, censored=censored, sentinels=sentinels)
