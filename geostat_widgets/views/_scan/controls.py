"""The settings of a scan."""

from collections.abc import Hashable

from ...core._messages import DataError
from ...core._scan import RunTime
from ...geodata._roles import amount_columns
from ...models._model import Model
from ...models._regions import USUAL_REGIONS, Regions, Windowing
from ...models._scan import ScanModel, Search
from .._controls import Button, Checkbox, Dropdown, NumberBox, Slider, Toggles, columns_of
from .._kit import View, row, text, undimmed

WINDOW_HINTS = {
    "circular": "Each region with its nearest few.",
    "flexible": "Every connected shape among a region and its nearest few.",
    "annealing": "A random search among all connected shapes.",
}
_FIRST_SHARE = 0.1
_MODELS = {"Poisson": "poisson", "Binomial": "binomial", "Permutation": "permutation"}
_LAYERS = {"Clusters": "clusters", "Cases / expected": "ratio", "Three windows": "windows"}


def baseline_controls(model: Model) -> list[Dropdown]:
    regions, columns = (
        Regions.of(model),
        columns_of(amount_columns(Regions.of(model).dataset.roles), "–"),
    )
    population = Dropdown(lambda: regions.population, "Population", columns)
    return [population, Dropdown(lambda: regions.expected, "Expected", columns)]


def region_controls(model: Model) -> list[Dropdown]:
    """Make the lists for the regions' names and, where they have borders, their neighbours."""
    regions, windowing = Regions.of(model), Windowing.of(model)
    names = [name for name in model.data.columns if name != model.data.geometry.name]
    controls = [Dropdown(lambda: regions.naming.label, "Names", columns_of(names, "Row labels"))]
    rules = {"Automatic": None, "Share a corner": "vertex", "Touch anywhere": "touch"}
    if regions.has_polygons and windowing.adjacency is None:
        controls.append(Dropdown(lambda: windowing.contiguity, "Neighbours", rules))
    return controls


def opacity_control(model: Model) -> Slider:
    return Slider(lambda: model.opacity, "Opacity", (0, 1, 0.05))


class CaseControls(View[ScanModel]):
    """The column of cases, and the population or the expected counts to hold them against."""

    def __init__(self, model: ScanModel) -> None:
        super().__init__(model, classes="gw-row gw-columns")
        regions = Regions.of(model)
        may_be_list = not regions.has_polygons or len(set(regions.same_shape)) < len(model.data)
        each_row = "one a row" if may_be_list or model.case_list else None
        columns = columns_of(amount_columns(self._dataset.roles), each_row)
        cases = Dropdown(lambda: model.cases, "Cases", columns, change=self._count)
        self._population, expected = baseline_controls(model)
        self._lay_out(cases, self._population, expected)
        self._watch(lambda: (model.censuses, model.controls, model.model), self._name_source)

    def _name_source(self, censuses: object, controls: Hashable | None, model: str) -> None:
        """Say what stands in the place of a column of people."""
        sources = {
            "not needed": model == "permutation",
            "from its file": censuses is not None,
            "by controls": controls is not None,
        }
        source = next((name for name, is_used in sources.items() if is_used), "–")
        self._population.offer(columns_of(amount_columns(self._dataset.roles), source))

    def _count(self, column: Hashable | None) -> None:
        self.model.update(cases=column, case_list=column is None)


class WindowControls(View[ScanModel]):
    """The window and its size. A scan of over a minute waits here, with its forecast."""

    def __init__(self, model: ScanModel) -> None:
        super().__init__(model)
        windows = {window.title(): window for window in WINDOW_HINTS}
        window = Toggles(lambda: model.window, "Window", windows, tooltips=WINDOW_HINTS.values())
        self._unit = Dropdown(
            lambda: model.max_share,
            "Limit by",
            {"regions": False, "population": True},
            shows=None,
            change=self._limit_by_share,
            tooltip="Limit a cluster's number of regions, or its share of the population.",
        )
        most = max(2, min(len(set(Regions.of(model).places)) // 2, 50))
        self._regions = Slider(
            lambda: model.max_regions, "At most", (1, most, 1), unit="regions", shows=None
        )
        self._share = Slider(
            lambda: model.max_share,
            "At most",
            (1, 50, 1),
            unit="% of the population",
            shows=None,
            change=self._set_percent,
        )
        self._forecast = text()
        start = Button(
            model, "Start", "Run it all the same. You can cancel.", model.run, primary=True
        )
        self._hold = row(self._forecast, start, classes="gw-forecast gw-hidden")
        self._lay_out(self._hold, row(window, self._unit), self._regions, self._share)
        self._watch(lambda: (model.max_regions, model.max_share), self._show_limits)
        self._watch(lambda: (Search.of(model).held,), self._show_held, undimmed)

    def _limit_by_share(self, by_share: bool) -> None:
        limits = (None, _FIRST_SHARE) if by_share else (USUAL_REGIONS, None)
        with (windowing := Windowing.of(self.model)).at_once():
            windowing.max_regions, windowing.max_share = limits

    def _set_percent(self, percent: float) -> None:
        if not 0 < percent <= 100:
            raise DataError(f"The share must lie between 0 and 100 %, not {percent:g}.")
        self.model.max_share = percent / 100

    def _show_limits(self, regions: int | None, share: float | None) -> None:
        self._unit.show(share is not None)
        self._regions.show(regions or USUAL_REGIONS)
        self._share.show(100 * (share or _FIRST_SHARE))
        self._reveal(self._regions, regions is not None or share is None)
        self._reveal(self._share, share is not None)

    def _show_held(self, run_time: RunTime | None) -> None:
        self._forecast.value = f"This scan takes <b>{run_time}</b>. Make it smaller, or"
        self._reveal(self._hold, run_time is not None)


class SignificanceControls(View[ScanModel]):
    """The probability model, the null maps and the level of significance."""

    def __init__(self, model: ScanModel) -> None:
        super().__init__(model, classes="gw-row")
        self._lay_out(
            Dropdown(lambda: model.model, "Model", _MODELS),
            NumberBox(lambda: model.replications, "Replications"),
            NumberBox(lambda: model.alpha, "α"),
            NumberBox(lambda: model.seed, "Seed"),
            Checkbox(lambda: model.overdispersed, "Allow for overdispersion"),
        )


class ScanLayerControls(View[ScanModel]):
    """What the map shows."""

    def __init__(self, model: ScanModel) -> None:
        super().__init__(model, classes="gw-row")
        tooltips = [
            "The most likely cluster and the secondary ones.",
            "Each region's cases against those that it should have.",
            "The most likely cluster of each window.",
            "The cases of the period that the player stands at.",
        ]
        self._layers = Toggles(lambda: model.layer, "Show", _LAYERS, tooltips=tooltips)
        self._lay_out(self._layers)
        self._watch(lambda: (model.time, model.pooled), self._offer, priority=0)

    def _offer(self, time: Hashable | None, pooled: bool) -> None:
        self._layers.offer(_LAYERS | ({} if time is None or pooled else {"One period": "period"}))
