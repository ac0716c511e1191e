"""What the map may show: its bounds, and how far it reaches from the samples."""

from collections.abc import Callable
from functools import partial

import ipywidgets

from ...core._messages import DataError
from ...models._kriging import KrigingModel, Sampling, Variography
from .._controls import Control, Pick
from .._kit import View, length_unit, plain, row, text, undimmed


class _OpenBox(Control):
    """A box for a number, which may be left empty. Its owner says what it shows."""

    def __init__(self, setting: Pick, label: str, change: Callable[[float | None], object]) -> None:
        super().__init__(setting, shows=None, change=lambda typed: change(_number_in(typed)))
        self.box = ipywidgets.Text(
            description=label, placeholder="none", tooltip=self._help, continuous_update=False
        )
        self.box.add_class("gw-open-box")
        self.box.observe(lambda typed: self._commit(typed.new), "value")
        self.unit = text("", "gw-unit")
        self._start(self.box, self.unit)

    def _show(self, value: float | str | None) -> None:
        self.box.value = (
            value if isinstance(value, str) else "" if value is None else f"{value:.7g}"
        )


def _number_in(typed: str) -> float | None:
    try:
        return float(typed.replace("−", "-")) if typed.strip() else None
    except ValueError:
        raise DataError(f"{typed} is no number. Type one such as 2.5, or empty the box.") from None


class LimitControls(View[KrigingModel]):
    """The least and the most that the variable can be, and the reach of the map."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model, classes="gw-row")
        self._per = 1
        self._least = _OpenBox(lambda: model.bounds, "Values from", partial(self._set_bound, 0))
        self._most = _OpenBox(lambda: model.bounds, "to", partial(self._set_bound, 1))
        self._reach = _OpenBox(lambda: model.reach, "Reach", self._set_reach)
        self._lay_out(row(self._least, self._most, classes="gw-tight"), self._reach)
        self._watch(lambda: (model.bounds, model.value), self._show_bounds, undimmed, priority=0)
        bins = Variography.of(model)
        self._watch(lambda: (model.reach, bins.used_cutoff), self._show_reach, undimmed, priority=0)

    def _show_bounds(self, bounds: tuple[float | None, ...] | None, _value: object) -> None:
        for box, end in zip((self._least, self._most), bounds or (None, None), strict=True):
            box.show(end)
        self._most.unit.value = plain(Sampling.of(self.model).unit)

    def _show_reach(self, reach: float | None, cutoff: float) -> None:
        self._reach.unit.value, self._per = length_unit(self._frame.unit, cutoff)
        self._reach.show(None if reach is None else reach / self._per)

    def _set_bound(self, side: int, end: float | None) -> None:
        bounds = list(self.model.bounds or (None, None))
        bounds[side] = end
        self.model.update(bounds=(bounds[0], bounds[1]))

    def _set_reach(self, reach: float | None) -> None:
        self.model.reach = None if reach is None else reach * self._per
