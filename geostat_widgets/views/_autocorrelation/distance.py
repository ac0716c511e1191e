"""Likeness by distance, three ways: correlogram, variogram and covariogram."""

from ...core._autocorrelation import Correlogram
from ...core._messages import number
from ...core._variogram import EmpiricalVariogram
from ...figures._colors import BLUE, GREEN, GREY, ORANGE
from ...models._autocorrelation import AutocorrelationModel, WholeMap
from ...models._variable import Binning
from .._chart import Axis, Band, Chart, ChartView, Line, Mark, Points, Rule
from .._kit import facts, row


class CorrelogramChart(ChartView[AutocorrelationModel]):
    """Moran's I by distance. Beneath it, the variogram rises as the covariogram falls."""

    def __init__(self, model: AutocorrelationModel) -> None:
        super().__init__(model, "Correlogram", 120)
        self._variogram, self._covariogram = Chart("Variogram", 120), Chart("Covariogram", 120)
        self._lay_out(self._chart, row(self._variogram, self._covariogram, classes="gw-maps"))
        self._bands: Correlogram | None = None
        bins, tests = Binning.of(model), WholeMap.of(model)
        self._watch(
            lambda: (bins.used_cutoff, model.alpha, tests.bands, model.empirical), self._show
        )
        self._chart.on_hover(self._describe)

    def _show(
        self, cutoff: float, alpha: float, bands: Correlogram, bins: EmpiricalVariogram
    ) -> None:
        self._bands, distance = bands, self._distance_axis(cutoff)
        chance = Band(
            bands.lag, *bands.envelope(alpha), GREY, f"Chance, {number(100 - 100 * alpha)} %"
        )
        curve: list[Mark] = [
            Line(bands.lag, bands.moran, BLUE, "Correlogram"),
            Points(bands.lag, bands.moran),
        ]
        self._chart.draw([chance, Rule(y=bands.expected), *curve], distance, Axis("Moran's I"))
        variance = Rule(y=bands.sample_variance, label="Variance")
        self._variogram.draw(
            [Points(bins.lag, bins.gamma, ORANGE, label="Variogram"), variance],
            *(distance, Axis("Semivariance", 0)),
        )
        self._covariogram.draw(
            [
                Points(bands.lag, bands.covariance, GREEN, label="Covariogram"),
                Rule(y=bands.sample_variance),
                Rule(y=0, dashed=False),
            ],
            *(distance, Axis("Covariance")),
        )

    def _describe(self, x: float, y: float) -> str:
        bands, length = self._bands, self._frame.length
        if bands is None or (k := self._chart.nearest(bands.lag, bands.moran, x, y)) is None:
            return ""
        lines = [("pairs", bands.count[k]), ("Moran's I", bands.moran[k]), ("z", bands.z_score[k])]
        return facts(lines, f"{length(bands.lower[k])} to {length(bands.upper[k])}")
