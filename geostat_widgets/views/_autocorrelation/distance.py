"""Likeness by distance, three ways: correlogram, variogram and covariogram."""

from ...core._autocorrelation import Correlogram
from ...figures._charts import autocorrelation_charts
from ...models._autocorrelation import AutocorrelationModel
from .._chart import Chart, ChartView
from .._kit import facts, row


class CorrelogramChart(ChartView[AutocorrelationModel]):
    """Moran's I by distance. Beneath it, the variogram rises as the covariogram falls."""

    def __init__(self, model: AutocorrelationModel) -> None:
        super().__init__(model, autocorrelation_charts.correlogram, 120)
        self._variogram = Chart(autocorrelation_charts.variogram, 120)
        self._covariogram = Chart(autocorrelation_charts.covariogram, 120)
        self._lay_out(self._chart, row(self._variogram, self._covariogram, classes="gw-maps"))
        self._bands: Correlogram | None = None
        self._follow(self._keep)
        self._follow(chart=self._variogram)
        self._follow(chart=self._covariogram)
        self._chart.on_hover(self._describe)

    def _keep(self, _cutoff: float, _alpha: float, bands: Correlogram) -> None:
        self._bands = bands

    def _describe(self, x: float, y: float) -> str:
        bands, length = self._bands, self._frame.length
        if bands is None or (k := self._chart.nearest(bands.lag, bands.moran, x, y)) is None:
            return ""
        lines = [("pairs", bands.count[k]), ("Moran's I", bands.moran[k]), ("z", bands.z_score[k])]
        return facts(lines, f"{length(bands.lower[k])} to {length(bands.upper[k])}")
