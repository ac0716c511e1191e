"""The settings of a point pattern, in groups."""

from ipywidgets import Box

from ...core._messages import DataError, counted, number
from ...geodata._reading import value_columns
from ...models._pattern.display import Scale
from ...models._pattern.events import Events
from ...models._pattern.model import PointPatternModel
from .._controls.controls import Button, Checkbox, Dropdown, NumberBox, Toggles, columns_of
from .._controls.slider import Slider
from .._kit.bound import View
from .._kit.layout import When, row
from .._kit.text import Readout, plain
from .._map.view import ColorControls
from .._transfer import LayerUpload


class EventWeightControls(View):
    """The column that counts the events of each row."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model)
        options = columns_of(value_columns(model.data), "one event a row")
        self._lay_out(Dropdown(model, "weights", "Weights", options))


class _LengthSlider(Slider):
    """A slider whose span and value both follow the data, through the result named ``scale``."""

    def __init__(
        self, model: PointPatternModel, name: str, label: str, scale: str, *, log: bool = False
    ) -> None:
        # The page reports a placeholder's value back as if it were a drag, so it never sees one.
        try:
            span, value = getattr(model, scale)
        except DataError:
            span, value = (1, 10, 1), None
        super().__init__(model, name, label, span, log=log, unit=model._frame.unit, follows=False)
        self.show(value)
        self._watch(scale, self._show_scale, dim=lambda stale: None, priority=0)

    def _show_scale(self, scale: Scale) -> None:
        with self.widget.hold_sync():
            self.set_span(*scale.span)
            self.show(scale.value)


class BandwidthControls(View):
    """The kernel's bandwidth, and the way back to the rule."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model)
        slider = _LengthSlider(model, "bandwidth", "Bandwidth", "_bandwidth_scale", log=True)
        tooltip = "Take the bandwidth from the number and spread of the events, by Scott's rule."
        rule = Button(model, "Rule", tooltip, lambda: model.update(bandwidth=None))
        self._lay_out(row(slider, rule))


class RadiusControls(View):
    """The radius of the buffers."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model)
        self._lay_out(row(_LengthSlider(model, "radius", "Radius", "_radius_scale")))


class KernelControls(View):
    """The kernel's shape, the edge correction, the mesh and its colours."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model)
        unit = model._frame.unit
        self._lay_out(
            row(
                Slider(model, "ratio", "Width / length", (0.25, 1, 0.05)),
                When(model, "ratio", _angle_slider, lambda ratio: ratio < 1),
            ),
            row(
                Checkbox(model, "edge_correction", "Correct for the edge"),
                NumberBox(model, "cell_size", "Cell size", unit=unit, shows="_cell_size"),
            ),
            ColorControls(model),
        )


def _angle_slider(model: PointPatternModel) -> Slider:
    return Slider(model, "angle", "Long axis", (0, 180, 5), unit="°")


class WindControls(View):
    """Buffers that are stretched along a prevailing wind."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model)
        self._lay_out(
            row(Slider(model, "stretch", "Stretch", (1, 5, 0.1), unit="×")),
            When(model, "stretch", _wind_row, lambda stretch: stretch > 1),
        )


def _wind_row(model: PointPatternModel) -> Box:
    direction = Slider(model, "wind_from", "Wind from", (0, 360, 5), unit="°")
    return row(direction, Checkbox(model, "downwind", "Trail downwind"))


class EnvelopeControls(View):
    """What the curves show, and what they are compared with."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model)
        self._null = Dropdown(model, "randomize", "Chance", {})
        unit, corrections = model._frame.unit, {"isotropic": "isotropic", "none": "none"}
        self._lay_out(
            row(
                Toggles(model, "curve", "Curve", {"L − r": "L", "K": "K"}),
                NumberBox(model, "max_radius", "Up to", unit=unit, shows="_max_radius"),
                Dropdown(model, "correction", "Edge", corrections),
            ),
            row(self._null, Dropdown(model, "simulations", "Simulations", (39, 199, 999))),
            row(NumberBox(model, "seed", "Seed"), NumberBox(model, "sample_size", "Sample size")),
        )
        self._watch("weights _has_sources randomize", self._offer_nulls)

    def _offer_nulls(self, weights: object, has_sources: bool, chosen: str) -> None:
        nulls = {
            "scatter the events": ("events", True),
            "scatter the sources": ("sources", has_sources),
            "shuffle the weights": ("weights", weights is not None),
        }
        self._null.offer({k: null for k, (null, suits) in nulls.items() if suits or null == chosen})


class PatternLayerControls(View):
    """Uploads of sources and of a window, and what stands in for the window."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model)
        covers = {"convex hull": "hull", "bounding box": "box"}
        self._lay_out(
            row(LayerUpload(model, "sources", "Sources…", check="_sources")),
            row(
                LayerUpload(model, "window", "Window…", check="_window"),
                When(
                    model,
                    "window",
                    lambda model: Dropdown(model, "cover", "Without one", covers),
                    lambda window: window is None,
                ),
            ),
        )


class PatternSummary(View):
    """The number of events, and the density under the pointer."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model, classes="gw-row")
        self._lay_out(
            Readout(model, "_has_sources _at_cursor", self._at_cursor, classes="gw-cursor"),
            Readout(model, "_events", self._totals),
        )

    def _at_cursor(self, has_sources: bool, density: float | None) -> str:
        if density is None:
            advice = "Drag a source, or click it." if has_sources else "Point at the map."
            return f'<span class="gw-hint">{advice}</span>'
        per = f"{self.model._noun} per {self.model._area_unit[1]}"
        return f"At cursor: <b>{number(density)}</b> {plain(per)}"

    def _totals(self, events: Events) -> str:
        model, total = self.model, counted(len(events), "event")
        if model.weights is not None:
            places = counted(len(events.counting), "place")
            total = f"{number(events.weights.sum())} {model._noun} at {places}"
        return plain(total)
