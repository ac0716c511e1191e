"""Lets a warning's button read the data again, with the options that it recommends."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import geopandas as gpd

from ...core._messages import Caution, Rereading
from .._origin import digest


def offer_rereading(
    data: gpd.GeoDataFrame, again: Callable[[Caution], gpd.GeoDataFrame], *, anew: bool = True
) -> gpd.GeoDataFrame:
    """Give ``again`` to the data's warnings about reading; unless ``anew``, only to new ones."""
    notices = list(data.attrs.get("notices", ()))
    for k, notice in enumerate(notices):
        remedy = notice.remedy if isinstance(notice, Caution) else None
        if remedy is not None and remedy.reading and (anew or remedy.rereading is None):
            rereading = Rereading(partial(again, notice), digest(data))
            notices[k] = Caution(notice, replace(remedy, rereading=rereading))
            data.attrs["notices"] = tuple(notices)
    return data
