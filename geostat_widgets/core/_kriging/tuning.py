"""The choice of cutoff, width, family and anisotropy by cross-validation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .._arrays import FloatArray
from .._messages import DataError, collecting_notices
from .._variogram import FAMILIES, Coregionalization, Variogram, distance_step
from .._work import checkpoint, monitored_share
from .validation import Validation

_CUTOFF_SHARES = (1 / 2, 1 / 3, 1 / 5, 1 / 8)
_BIN_COUNTS = (10, 15, 20)
_SHORTLIST = 3
_CLEAR_GAIN = 0.03
_CLEAR_T = 2.0
Fitted = Variogram | Coregionalization


@dataclass(frozen=True)
class Candidate:
    """One set of settings, the variogram that they give, and its cross-validation."""

    cutoff: float
    width: float
    family: str
    anisotropic: bool
    variogram: Fitted
    rmse: float
    mean_squared_z: float


def rank_candidates(
    largest: float,
    fit: Callable[[float, float, str, bool], Fitted],
    validate: Callable[[Fitted], Validation],
    *,
    anisotropy: bool,
) -> list[Candidate]:
    """Give the chosen candidate, then the others by RMSE.

    ``fit`` takes a cutoff, a width, a family and whether to fit anisotropy. ``largest`` is the
    largest distance between two samples.
    """
    step = distance_step(largest)
    grid = []
    for share in _CUTOFF_SHARES:
        for bins in _BIN_COUNTS:
            # On the step, so that a large dataset needs no further pass over its pairs.
            width = step * max(1, round(largest * share / bins / step))
            grid += [(width * bins, width, family, False) for family in FAMILIES]

    squares: dict[Candidate, FloatArray] = {}

    def judge(trials: Sequence[tuple[float, float, str, bool]]) -> list[Candidate]:
        judged = []
        for done, trial in enumerate(trials):
            checkpoint(done / len(trials))
            try:
                with collecting_notices(), monitored_share(done, len(trials)):
                    variogram = fit(*trial)
                    result = validate(variogram)
            except DataError:
                continue
            judged.append(Candidate(*trial, variogram, result.rmse, result.mean_squared_z))
            squares[judged[-1]] = result.residual**2
        return sorted(judged, key=lambda candidate: candidate.rmse)

    def clearly_better(challenger: Candidate, holder: Candidate) -> bool:
        """Ask for a gain that matters, and that a paired test of squared errors does not doubt."""
        gain = squares[holder] - squares[challenger]
        certain = gain.mean() > _CLEAR_T * gain.std() / np.sqrt(len(gain))
        return bool(certain and challenger.rmse < (1 - _CLEAR_GAIN) * holder.rmse)

    ranked = judge(grid)
    if not ranked:
        raise DataError("No cutoff and width leave three bins with pairs. Add samples.")
    chosen = ranked[0]
    if anisotropy:
        families = list(dict.fromkeys(candidate.family for candidate in ranked))[:_SHORTLIST]
        wide = next(trial for trial in grid if trial[0] < 0.4 * largest)
        bins_tried = dict.fromkeys([(chosen.cutoff, chosen.width), wide[:2]])
        stretched = judge([(*bins, family, True) for bins in bins_tried for family in families])
        if stretched and clearly_better(stretched[0], chosen):
            chosen = stretched[0]
        ranked = sorted(ranked + stretched, key=lambda candidate: candidate.rmse)
    return [chosen, *(candidate for candidate in ranked if candidate is not chosen)]
