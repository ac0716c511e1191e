"""The settings of a point pattern, in groups."""

from collections.abc import Callable

from ipywidgets import Box

from ...core._messages import DataError, counted, number
from ...core._pattern import Pattern
from ...geodata._roles import numeric_columns
from ...models._live import ref
from ...models._pattern import (
    Comparison,
    Events,
    People,
    PointPatternModel,
    Reach,
    Recording,
    Risk,
    Scale,
    Siting,
    Smoothing,
)
from .._controls import Button, Checkbox, Dropdown, NumberBox, Pick, Slider, Toggles, columns_of
from .._kit import Readout, View, When, plain, row, undimmed
from .._map import ColorControls
from .._transfer import LayerUpload

_DEALING = {
    None: "scatter the events",
    "controls": "shuffle the labels",
    "population": "draw from the people",
}


class EventWeightControls(View[PointPatternModel]):
    """The column that counts the events of each row."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model)
        options = columns_of(numeric_columns(self._dataset.roles), "one event a row")
        self._lay_out(Dropdown(lambda: model.weights, "Weights", options))


class _LengthSlider(Slider):
    """A slider whose span and value both follow the data, through the result ``scale``."""

    def __init__(
        self, setting: Pick, label: str, scale: Callable[[], Scale], *, log: bool = False
    ) -> None:
        # The page reports a placeholder's value back as if it were a drag, so it never sees one.
        try:
            span, value = scale()
        except DataError:
            span, value = (1, 10, 1), None
        unit = ref(setting).engine.dataset.frame.unit
        super().__init__(setting, label, span, unit, log=log, shows=None)
        self.show(value)
        self.like_chart(lambda: Reach.of(self.model).farthest)
        self._watch(lambda: (scale(),), self._show_scale, undimmed, priority=0)

    def _show_scale(self, scale: Scale) -> None:
        span, value = scale
        with self.widget.hold_sync():
            self.set_span(*span)
            self.show(value)


class BandwidthControls(View[PointPatternModel]):
    """The kernel's bandwidth, and the way back to the rule."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model)
        kernel = Smoothing.of(model)
        slider = _LengthSlider(lambda: model.bandwidth, "Bandwidth", lambda: kernel.scale, log=True)
        tooltip = "Take the bandwidth from the number and spread of the events, by Scott's rule."
        rule = Button(model, "Automatic", tooltip, lambda: model.update(bandwidth=None))
        self._lay_out(row(slider, rule))


class RadiusControls(View[PointPatternModel]):
    """The radius of the buffers."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model)
        reach = Reach.of(model)
        self._lay_out(row(_LengthSlider(lambda: model.radius, "Radius", lambda: reach.scale)))


class KernelControls(View[PointPatternModel]):
    """The kernel's shape, the edge correction, the mesh and, if wanted, its colours."""

    def __init__(self, model: PointPatternModel, *, colors: bool = True) -> None:
        super().__init__(model)
        unit, kernel = self._frame.unit, Smoothing.of(model)
        ratio = Slider(lambda: model.ratio, "Width / length", (0.25, 1, 0.05))
        angle = When(model, lambda: model.ratio, _angle_slider, lambda ratio: ratio < 1)
        edge = Checkbox(lambda: model.edge_correction, "Correct for the edge")
        cells = NumberBox(lambda: model.cell_size, "Cell size", unit, shows=lambda: kernel.step)
        cells.fit_unit(lambda: kernel.step)
        self._lay_out(
            row(ratio, angle), row(edge, cells), *([ColorControls(model)] if colors else [])
        )


def _angle_slider(model: PointPatternModel) -> Slider:
    return Slider(lambda: model.angle, "Long axis", (0, 180, 5), unit="°")


