"""What is handed out: the targets with their results, the volume check, and the atoms."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core._arrays import FloatArray
from ...core._messages import counted, first_few, notify, number
from ...geodata._surface import Surface
from .._live import Part, derived
from .ancillary import Ancillary
from .interpolation import Interpolation
from .scoring import Scoring
from .sources import Sources
from .summary import Summary
from .zones import Zoning


class Results(Part):
    sources: Sources
    zoning: Zoning
    ancillary: Ancillary
    interpolation: Interpolation
    scoring: Scoring
    summary: Summary

    @derived
    def checked(self) -> None:
        _ = self.summary.grids if self.summary.statistic else self.unallocated

    @derived
    def _columns(self) -> dict[str, tuple[FloatArray, str]]:
        """What each target gets, with titles."""
        moved, scoring = self.interpolation, self.scoring
        transfer, name = moved.transfer, self.dataset.titled(self.sources.value)
        columns = {"prediction": (moved.prediction, name)}
        if moved.method == "kriging":
            columns["std"] = moved.std, f"Std. error of {name}"
        if transfer.is_count:
            columns["rate"] = transfer.as_rates(moved.prediction), moved.rate_title
        if self.ancillary.population is not None:
            columns["population"] = transfer.target_people, str(self.ancillary.population)
        columns["coverage"] = self.zoning.cut.coverage, "Share within the source zones"
        if scoring.truth is not None:
            title = f"Error rate of {scoring.compared} − {moved.method} (% points)"
            columns["truth"] = scoring.true_values, f"True {name}"
            columns["error_difference"] = scoring.error_difference, title
        return columns

    @derived
    def surface(self) -> Surface | None:
        """The result as grids, if the targets are the cells of a mesh; else None."""
        if self.summary.statistic is not None:
            return self.summary.grids
        if self.zoning.target is not None or (mesh := self.zoning.cut.mesh) is None:
            return None
        columns = self._columns.items()
        return Surface(mesh, {n: c[0] for n, c in columns}, {n: c[1] for n, c in columns})

    @derived
    def result(self) -> gpd.GeoDataFrame:
        """The targets in their own order and CRS, with ``prediction`` and the other results."""
        if self.surface is not None:
            return self.surface.to_geodataframe()
        columns = {name: values for name, (values, _) in self._columns.items()}
        table = self.zoning.target.rename(columns={name: f"{name}_target" for name in columns})
        table.attrs = {}
        return table.assign(**columns)

    @derived
    def volume(self) -> pd.DataFrame:
        """Each source's ``value``, what its atoms come to (``recovered``), and what is lost.

        ``unallocated`` is the part of a count, or the share of a rate's population, that reaches
        no target.
        """
        transfer, fit = self.interpolation.transfer, self.interpolation.fit
        values, recovered = transfer.values, transfer.in_sources(fit)
        amounts = transfer.in_atoms(fit) if transfer.is_count else transfer.shares
        lost = transfer.by_source(amounts * transfer.atoms.outside)
        whole = values if transfer.is_count else np.where(np.isfinite(values), 1.0, np.nan)
        columns = {
            "value": values,
            "recovered": recovered,
            "difference": recovered - values,
            "unallocated": np.where(np.isnan(recovered), whole, lost),
        }
        return pd.DataFrame(columns, index=self.data.index)

    @derived
    def volume_error(self) -> float:
        """The largest gap between a source's value and its atoms', over the largest value."""
        table = self.volume.dropna()
        return float(table["difference"].abs().max() / (table["value"].abs().max() or 1.0))

    @derived
    def unallocated(self) -> float:
        """The count that reaches no target; for a rate, the share of the population."""
        transfer, lost = self.interpolation.transfer, self.volume["unallocated"].to_numpy()
        if transfer.is_count:
            amount = float(lost[np.isfinite(lost)].sum())
            what = f"{number(amount)} of {number(np.nansum(transfer.values))} {self.sources.value}"
        else:
            amount = float(transfer.people @ transfer.atoms.outside / transfer.people.sum())
            what = f"{number(100 * amount)} % of the {self.ancillary.population or 'area'}"
        if (lost > 0).any():
            # Slivers, as a change of CRS leaves, would crowd out the zones that matter.
            losers = np.flatnonzero(lost >= lost[np.isfinite(lost)].max() / 1000)
            zones = counted(len(losers), "source zone")
            rows = first_few(self.sources.names[losers[np.argsort(-lost[losers], kind="stable")]])
            notify(f"{what} could not be allocated: it lies in no target. From {zones} ({rows}).")
        return amount

    @derived
    def atoms(self) -> gpd.GeoDataFrame:
        """The pieces of the overlay, with their ``source`` label, population and prediction."""
        transfer, crs = self.interpolation.transfer, self.data.crs
        columns = {
            "source": self.data.index.to_flat_index()[transfer.atoms.source],
            "allocated": ~transfer.atoms.outside,
            "area" if self.ancillary.population is None else "population": transfer.people,
            "prediction": transfer.in_atoms(self.interpolation.fit),
        }
        keys = self.sources.names[transfer.atoms.source].keys()
        columns |= {f"source_{key}": cells for key, cells in keys.items()}
        shapes = shapely.transform(transfer.atoms.shapes, lambda xy: self.frame.to_crs(xy, crs))
        return gpd.GeoDataFrame(columns, geometry=shapes, crs=crs)

    @derived
    def volume_table(self) -> pd.DataFrame | None:
        if self.summary.statistic:
            return None
        names = self.sources.names
        columns = {name: figures.to_numpy() for name, figures in self.volume.items()}
        return names.before({**columns, "name": list(names.bare)})

    @derived
    def comparison_table(self) -> pd.DataFrame | None:
        unscored = self.summary.statistic or self.scoring.truth is None
        return None if unscored else self.scoring.comparison

    @derived
    def trace_table(self) -> pd.DataFrame | None:
        untraced = self.summary.statistic or self.interpolation.method != "iterative"
        return None if untraced else self.interpolation.trace

    @derived
    def atom_table(self) -> gpd.GeoDataFrame | None:
        return None if self.summary.statistic else self.atoms
