"""The option to draw contours, and their levels."""

import re

import ipywidgets

from ...core._messages import DataError
from ...geodata._contours import as_levels
from ...models._kriging import Contouring, KrigingModel
from .._controls import Checkbox, Control
from .._kit import View, row


class ContourControls(View[KrigingModel]):
    """Contours of the prediction. Typing levels also turns them on."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model)
        self._lay_out(row(Checkbox(lambda: model.contours, "Contours"), _Levels(model)))


class _Levels(Control):
    def __init__(self, model: KrigingModel) -> None:
        super().__init__(
            lambda: model.contour_levels,
            shows=lambda: Contouring.of(model).chosen_levels,
            change=lambda typed: model.update(contour_levels=_levels_in(typed), contours=True),
            tooltip="The values of the contours, with spaces between. Empty gives round ones.",
        )
        self._box = ipywidgets.Text(description="at", tooltip=self._help, continuous_update=False)
        self._box.observe(lambda change: self._commit(change.new), "value")
        self.add_class("gw-levels")
        self._start(self._box)

    def _show(self, levels: str | tuple[float, ...]) -> None:
        is_typed = isinstance(levels, str)
        self._box.value = levels if is_typed else " ".join(f"{level:.12g}" for level in levels)


def _levels_in(typed: str) -> tuple[float, ...] | None:
    """Read a list of numbers. A comma between digits could be a decimal mark, so it is refused.

    >>> _levels_in("500, 0.5; 200"), _levels_in(" ")
    ((0.5, 200.0, 500.0), None)
    """
    try:
        levels = [float(word) for word in re.split(r"(?:[\s;]|,(?!\d))+", typed) if word]
    except ValueError:
        raise DataError(
            "Type the levels with spaces between them and a point for decimals, as in 0.5 20 1000."
        ) from None
    return tuple(as_levels(levels).tolist()) or None