class WindControls(View[PointPatternModel]):
    """Buffers that are stretched along a prevailing wind."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model)
        stretch = Slider(lambda: model.stretch, "Stretch", (1, 5, 0.1), unit="×")
        wind = When(model, lambda: model.stretch, _wind_row, lambda stretch: stretch > 1)
        self._lay_out(row(stretch), wind)


def _wind_row(model: PointPatternModel) -> Box:
    direction = Slider(lambda: model.wind_from, "Wind from", (0, 360, 5), unit="°")
    return row(direction, Checkbox(lambda: model.downwind, "Trail downwind"))


class EnvelopeControls(View[PointPatternModel]):
    """What the curves show, and what they are compared with."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model)
        self._null = Dropdown(lambda: model.randomize, "Chance", {})
        unit, reach, siting = self._frame.unit, Reach.of(model), Siting.of(model)
        curve = Toggles(lambda: model.curve, "Curve", {"L − r": "L", "K": "K"})
        end = NumberBox(lambda: model.max_radius, "Up to", unit, shows=lambda: reach.farthest)
        end.like_chart(lambda: reach.farthest)
        edge = Dropdown(lambda: model.correction, "Edge", ("isotropic", "none"))
        runs = Dropdown(lambda: model.simulations, "Simulations", (39, 199, 999))
        seed = NumberBox(lambda: model.seed, "Seed")
        sample = NumberBox(lambda: model.sample_size, "Sample size")
        self._lay_out(row(curve, end, edge), row(self._null, runs), row(seed, sample))
        people = People.of(model)
        self._watch(
            lambda: (model.weights, siting.has_any, people.basis, model.randomize),
            self._offer_nulls,
        )

    def _offer_nulls(
        self, weights: object, has_sources: bool, basis: str | None, chosen: str
    ) -> None:
        nulls = {
            _DEALING[basis]: ("events", True),
            "scatter the sources": ("sources", has_sources),
            "shuffle the weights": ("weights", weights is not None),
        }
        self._null.offer({k: null for k, (null, suits) in nulls.items() if suits or null == chosen})


class PatternLayerControls(View[PointPatternModel]):
    """Uploads of sources and of a window, and what stands in for the window."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model)
        siting, recording = Siting.of(model), Recording.of(model)
        sources = LayerUpload(lambda: model.sources, "Sources…", check=lambda: siting.placed)
        window = LayerUpload(lambda: model.window, "Window…", check=lambda: recording.used_window)
        cover = When(model, lambda: model.window, _cover_list, lambda window: window is None)
        self._lay_out(row(sources), row(window, cover))


def _cover_list(model: PointPatternModel) -> Dropdown:
    covers = {"convex hull": "hull", "bounding box": "box"}
    return Dropdown(lambda: model.cover, "Without one", covers)


class PatternSummary(View[PointPatternModel]):
    """The number of events, and the density or risk under the pointer."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model, classes="gw-row")
        self._recording, siting, risk = Recording.of(model), Siting.of(model), Risk.of(model)
        comparison = Comparison.of(model)
        self._lay_out(
            Readout(lambda: (siting.has_any, risk.at_cursor), self._cursor, classes="gw-cursor"),
            Readout(lambda: (self._recording.events, comparison.shown_controls), self._totals),
        )

    def _cursor(self, has_sources: bool, value: float | None) -> str:
        if value is None:
            advice = "Drag a source, or click it." if has_sources else "Point at the map."
            return f'<span class="gw-hint">{advice}</span>'
        if value != value:
            return "At cursor: too few people for a risk"
        per = f"{self._recording.noun} per {self._recording.area_unit[1]}"
        per = "times the average risk" if self.model.layer == "risk" else per
        return f"At cursor: <b>{number(value)}</b> {plain(per)}"

    def _totals(self, events: Events, controls: Pattern | None) -> str:
        noun = self._recording.noun
        others = "" if controls is None else f", {counted(int(controls.weights.sum()), 'control')}"
        if self.model.weights is None:
            return plain(counted(len(events), noun.removesuffix("s")) + others)
        places = counted(len(events.counting), "place")
        return plain(f"{number(events.weights.sum())} {noun} at {places}{others}")
