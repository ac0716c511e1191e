"""Check the regions that are planted, or that a test reports."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import FloatArray, IntArray, as_finite
from .._messages import DataError, first_few
from .._rates import Labels
from .windows import rows_where


def as_regions(regions: Any, name: str, n: int) -> IntArray:
    """Check row indices, or a mask over the regions."""
    listed = list(regions) if isinstance(regions, set | frozenset) else regions
    indices = as_finite(listed, name)
    is_mask = np.asarray(listed).dtype == bool
    if indices.ndim != 1 or (is_mask and len(indices) != n):
        raise DataError(f"{name} must be a list of row indices, or a mask of {n:,} booleans.")
    if is_mask:
        return np.flatnonzero(indices)
    wrong = indices[(indices < 0) | (indices >= n) | (indices % 1 > 0)]
    if len(wrong):
        strays = first_few(f"{index:g}" for index in wrong)
        raise DataError(f"{name} must hold row indices from 0 to {n - 1}, not {strays}.")
    return np.unique(indices).astype(np.int64)


def plant(
    hotspots: Sequence[ArrayLike], relative_risks: ArrayLike, share: FloatArray, labels: Labels
) -> tuple[FloatArray, IntArray]:
    """Give each region's relative risk, and the regions of all the hot spots."""
    spots = [as_regions(spot, "Each hot spot", len(share)) for spot in hotspots]
    if not spots or not all(map(len, spots)):
        raise DataError("There must be a hot spot, and each needs at least one region.")
    risks = as_finite(relative_risks, "relative_risks")
    if risks.shape not in ((), (len(spots),)) or (risks <= 0).any():
        raise DataError(f"relative_risks must be one number above 0 per hot spot ({len(spots)}).")
    uses = np.bincount(np.concatenate(spots), minlength=len(share))
    if (uses > 1).any():
        shared = rows_where(uses > 1, labels)
        raise DataError(f"Hot spots overlap in {shared}. Keep each region in one.")
    if (empty := (uses > 0) & (share == 0)).any():
        deserted = rows_where(empty, labels)
        raise DataError(f"No cases are expected in {deserted} of a hot spot. Drop them.")
    risk = np.ones(len(share))
    for spot, value in zip(spots, np.broadcast_to(risks, len(spots)), strict=True):
        risk[spot] = value
    return risk, np.flatnonzero(uses)
