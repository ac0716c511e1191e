"""Controls that are bound to one setting. Its ``help`` is their tooltip."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self, TypedDict, Unpack

import ipywidgets
from traitlets import Unicode

from ...models._live import ref
from ...models._model import Model
from .._kit import Bound, length_unit, plain, text, undimmed

Options = Mapping[str, Any] | Iterable[Any]
"""Values by their labels, or values that are their own labels."""

TRANSFORM_LABELS = {"no transform": "none", "log": "log", "square root": "sqrt"}


Pick = Callable[[], Any]
"""Names one setting or result, as in ``lambda: model.cutoff``."""


class How(TypedDict, total=False):
    shows: Pick | None
    """A result to show in the setting's place; with None, only what its owner hands to `show`."""
    change: Callable[[Any], object]
    """Is called with the new value in place of setting it."""
    tooltip: str


class Control(Bound[Model]):
    """Shows a setting, and changes it. A value that is refused springs back, with the reason."""

    # ipywidgets drops the tooltip of a labelled list or checkbox, so their box carries it. The page
    # shows a box's tooltip only if it finds an empty description.
    description = Unicode().tag(sync=True)

    def __init__(self, setting: Pick, **how: Unpack[How]) -> None:
        own = ref(setting)
        super().__init__(own.engine.face, classes="gw-control")
        self._shows, self._help = how.get("shows", setting), how.get("tooltip", own.trait.help)
        self.tooltip = self._help
        self._change = self._guarded(how.get("change", own.set))
        self._value: Any = None

    def _start(self, *children: ipywidgets.Widget) -> None:
        self.children = children
        if (shows := self._shows) is not None:
            self._watch(lambda: (shows(),), self.show, undimmed, priority=0)

    def show(self, value: Any) -> None:
        self._value = value
        with self._quietly():
            self._show(value)

    def _show(self, value: Any) -> None:
        raise NotImplementedError

    def _commit(self, value: Any) -> None:
        if not self._updating:
            before, self._value = self._value, value
            if not self._change(value):
                self.show(before)


class Dropdown(Control):
    """A list to choose from. A value that is set from Python joins it."""

    def __init__(self, setting: Pick, label: str, options: Options, **how: Unpack[How]) -> None:
        super().__init__(setting, **how)
        self._values: list[Any] = []
        self._labels: list[str] = []
        self.widget = self._make(label)
        self.widget.observe(self._chosen, "index")
        self.offer(options)
        self._start(self.widget)

    def _make(self, label: str) -> ipywidgets.Widget:
        return ipywidgets.Dropdown(description=label, tooltip=self._help)

    def offer(self, options: Options) -> None:
        """Replace the options."""
        pairs = options.items() if isinstance(options, Mapping) else [(o, o) for o in options]
        labels, values = [str(label) for label, _ in pairs], [value for _, value in pairs]
        if (labels, values) != (self._labels, self._values):
            self._labels, self._values = labels, values
            with self._quietly(), self.widget.hold_sync():
                self.widget.options = list(zip(labels, range(len(labels)), strict=True))
                self._select(self._value)

    def _chosen(self, change: Any) -> None:
        if change.new is not None:
            self._commit(self._values[change.new])

    def _show(self, value: Any) -> None:
        if value is not None and value not in self._values:
            own = "own tiles" if "{z}" in str(value) else str(value)
            self.offer({**dict(zip(self._labels, self._values, strict=True)), own: value})
        self._select(value)

    def _select(self, value: Any) -> None:
        self.widget.index = self._values.index(value) if value in self._values else None


class Toggles(Dropdown):
    """A few buttons of which one is down. ``tooltips`` gives each its own."""

    def __init__(
        self,
        setting: Pick,
        label: str,
        options: Options,
        tooltips: Iterable[str] = (),
        **how: Unpack[How],
    ) -> None:
        self._tooltips = list(tooltips)
        super().__init__(setting, label, options, **how)

    def _make(self, label: str) -> ipywidgets.Widget:
        tooltips = self._tooltips or [self._help] * 12
        return ipywidgets.ToggleButtons(description=label, tooltip=self._help, tooltips=tooltips)

    def _show(self, value: Any) -> None:
        self._select(value)


class Checkbox(Control):
    def __init__(self, setting: Pick, label: str, **how: Unpack[How]) -> None:
        super().__init__(setting, **how)
        self.widget = ipywidgets.Checkbox(description=label, indent=False, tooltip=self._help)
        self.widget.observe(lambda change: self._commit(change.new), "value")
        self._start(self.widget)

    def _show(self, value: Any) -> None:
        self.widget.value = bool(value)


class Latch(Control):
    """A button that stays down. ``values`` are the setting's when it is up, and down."""

    def __init__(
        self, setting: Pick, label: str, values: tuple[Any, Any], **how: Unpack[How]
    ) -> None:
        super().__init__(setting, **how)
        self._down = values[1]
        self.widget = ipywidgets.ToggleButton(description=label, tooltip=self._help)
        self.widget.observe(lambda change: self._commit(values[change.new]), "value")
        self._start(self.widget)

    def _show(self, value: Any) -> None:
        self.widget.value = value == self._down


class NumberBox(Control):
    """A box to type a number in, with its unit."""

    _per = 1
    """How many of the setting's units make one of the box's."""

    def __init__(self, setting: Pick, label: str, unit: str = "", **how: Unpack[How]) -> None:
        super().__init__(setting, **how)
        self.box = ipywidgets.FloatText(tooltip=self._help)
        self.box.observe(lambda change: self._commit(change.new * self._per), "value")
        self.unit = text(plain(unit), "gw-unit")
        if re.fullmatch("[a-z]{3,}s", unit):
            self.box.observe(lambda change: self._inflect(unit, change.new), "value")
        self._start(*self._arrange(label))

    def _inflect(self, plural: str, amount: float) -> None:
        self.unit.value = plural[:-1] if amount == 1 else plural

    def like_chart(self, reach: Pick) -> Self:
        """Write a length in the unit of the chart whose axis ends at the result ``reach``."""
        self._watch(lambda: (reach(),), self._take_unit, undimmed, priority=0)
        return self

    def fit_unit(self, usual: Pick) -> Self:
        """Write a length in kilometres if the result ``usual`` is one or more."""
        self._watch(
            lambda: (usual(),), lambda size: self._take_unit(10 * size), undimmed, priority=0
        )
        return self

    def _take_unit(self, reach: float) -> None:
        unit, per = length_unit(self._frame.unit, reach)
        if per != self._per:
            self.unit.value, self._per = unit, per
            self.show(self._value)

    def _arrange(self, label: str) -> list[ipywidgets.Widget]:
        self.box.description = label
        return [self.box, self.unit]

    def _show(self, value: Any) -> None:
        if value is not None and value != self.box.value * self._per:
            value /= self._per
            self.box.value = round(value) if abs(value) >= 1000 else float(f"{value:.4g}")


class Button(Bound[Model]):
    """A button whose action may fail with a message."""

    def __init__(
        self,
        model: Model,
        label: str,
        tooltip: str,
        action: Callable[[], object],
        *,
        primary: bool = False,
    ) -> None:
        super().__init__(model, classes="gw-control")
        style = "primary" if primary else ""
        self.widget = ipywidgets.Button(description=label, tooltip=tooltip, button_style=style)
        attempt = self._guarded(action)
        self.widget.on_click(lambda _: attempt())
        self.children = (self.widget,)


def columns_of(names: Iterable[Any], none: str | None = None) -> dict[str, Any]:
    """Give columns as options, after one that stands for None if it has a label."""
    return {**({} if none is None else {none: None}), **{str(name): name for name in names}}
