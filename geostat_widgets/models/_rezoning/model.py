"""The areal interpolation model as users see it."""

from typing import Any, Self

from ...geodata._overlay import Raster, is_raster
from .._common import Exclusion, Selecting
from .._live import offered
from .._model import Model
from .._naming import NameColumns
from . import presets
from .ancillary import Ancillary
from .bounding import Bounding
from .interpolation import Interpolation
from .pictures import Pictures
from .results import Results
from .scoring import Scoring
from .sources import Sources
from .summary import Summary
from .tables import ArealFiles, SourceRows
from .zones import Zoning


class ArealModel(Model):
    """A rate or a count, moved from source zones to ``target`` polygons or to a mesh.

    ``data`` holds the source zones. With a ``statistic``, the data are summarised on a mesh as by
    `to_mesh`, and may be points, lines or a raster too. Any setting can be given as a keyword.

    >>> import geostat_widgets as gw
    >>> model = ArealModel(gw.datasets.nc_sids(), "SID74", method="constant", cell_size=50_000)
    >>> round(float(model.result["prediction"].sum()))
    667
    """

    _parts = [Results, Pictures, presets.Example, SourceRows, ArealFiles]
    _noticed = [Results.checked]
    _exports = {
        "Result": Results.result,
        "Mesh": Results.surface,
        "Volume check": Results.volume_table,
        "Error by method": Results.comparison_table,
        "Convergence": Results.trace_table,
        "Atoms": Results.atom_table,
    }

    value = Sources.value
    kind = Sources.kind
    name_column = NameColumns.name_column
    code_column = NameColumns.code_column
    selected = Selecting.selected
    excluded = Exclusion.excluded
    exclude = offered(Exclusion.exclude)
    restore = offered(Exclusion.restore)
    target = Zoning.target
    cell_size = Zoning.cell_size
    mesh_level = Zoning.mesh_level
    sliver = Zoning.sliver
    finer = Ancillary.finer
    population = Ancillary.population
    covariates = Ancillary.covariates
    method = Interpolation.method
    transform = Interpolation.transform
    nugget_by_population = Interpolation.nugget_by_population
    nonnegative = Bounding.nonnegative
    bounds = Bounding.bounds
    max_rounds = Interpolation.max_rounds
    variogram = Interpolation.variogram
    trace = Interpolation.trace
    volume = Results.volume
    volume_error = Results.volume_error
    unallocated = Results.unallocated
    atoms = Results.atoms
    truth = Scoring.truth
    compared = Scoring.compared
    comparison = Scoring.comparison
    statistic = Summary.statistic
    classes = Summary.classes
    raster = Summary.raster
    shown_class = Summary.shown_class
    surface = Results.surface
    result = Results.result
    layer = Pictures.layer

    def __init__(self, data: Any, value: Any = None, **settings: Any) -> None:
        if is_raster(data):
            settings["raster"] = Raster.of(data)
            data = settings["raster"].footprint()
        super().__init__(data, **settings, **({} if value is None else {"value": value}))
        if self.statistic is None:
            _ = Sources.of(self).polygons, Sources.of(self).values
        for name in (self.population, *self.covariates):
            if name is not None:
                Ancillary.of(self).layers.find(name)
        if self.truth is not None:
            Scoring.of(self).layers.find(self.truth)

    @classmethod
    def from_preset(
        cls,
        name: str = "boston",
        *,
        seed: int = 0,
        zones: int = presets.TOKYO_ZONES,
        **settings: Any,
    ) -> Self:
        """Open an example on the bundled data.

        "boston" goes from 92 towns to 506 tracts. "tokyo" merges 262 municipalities at random
        into ``zones``, by ``seed``, and goes back. Both know the true values. "lucas" averages
        house prices on a mesh.
        """
        data, chosen = presets.build(name, seed, zones)
        model = cls(data, **chosen)
        model.update(**settings)
        return model

    def to_python(self) -> str:
        """Write the code that makes this analysis again, from its preset if it has one."""
        code = presets.Example.of(self).code(self.settings, ArealModel.from_preset)
        return code or super().to_python()
