"""A dashboard as a small manifest and large pieces, so that each piece need be sent only once."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ...core._messages import DataError
from ...geodata._covariates import Covariates
from ...geodata._packing import Packer, Unpacker
from ...geodata._reading import check_unzipped, open_zip
from .archive import archived, reporting_damage, unarchived
from .manifest import Saved, of_dashboard, understood
from .saving import as_saved

MOST_KEPT_BYTES = 50 * 2**20


class Piece(NamedTuple):
    key: str
    content: bytes


def is_bulky(value: Any) -> bool:
    """Tell what cannot be written in JSON alone."""
    if isinstance(value, tuple | list):
        return any(is_bulky(item) for item in value if not isinstance(item, int))
    if isinstance(value, Mapping):
        return any(map(is_bulky, value.values()))
    return isinstance(value, pd.DataFrame | np.ndarray | Covariates) or sparse.issparse(value)


class Pieces:
    """Packs each table, raster or matrix once, and remembers it while it is in use."""

    def __init__(self) -> None:
        # An entry holds its value, so that no other can take its id.
        self._packed: dict[int, tuple[Any, Piece | None]] = {}
        self._used: set[int] = set()

    def split(self, saved: Saved) -> tuple[dict[str, Any], dict[str, bytes]] | None:
        """Give the manifest and its pieces by their keys, or None if one is too large."""
        pieces: list[Piece | None] = []

        def pack(value: Any) -> Any:
            if not is_bulky(value):
                return Packer().pack(value)
            pieces.append(piece := self._piece(value))
            return piece and {"piece": piece.key}

        manifest = of_dashboard(saved, pack)
        return None if None in pieces else (manifest, dict(filter(None, pieces)))

    def _piece(self, value: Any) -> Piece | None:
        self._used.add(id(value))
        if (known := self._packed.get(id(value))) is None:
            known = self._packed[id(value)] = value, _packed(value)
        return known[1]

    def forget_unused(self) -> None:
        """Let go of what was not split since the last call."""
        used, self._used = self._used, set()
        self._packed = {key: known for key, known in self._packed.items() if key in used}


def _packed(value: Any) -> Piece | None:
    try:
        content = archived(lambda pack: pack(value))
    except DataError:
        return None
    fits = len(content) <= MOST_KEPT_BYTES
    return Piece(hashlib.sha256(content).hexdigest()[:32], content) if fits else None


class Gathered:
    """Undoes `Pieces.split`, with all the checks that an uploaded file gets."""

    def __init__(self, name: str, pieces: Mapping[str, bytes]) -> None:
        self._name, self._pieces = name, pieces
        self._opened: dict[str, Any] = {}
        with reporting_damage(name):
            members = (m for piece in pieces.values() for m in open_zip(piece).infolist())
            check_unzipped(sum(member.file_size for member in members))

    def saved(self, manifest: Mapping[str, Any]) -> Saved:
        saved = understood(self._name, manifest, self.unpack, trusted=False)
        return replace(saved, data=as_saved(saved.data))

    def unpack(self, packed: Any) -> Any:
        if not isinstance(packed, dict) or "piece" not in packed:
            return Unpacker(dict[str, bytes]().__getitem__, trusted=False).unpack(packed)
        if (key := packed["piece"]) not in self._opened:
            with unarchived(self._name, self._pieces[key], trusted=False) as (value, convert):
                self._opened[key] = convert(value)
        return self._opened[key]
