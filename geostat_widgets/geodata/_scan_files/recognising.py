"""Telling the files of a scan from other data."""

from typing import Any, NamedTuple

from .flexscan import COORDINATES
from .folder import ending_in, names_among
from .satscan import PARAMETERS


class Recognised(NamedTuple):
    program: str
    analyses: tuple[str, ...]
    """Those to choose from; none if the file that names the others is missing."""


def recognise(source: Any) -> Recognised | None:
    """Look at the names in a path, a zip or uploads."""
    names = names_among(source)
    if analyses := ending_in(names, [PARAMETERS]):
        return Recognised("SaTScan", analyses)
    if (analyses := ending_in(names, [COORDINATES])) or ending_in(names, [".mtr"]):
        return Recognised("FleXScan", analyses)
    if ending_in(names, [".cas"]) and ending_in(names, [".geo"]):
        return Recognised("SaTScan", ())
    return None
