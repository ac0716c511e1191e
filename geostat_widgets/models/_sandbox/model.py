"""The sandbox's model as users see it."""

import os
from typing import Any, NoReturn

import geopandas as gpd
from traitlets import validate

from ...core._messages import DataError
from .._kriging import Averaging, KrigingFiles, KrigingModel, Mapping, Tuning
from .._live import Engine, offered
from .._model import Model
from .._settings import Column
from .field import SIDE, Square, Survey, cells
from .scoring import PatientBins, Reveal, Scoring

_NOT_HERE = (
    *("value", "transform", "excluded", "error_std", "drift", "grid", "time", "second"),
    *("second_data", "cell_size", "mesh_level", "cover", "outline"),
    *("bounds", "bearing", "category", "reach", "average_over"),
)
_NOT_SAVED = (
    "A sandbox is made again from its seed and truth. To keep the samples as an analysis, give "
    "them to KrigingModel."
)


class SandboxModel(KrigingModel):
    """A kriging model whose samples are taken from a simulated field."""

    _parts = [Survey, PatientBins, Reveal, Square, Mapping, Tuning, Averaging, Scoring]
    _parts += [KrigingFiles]
    _noticed = []
    _exports = {"Samples": Survey.table, "Surface": Scoring.surface, "Variogram": Reveal.bin_table}

    value = Column("value", help="The simulated variable.")
    truth = Survey.truth
    sampled = Survey.sampled
    true_variogram = Survey.true_variogram
    revealed = Reveal.revealed
    layer = Scoring.layer
    surface = Scoring.surface
    score = Scoring.score
    true_score = Scoring.true_score
    samples = Survey.table
    sample_at = offered(Survey.sample_at)
    sample_at_random = offered(Survey.sample_at_random)
    sample_grid = offered(Survey.sample_grid)
    new_field = offered(Scoring.new_field)

    def __init__(self, **settings: Any) -> None:
        first = {"value": "value", "cutoff": 0.6 * SIDE, "width": 0.04 * SIDE, "opacity": 1}
        # KrigingModel would refuse to start without samples.
        Model.__init__(self, cells(), **first | settings)
        Engine.of(self).notices.clear()

    @validate(*_NOT_HERE)
    def _refuse_change(self, proposal: Any) -> Any:
        name, value, usual = proposal.trait.name, proposal.value, proposal.trait.default_value
        if isinstance(value, gpd.GeoDataFrame) or value != usual:
            raise DataError(f"The sandbox has no use for {name}. Give its samples to KrigingModel.")
        return value

    def save(self, path: str | os.PathLike[str]) -> NoReturn:
        raise DataError(_NOT_SAVED)

    def to_python(self) -> NoReturn:
        raise DataError(_NOT_SAVED)
