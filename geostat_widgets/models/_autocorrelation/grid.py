"""The teaching grid: black and white cells, apart from the data, with rook neighbours."""

from typing import Any

import numpy as np
import pandas as pd

from ...core._arrays import as_count
from ...core._autocorrelation import grid_pattern, join_counts, moran, rook_lattice
from ...core._messages import DataError, collecting_notices
from .._common import Chance
from .._live import Part, Setting, derived
from .._settings import Choice
from .joins import SAMPLINGS
from .testing import Testing
from .whole_map import JOINS, Verdict, tabulated

SMALLEST_GRID, LARGEST_GRID = 3, 12
_PERMUTATIONS = 4999


class Cells(Setting[tuple[tuple[int, ...], ...]]):
    def validate(self, model: Any, value: Any) -> tuple[tuple[int, ...], ...]:
        cells = np.array(value, dtype=object)
        square = cells.ndim == 2 and SMALLEST_GRID <= len(cells) == cells.shape[1] <= LARGEST_GRID
        if not square or not np.isin(cells, (0, 1)).all():
            sizes = f"{SMALLEST_GRID} to {LARGEST_GRID}"
            raise self.refuse(value, f"a square of 0 (white) and 1 (black), {sizes} cells a side")
        return tuple(map(tuple, cells.astype(int).tolist()))


class Grid(Part):
    testing: Testing
    chance: Chance

    grid = Cells(((1, 1, 0, 0),) * 4, help="Click a cell to turn it black or white.")
    grid_sampling = Choice(
        SAMPLINGS,
        "free",
        help="Chance tosses a fair coin for each cell (free), or shuffles the cells (non-free).",
    )

    def toggle_cell(self, row: int, column: int) -> None:
        """Turn a cell of the teaching grid from black to white, or back."""
        cells = np.array(self.grid)
        if max(as_count(row, "row", 0), as_count(column, "column", 0)) >= len(cells):
            raise DataError(f"The grid's rows and columns are numbered 0 to {len(cells) - 1}.")
        cells[row, column] ^= 1
        self.grid = cells

    def fill_grid(self, pattern: str, *, size: int | None = None, seed: int | None = None) -> None:
        """Make half of the teaching grid black: "clustered", "random" or "chequered"."""
        size = len(self.grid) if size is None else as_count(size, "size", SMALLEST_GRID)
        if size > LARGEST_GRID:
            raise DataError(f"size must be at most {LARGEST_GRID}, not {size}.")
        self.grid = grid_pattern(pattern, size, seed=seed)

    @derived
    def _verdicts(self) -> dict[str, Verdict]:
        black, weights = np.ravel(self.grid), rook_lattice(len(self.grid))
        chance: dict[str, Any] = {"permutations": _PERMUTATIONS, "seed": self.chance.seed}
        probability = 0.5 if self.grid_sampling == "free" else None
        # One colour is a step on the way to a pattern, and Moran's sentence names it.
        with collecting_notices():
            joins = join_counts(black, weights, probability=probability, **chance)
        one_colour = "All cells have one colour, so there is no pattern to measure."
        return {key: getattr(joins, key) for key in JOINS} | {
            "moran": moran(black, weights, **chance) if np.ptp(black) else one_colour
        }

    @derived
    def grid_tests(self) -> pd.DataFrame:
        """The join counts and Moran's I of the teaching grid, in the form of `tests`."""
        return tabulated(self._verdicts, self.testing.alpha)
