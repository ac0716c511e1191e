"""The kriged map of the sandbox, and how it compares with the truth."""

import os
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple, NoReturn

import numpy as np

from ...core._kriging.kriger import Estimate
from ...core._messages import DataError
from ...core._variogram.empirical import EmpiricalVariogram
from ...core._variogram.model import Variogram
from ...geodata._surface import Surface
from .._kriging.layers import MapLayer
from .._kriging.prediction import Z_95
from .._kriging.variography import BY_HAND
from .._live.derived import derived
from .._settings import Choice, Switch
from .field import FieldState

SECRET_LAYERS = {"truth": "True value", "error": "Error"}
_NOT_SAVED = (
    "A sandbox is made again from its seed and truth. To keep the samples as an analysis, give "
    "them to KrigingModel."
)


class Score(NamedTuple):
    """How a map fares in the cells with no sample. ``coverage`` is that of its 95 % intervals."""

    rmse: float
    coverage: float


class SandboxModel(FieldState):
    layer = Choice(("prediction", "std", *SECRET_LAYERS), "prediction", help="What the map shows.")
    revealed = Switch(False, help="Show the true field, its variogram, and the error of your map.")

    _noticed = ()
    _exports: ClassVar[Mapping[str, str]] = {
        "Samples": "samples",
        "Surface": "surface",
        "Variogram": "_bin_table",
    }

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow = super()._follow(changed)
        if "layer" in changed and self.layer in SECRET_LAYERS:
            follow["revealed"] = True
        if "revealed" in changed and (self.revealed or self.layer in SECRET_LAYERS):
            follow["layer"] = "truth" if self.revealed else "prediction"
        if changed & {"sampled", "seed", "truth"}:
            follow["selected_bin"] = None
        return follow

    def new_field(self) -> None:
        """Go on to the next seed, and hide the truth again. The same places are sampled."""
        by_hand = dict.fromkeys([*BY_HAND, "angle", "ratio"])
        self.update(seed=self.seed + 1, revealed=False, **by_hand)

    def save(self, path: str | os.PathLike[str]) -> NoReturn:
        raise DataError(_NOT_SAVED)

    def to_python(self) -> NoReturn:
        raise DataError(_NOT_SAVED)

    @derived("_binner", "_bins")
    def empirical(self) -> EmpiricalVariogram:
        """The binned variogram, which has no bins while there are too few samples."""
        try:
            return self._binner.bins(*self._bins)
        except DataError:
            none = np.empty(0)
            return EmpiricalVariogram(none, none, none.astype(np.int64), lower=none, upper=none)

    @derived("_direction_binners", "_bins")
    def directional(self) -> tuple[EmpiricalVariogram, ...]:
        """The variogram of each direction, once there are samples enough."""
        try:
            return tuple(binner.bins(*self._bins) for binner in self._direction_binners)
        except DataError:
            return ()

    @derived("_curve")
    def _has_curve(self) -> bool:
        return self._curve is not None

    @derived("revealed", "true_variogram")
    def _shown_truth(self) -> Variogram | None:
        return self.true_variogram if self.revealed else None

    @derived("_shown_estimate", "_curve", "layer")
    def _picture(self) -> MapLayer | None:
        """What the map shows; nothing while there is nothing to krige with."""
        if self.layer == "truth":
            return MapLayer(self._mesh, self._field, SECRET_LAYERS["truth"])
        if self._curve is None:
            return None
        if self.layer == "std":
            return MapLayer(self._mesh, np.sqrt(self._shown_estimate[1]), "Std. error", "error")
        predicted = self._quick_estimate[0]
        if self.layer == "error":
            return MapLayer(self._mesh, predicted - self._field, SECRET_LAYERS["error"], "error")
        return MapLayer(self._mesh, predicted, "Prediction")

    @derived("_estimate", "revealed", "back_transform")
    def surface(self) -> Surface:
        """The kriged cells, with ``truth`` and ``error`` once they are revealed."""
        kriged = self._kriged_surface()
        if not self.revealed:
            return kriged
        secrets = {"truth": self._field, "error": self._estimate[0] - self._field}
        return Surface(
            self._mesh, {**kriged._values, **secrets}, {**kriged.titles, **SECRET_LAYERS}
        )

    def _score_of(self, estimate: Estimate) -> Score:
        mean, variance = estimate
        error, variance = np.delete([mean - self._field, variance], self._samples.rows, axis=1)
        covered = np.abs(error) <= Z_95 * np.sqrt(variance)
        return Score(float(np.sqrt(np.mean(error**2))), float(covered.mean()))

    @derived("_estimate")
    def score(self) -> Score:
        """The error of the kriged map."""
        return self._score_of(self._estimate)

    @derived("_samples", "_mesh", "neighbors", "mean", "trend", "max_distance")
    def true_score(self) -> Score:
        """The error of a map from the same samples and the true variogram."""
        kriger = self._kriger_of(self._samples, self.true_variogram)
        return self._score_of(kriger.predict(self._targets(kriger, self._mesh.centres)))

    @derived("_curve", "validation")
    def _own_verdict(self) -> tuple[Variogram, float] | None:
        """What can be known without the truth: the fit, and its error in cross-validation."""
        return None if self._curve is None else (self._curve, self.validation.rmse)

    @derived("_curve", "revealed", "score", "true_score")
    def _true_verdict(self) -> tuple[Score, Score] | None:
        return (self.score, self.true_score) if self.revealed and self._curve else None
