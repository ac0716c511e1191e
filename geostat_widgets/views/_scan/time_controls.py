"""The settings of a scan over time and strata, and its further limits."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, Unpack

import ipywidgets

from ...core._messages import DataError
from ...core._scan import Durations
from ...geodata._casework import Calendar
from ...geodata._roles import amount_columns, date_columns, guess_time
from ...models._scan import Limits, ScanModel, Timing, with_places
from .._controls import (
    Button,
    Checkbox,
    Control,
    Dropdown,
    How,
    NumberBox,
    Pick,
    Toggles,
    columns_of,
)
from .._kit import View, dispose, hint, length_unit, row, undimmed
from .._transfer import LayerUpload, Uploader, size_limit

_UNITS = {"automatic": None, "days": "day", "weeks": "week", "months": "month", "years": "year"}


class OptionalBox(Control):
    """A box that may stay empty. With ``per`` it takes a number, of which that is the unit."""

    def __init__(
        self, setting: Pick, label: str, empty: str, per: float | None = None, **how: Unpack[How]
    ) -> None:
        super().__init__(setting, **how)
        self._per = per
        self.box = ipywidgets.Text(
            description=label, placeholder=empty, tooltip=self._help, continuous_update=False
        )
        self.add_class("gw-day-box" if per is None else "gw-amount-box")
        self.box.observe(self._guarded(self._typed), "value")
        self._start(self.box)

    def _typed(self, change: Any) -> None:
        if self._updating:
            return
        typed = change.new.strip()
        try:
            value = (typed if self._per is None else float(typed) * self._per) if typed else None
        except ValueError:
            self.show(self._value)
            raise DataError(f"{typed!r} is no number. Type one, or leave the box empty.") from None
        self._commit(value)

    def _show(self, value: Any) -> None:
        is_text = value is None or self._per is None
        self.box.value = (
            str("" if value is None else value) if is_text else f"{value / self._per:g}"
        )


class ScanTimeControls(View[ScanModel]):
    """The column of dates, the periods and the study, and how long a cluster may last."""

    def __init__(self, model: ScanModel) -> None:
        super().__init__(model)
        roles = self._dataset.roles
        likeliest = guess_time(roles).column
        dated = sorted(date_columns(roles), key=lambda name: name != likeliest)
        counts = [name for name in amount_columns(roles) if name not in dated]
        time = Dropdown(lambda: model.time, "Time", columns_of([*dated, *counts], "none"))
        self._step = OptionalBox(lambda: model.time_step, "Periods of", "", 1)
        self._periods = row(
            self._step,
            Dropdown(lambda: model.time_unit, "", _UNITS),
            classes="gw-tight",
        )
        self._ends = (
            OptionalBox(lambda: model.start, "From", ""),
            OptionalBox(lambda: model.end, "to", ""),
        )
        orders = {"as is evident": None, "day first": True, "month first": False}
        self._order = Dropdown(lambda: model.day_first, "Dates", orders)
        self._study = row(*self._ends, self._order)
        self._longest = OptionalBox(lambda: model.max_duration, "to", "", 1)
        self._lasting = row(
            NumberBox(lambda: model.min_duration, "Clusters last"),
            self._longest,
            hint("periods"),
            classes="gw-tight",
        )
        self._pooled = row(self._lasting, Checkbox(lambda: model.pooled, "Space alone"))
        self._about = hint("With a column of dates, clusters have a start and an end.")
        self._lay_out(row(time, self._periods, self._about), self._study, self._pooled)
        self._watch(lambda: (model.time, model.pooled), self._show, priority=0)
        timing, limits = Timing.of(model), Limits.of(model)
        self._watch(lambda: (timing.calendar, limits.durations), self._show_study, undimmed)

    def _show(self, time: Hashable | None, pooled: bool) -> None:
        self._reveal(self._about, time is None)
        for part in (self._study, self._pooled):
            self._reveal(part, time is not None)
        for part in (self._periods, self._lasting):
            self._reveal(part, time is not None and not pooled)
        self._reveal(self._order, time is not None and self.model.data[time].dtype.kind == "O")

    def _show_study(self, calendar: Calendar | None, durations: Durations) -> None:
        """Let an empty box show what is in force."""
        if calendar is not None:
            self._longest.box.placeholder = str(durations.longest(len(calendar)))
            whole = calendar.words(range(len(calendar))).split(" to ")
            self._ends[0].box.placeholder, self._ends[1].box.placeholder = whole[0], whole[-1]
            self._step.box.placeholder = str(calendar.step)


class OngoingControls(View[ScanModel]):
    """Whether a cluster may lie anywhere in the study, or must last until its end."""

    def __init__(self, model: ScanModel) -> None:
        super().__init__(model, classes="gw-row")
        tooltips = [
            "Retrospective: was there a cluster at any time?",
            "Prospective: is something going on now, at the end of the study?",
        ]
        kinds = {"At any time": False, "Going on now": True}
        self._lay_out(Toggles(lambda: model.prospective, "Look for", kinds, tooltips=tooltips))


class StrataControls(View[ScanModel]):
    """The columns of regions, strata and controls, and further files of populations or places.

    Other places make another model, so they are offered if ``reopen`` takes that.
    """

    def __init__(
        self, model: ScanModel, reopen: Callable[[ScanModel], object] | None = None
    ) -> None:
        super().__init__(model)
        self._names = [name for name in model.data.columns if name != model.data.geometry.name]
        self._add = Dropdown(lambda: model.strata, "Adjust for", {}, shows=None, change=self._added)
        self._strata = row(self._add)
        amounts = columns_of(amount_columns(self._dataset.roles), "–")
        columns = row(
            Dropdown(lambda: model.region, "Region", columns_of(self._names, "each shape")),
            Dropdown(lambda: model.controls, "Controls", amounts),
        )
        files: list[ipywidgets.Widget] = [LayerUpload(lambda: model.censuses, "Populations…")]
        if reopen is not None:
            tooltip = (
                "Polygons or centres for the regions, with the same codes as the cases. Choose a "
                f"file of up to {size_limit()}, or all files of a shapefile together."
            )
            place = self._guarded(lambda sent: reopen(with_places(model, sent)))
            files.append(Uploader("Places…", tooltip, place, self._scheduler.complain))
        self._lay_out(columns, self._strata, row(*files))
        self._watch(lambda: (model.strata,), self._show)

    def _added(self, name: Hashable) -> None:
        self.model.strata = (*self.model.strata, name)

    def _dropped(self, name: Hashable) -> None:
        self.model.strata = [other for other in self.model.strata if other != name]

    def _show(self, strata: tuple[Hashable, ...]) -> None:
        self._add.show(None)
        self._add.offer(columns_of((name for name in self._names if name not in strata), "add…"))
        before = self._strata.children[1:]
        chips = [
            Button(self.model, f"{name} ×", "Do not adjust for it.", partial(self._dropped, name))
            for name in strata
        ]
        self._strata.children = (self._add, *chips)
        for chip in before:
            dispose(chip)


class ScanLimitControls(View[ScanModel]):
    """High or low rates, the largest radius, and the fewest cases."""

    def __init__(self, model: ScanModel) -> None:
        super().__init__(model, classes="gw-row")
        unit, per = length_unit(self._frame.unit, float("inf"))
        radius = f"Radius up to ({unit})" if unit else "Radius up to"
        rates = {"high": "high", "low": "low", "high or low": "both"}
        self._lay_out(
            Dropdown(lambda: model.direction, "Rates", rates),
            OptionalBox(lambda: model.max_radius, radius, "any", per),
            OptionalBox(lambda: model.min_cases, "Fewest cases", "usual", 1),
        )
