"""Cross-validation of the current model and of its rivals."""

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core._arrays import IntArray
from ...core._kriging import Kriger, Validation, spatial_blocks, validate, validate_inverse_distance
from ...core._messages import DataError, collecting_notices, notify
from ...core._variogram import FAMILIES, Coregionalization, Variogram
from ...core._work import monitored_share
from .._common import Chance
from .._live import Part, derived
from .._settings import Whole
from .cokriging import Cokriging
from .fitting import Fitting
from .prediction import Solving
from .samples import Sampling
from .variography import Variography

_MOST_VALIDATED = 30_000


class Validating(Part):
    sampling: Sampling
    variography: Variography
    fitting: Fitting
    cokriging: Cokriging
    solving: Solving
    chance: Chance

    blocks = Whole(
        None, least=2, most=100, help="Leave out whole blocks, to test longer distances."
    )

    @derived
    def validated(self) -> IntArray:
        kept = self.chance.subsample(len(self.sampling.samples), _MOST_VALIDATED)
        if len(kept) < len(self.sampling.samples):
            notify(f"Validation uses {len(kept):,} samples, {self.chance.drawn}.")
        return kept

    @derived
    def block(self) -> IntArray | None:
        xy = self.sampling.samples.xy
        return None if self.blocks is None else spatial_blocks(xy, self.blocks)

    def validate(self, kriger: Kriger, samples: IntArray) -> Validation:
        location, block = kriger.problem.location_of_row, self.block
        by_location = None if block is None else block[np.argsort(location)]
        return validate(kriger, location[samples], by_location)

    @derived
    def validation(self) -> Validation:
        """Each sample predicted without itself or its block, on the transformed scale."""
        return self.validate(self.solving.kriger, self.validated)

    @derived
    def inverse_distance(self) -> Validation:
        samples = self.sampling.samples
        count = self.solving.neighborhood(len(samples)) or len(samples)
        known = samples.positions, samples.z, self.validated
        return validate_inverse_distance(*known, count, self.block)

    @derived
    def validation_table(self) -> gpd.GeoDataFrame:
        """`validation` by row of the data: observed, predicted, std, residual and z_score."""
        samples, result = self.sampling.samples.take(self.validated), self.validation
        columns = {
            "observed": samples.z,
            "predicted": result.mean,
            "std": np.sqrt(result.variance),
            "residual": result.residual,
            "z_score": result.z_score,
        }
        table, shapes = self.sampling.naming.on_map(columns, samples.rows), self.data.geometry.name
        return table if shapes in table else table.rename_geometry(shapes)

    def _rival(self, name: str) -> Validation:
        if name == self.fitting.family:
            return self.validation
        samples = self.sampling.samples
        if name == "Inverse distance":
            return self.inverse_distance
        model: Variogram | Coregionalization
        if name == "Ordinary kriging":
            model = self.fitting.direct
        elif self.cokriging.second is None:
            model = self.fitting.fit_as_set(name)
        else:
            model = self.cokriging.fit_jointly(name, self.variography.bins)
        return self.validate(self.solving.kriger_of(samples, model), self.validated)

    @derived
    def comparison(self) -> pd.DataFrame:
        """RMSE, mean error and mean squared z-score of each family, and of the baselines."""
        alone = [] if self.cokriging.second is None else ["Ordinary kriging"]
        names = [*FAMILIES, *alone, "Inverse distance"]
        results = {self.fitting.family: self.validation}
        for done, name in enumerate(names):
            try:
                with collecting_notices(), monitored_share(done, len(names)):
                    results[name] = self._rival(name)
            except DataError:
                continue
        scores = {name: (r.rmse, r.mean_error, r.mean_squared_z) for name, r in results.items()}
        table = pd.DataFrame(scores, index=["rmse", "mean_error", "mean_squared_z"]).T
        return table.reindex(pd.Index(names, name="model"))
