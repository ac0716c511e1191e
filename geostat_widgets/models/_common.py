"""The small parts that many models hold."""

from collections.abc import Iterable
from concurrent.futures import Executor

import numpy as np

from ..core._arrays import BoolArray, IntArray
from ..core._work import stream
from ._live import Part, Setting
from ._settings import Rows, Whole


class Workers(Part):
    executor = Setting[Executor | None](help="Runs long jobs, e.g. on a Dask cluster.")
    executor.tag(transient=True)


class Chance(Part):
    seed = Whole(0, help="The same seed gives the same random results.")

    @property
    def drawn(self) -> str:
        return f"drawn at random with seed {self.seed}"

    def subsample(self, count: int, most: int) -> IntArray:
        if count <= most:
            return np.arange(count)
        return np.sort(stream(self.seed).choice(count, most, replace=False))


class Selecting(Part):
    selected = Rows((), help="The rows that stand out on the map, in the charts and in the table.")

    def chosen(self) -> BoolArray:
        chosen = np.zeros(len(self.data), dtype=bool)
        chosen[list(self.selected)] = True
        return chosen


class Exclusion(Part):
    excluded = Rows((), help="The rows that are left out of everything.")

    def kept(self) -> BoolArray:
        kept = np.ones(len(self.data), dtype=bool)
        kept[list(self.excluded)] = False
        return kept

    def exclude(self, rows: int | Iterable[int]) -> None:
        """Leave rows out of everything, by position."""
        self.excluded = [*self.excluded, *(rows if isinstance(rows, Iterable) else [rows])]

    def restore(self, rows: int | Iterable[int] | None = None) -> None:
        """Bring back some excluded rows, or all."""
        back = self.excluded if rows is None else rows if isinstance(rows, Iterable) else [rows]
        self.excluded = sorted(set(self.excluded).difference(back))
