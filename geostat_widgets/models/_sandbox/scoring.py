"""The kriged map of the sandbox, and how it compares with the truth."""

from typing import NamedTuple

import numpy as np

from ...core._kriging import Estimate
from ...core._messages import DataError
from ...core._variogram import EmpiricalVariogram, Variogram
from ...geodata._surface import Surface
from .._common import Chance
from .._kriging import (
    Z_95,
    Cokriging,
    Fitting,
    MapLayer,
    Meshing,
    Scrutiny,
    Selection,
    Solving,
    Validating,
    Variography,
)
from .._live import Among, Part, derived
from .._settings import Choice, Switch
from .field import Survey

SECRET_LAYERS = {"truth": "True value", "error": "Error"}


class Score(NamedTuple):
    """How a map fares in the cells with no sample. ``coverage`` is that of its 95 % intervals."""

    rmse: float
    coverage: float


class PatientBins(Variography):
    """Has no bins, and no complaint, while there are too few samples."""

    @derived
    def empirical(self) -> EmpiricalVariogram:
        try:
            return super().empirical
        except DataError:
            none = np.empty(0)
            return EmpiricalVariogram(none, none, none.astype(np.int64), lower=none, upper=none)

    @derived
    def directional(self) -> tuple[EmpiricalVariogram, ...]:
        try:
            return super().directional
        except DataError:
            return ()


class Reveal(Cokriging):
    survey: Survey

    revealed = Switch(False, help="Show the true field, its variogram, and the error of your map.")

    @derived
    def truth(self) -> Variogram | None:
        return self.survey.true_variogram if self.revealed else None


class Scoring(Part):
    survey: Survey
    reveal: Reveal
    fitting: Fitting
    solving: Solving
    meshing: Meshing
    validating: Validating
    scrutiny: Scrutiny
    selection: Selection
    chance: Chance

    layer = Choice(("prediction", "std", *SECRET_LAYERS), "prediction", help="What the map shows.")

    def follow(self, changed: Among) -> None:
        if changed(Scoring.layer) and self.layer in SECRET_LAYERS:
            self.reveal.revealed = True
        if changed(Reveal.revealed) and (self.reveal.revealed or self.layer in SECRET_LAYERS):
            self.layer = "truth" if self.reveal.revealed else "prediction"
        if changed(Survey.sampled, Survey.truth, Chance.seed):
            self.selection.selected_bin = None

    def new_field(self) -> None:
        """Go on to the next seed, and hide the truth again. The same places are sampled."""
        with self.at_once():
            self.chance.seed, self.reveal.revealed = self.chance.seed + 1, False
            self.fitting.refit()

    @derived
    def has_curve(self) -> bool:
        return self.reveal.curve is not None

    @derived
    def picture(self) -> MapLayer | None:
        """What the map shows; nothing while there is nothing to krige with."""
        if self.layer == "truth":
            return MapLayer(self.meshing.mesh, self.survey.field, SECRET_LAYERS["truth"])
        if self.reveal.curve is None:
            return None
        if self.layer == "std":
            return MapLayer(
                self.meshing.mesh, np.sqrt(self.meshing.on_screen(True)[1]), "Std. error", "error"
            )
        predicted = self.meshing.on_screen(False)[0]
        if self.layer == "error":
            return MapLayer(
                self.meshing.mesh, predicted - self.survey.field, SECRET_LAYERS["error"], "error"
            )
        return MapLayer(self.meshing.mesh, predicted, "Prediction")

    @derived
    def surface(self) -> Surface:
        """The kriged cells, with ``truth`` and ``error`` once they are revealed."""
        if not self.reveal.revealed:
            return self.meshing.surface_with({}, {})
        secrets = {
            "truth": self.survey.field,
            "error": self.meshing.estimate[0] - self.survey.field,
        }
        return self.meshing.surface_with(secrets, SECRET_LAYERS)

    def _score_of(self, estimate: Estimate) -> Score:
        mean, variance = estimate
        error, variance = np.delete(
            [mean - self.survey.field, variance], self.survey.samples.rows, axis=1
        )
        covered = np.abs(error) <= Z_95 * np.sqrt(variance)
        return Score(float(np.sqrt(np.mean(error**2))), float(covered.mean()))

    @derived
    def score(self) -> Score:
        """The error of the kriged map."""
        return self._score_of(self.meshing.estimate)

    @derived
    def true_score(self) -> Score:
        """The error of a map from the same samples and the true variogram."""
        kriger = self.solving.kriger_of(self.survey.samples, self.survey.true_variogram)
        return self._score_of(
            kriger.predict(self.solving.targets(kriger, self.meshing.mesh.centres))
        )

    @derived
    def own_verdict(self) -> tuple[Variogram, float] | None:
        """What can be known without the truth: the fit, and its error in cross-validation."""
        if self.reveal.curve is None:
            return None
        _ = self.scrutiny.checked
        return self.reveal.curve, self.validating.validation.rmse

    @derived
    def true_verdict(self) -> tuple[Score, Score] | None:
        return (self.score, self.true_score) if self.reveal.revealed and self.reveal.curve else None
