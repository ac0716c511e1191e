"""The teaching grid: make a pattern, and watch the statistics leave their expectations."""

from functools import partial

import numpy as np
import pandas as pd

from ...core._autocorrelation import PATTERNS
from ...figures._charts import autocorrelation_charts
from ...models._autocorrelation import LARGEST_GRID, SMALLEST_GRID, AutocorrelationModel
from .._chart import ChartView
from .._controls import Button, Dropdown
from .._kit import Clickable, column, hint, plain, row, text
from .verdicts import VerdictTable

_TOOLTIPS = {
    "clustered": "Put the black half together. Press again for another.",
    "random": "Scatter the black half. Press again for another.",
    "chequered": "Let no cell meet its own colour.",
}


class TeachingGrid(ChartView[AutocorrelationModel]):
    """Click cells black or white, or choose a pattern. The model's data play no part."""

    def __init__(self, model: AutocorrelationModel) -> None:
        super().__init__(model, autocorrelation_charts.grid_joins, 120)
        self._pattern, self._draws, self._explained = "clustered", 0, "moran"
        self._tests: pd.DataFrame | None = None
        self._cells = Clickable(self._guarded(self._toggle))
        self._table, self._meaning = VerdictTable(self._explain), text()
        sizes = {f"{size} × {size}": size for size in range(SMALLEST_GRID, LARGEST_GRID + 1)}
        self._size = Dropdown(
            lambda: model.grid,
            "Size",
            sizes,
            shows=None,
            change=self._resize,
            tooltip="Cells a side.",
        )
        patterns = [
            Button(model, name.title(), _TOOLTIPS[name], partial(self._fill, name))
            for name in PATTERNS
        ]
        samplings = {"free (p = ½)": "free", "non-free": "non-free"}
        controls = column(
            hint("Click a cell to turn it. Two cells that share a side make a join."),
            row(*patterns, classes="gw-tight"),
            self._size,
            Dropdown(lambda: model.grid_sampling, "Sampling", samplings),
            classes="gw-grid-controls",
        )
        self._lay_out(row(self._cells, controls), self._chart, self._table, self._meaning)
        self._watch(lambda: (model.grid,), self._show_cells, priority=0)
        self._follow(self._show_tests)

    def _toggle(self, cell: int) -> None:
        self.model.toggle_cell(*divmod(cell, len(self.model.grid)))

    def _fill(self, pattern: str, size: int | None = None) -> None:
        self._pattern, self._draws = pattern, self._draws + 1
        self.model.fill_grid(pattern, size=size, seed=self.model.seed + self._draws)

    def _resize(self, size: int) -> None:
        self._fill(self._pattern, size)

    def _show_cells(self, grid: tuple[tuple[int, ...], ...]) -> None:
        size = len(grid)
        cells = "".join(
            f'<i role="checkbox" aria-checked="{str(bool(black)).lower()}" tabindex="0" '
            f'data-key="{k}" title="Row {k // size + 1}, column {k % size + 1}"></i>'
            for k, black in enumerate(np.ravel(grid))
        )
        self._cells.value = f'<div class="gw-grid" style="--gw-size:{size}">{cells}</div>'
        self._size.show(size)

    def _explain(self, key: str) -> None:
        self._explained = key
        if self._tests is not None:
            self._show_tests(self._tests)

    def _show_tests(self, tests: pd.DataFrame) -> None:
        self._tests = tests
        self._table.show_tests(tests, self._explained)
        test = tests.loc[self._explained]
        self._meaning.value = f"<b>{test['name']}.</b> {plain(test.meaning)}"
