"""Direction, trend and the second variable."""

from typing import Any

from ...core._variogram import Variogram
from ...geodata._roles import Roles, numeric_columns
from ...models._kriging import Cokriging, Fitting, Gridding, KrigingModel, Sampling, Variography
from .._controls import Button, Checkbox, Dropdown, NumberBox, Slider, columns_of
from .._kit import View, plain, row, undimmed
from .._transfer import LayerUpload
from .variable import SCALE_LABELS

_DIRECTIONS = {
    "all as one": (),
    "0°, 90°": (0.0, 90.0),
    "45°, 135°": (45.0, 135.0),
    "0°, 45°, 90°, 135°": (0.0, 45.0, 90.0, 135.0),
    "every 30°": (0.0, 30.0, 60.0, 90.0, 120.0, 150.0),
}


class DirectionControls(View[KrigingModel]):
    """Variograms by direction, and the ellipse of anisotropy."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model)
        self._angle = Slider(lambda: model.angle, "Angle", (0, 179, 1), unit="°", shows=None)
        self._ratio = Slider(lambda: model.ratio, "Ratio", (0.05, 1, 0.01), shows=None)
        self._lay_out(
            row(
                Dropdown(
                    lambda: model.directions,
                    "Directions",
                    _DIRECTIONS,
                    shows=lambda: Variography.of(model).used_directions,
                    change=self._face,
                ),
                Slider(lambda: model.tolerance, "Tolerance", (2.5, 90, 2.5), unit="°"),
            ),
            row(
                Checkbox(lambda: model.anisotropic, "Anisotropy"),
                Button(model, "Fit the ellipse", "Find the angle and the ratio.", self._fit),
            ),
            row(self._angle, self._ratio),
        )
        self._watch(lambda: (Fitting.of(model).direct,), self._show, undimmed, priority=0)

    def _face(self, directions: tuple[float, ...]) -> None:
        """An ellipse cannot be seen in, or fitted to, all directions as one."""
        self.model.update(
            directions=directions, anisotropic=self.model.anisotropic and bool(directions)
        )

    def _fit(self) -> None:
        self.model.update(anisotropic=True, angle=None, ratio=None)

    def _show(self, shown: Variogram) -> None:
        self._angle.show(shown.angle)
        self._ratio.show(shown.ratio)


class TrendControls(View[KrigingModel]):
    """What is known of the mean: nothing, its value, a trend, or columns that explain it."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model)
        trends = {"unknown": "none", "known": "known", "linear trend": "linear"}
        trends["quadratic trend"] = "quadratic"
        tooltip = "Unknown: ordinary kriging. Known: simple kriging. A trend: universal kriging."
        self._kind = Dropdown(
            lambda: model.trend, "Mean", trends, shows=None, change=self._set_kind, tooltip=tooltip
        )
        self._mean = NumberBox(lambda: model.mean, "")
        self._drift = Dropdown(lambda: model.drift, "Drift", {}, shows=None, change=self._toggle)
        grid = LayerUpload(lambda: model.grid, "Grid…", change=self._set_grid, check=self._check)
        self._lay_out(row(self._kind, self._mean, self._drift, grid))
        self._watch(
            lambda: (model.trend, model.mean, model.drift, model.grid, model.value), self._show
        )
        self._watch(lambda: (model.value, model.transform), self._name_scale)

    def _set_grid(self, files: Any) -> None:
        self.model.grid = files
        if self.model.drift:
            self.model.mean = None

    def _check(self) -> object:
        """A raster becomes the drift at once, so it must lie under the samples."""
        gridding = Gridding.of(self.model)
        return gridding.points if gridding.raster is None else Sampling.of(self.model).samples

    def _name_scale(self, _value: Any, transform: str) -> None:
        own = self._dataset.unit(self.model.value)
        self._mean.unit.value = plain(own if transform == "none" else f"({transform})")

    def _show(self, trend: str, mean: float | None, drift: tuple, grid: Any, value: Any) -> None:
        self._kind.show("known" if mean is not None else trend)
        self._reveal(self._mean, mean is not None)
        carried = [
            n for n in numeric_columns(self._dataset.roles) if grid is None or n in grid.columns
        ]
        if (raster := Gridding.of(self.model).raster) is not None:
            carried = list(raster.columns)
        options: dict[Any, Any] = {" + ".join(map(str, drift)) or "none": ""}
        options |= {"none": None} if drift else {}
        for name in carried:
            if name != value:
                options[f"{'without' if name in drift else 'add'} {name}" if drift else name] = name
        self._drift.offer(options)
        self._drift.show("")

    def _set_kind(self, kind: str) -> None:
        if kind == "known":
            mean = float(f"{Sampling.of(self.model).samples.z.mean():.4g}")
            self.model.update(trend="none", drift=(), mean=mean)
        else:
            self.model.update(trend=kind, mean=None)

    def _toggle(self, name: Any) -> None:
        drift = self.model.drift
        kept = tuple(other for other in drift if other != name)
        self.model.drift = () if name is None else kept if name in drift else (*drift, name)


class CokrigingControls(View[KrigingModel]):
    """A second variable, from the same table or from another."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model)
        self._second = Dropdown(lambda: model.second, "Second variable", {})
        self._transform = Dropdown(lambda: model.second_transform, "", SCALE_LABELS)
        other = LayerUpload(
            lambda: model.second_data, "Other file…", check=lambda: Cokriging.of(model).second_xy
        )
        self._lay_out(row(self._second, self._transform, other))
        self._watch(lambda: (model.second, model.second_data, model.value), self._show)

    def _show(self, second: Any, table: Any, value: Any) -> None:
        own = [name for name in numeric_columns(self._dataset.roles) if name != value]
        self._second.offer(
            columns_of(own if table is None else numeric_columns(Roles(table)), "none")
        )
        self._reveal(self._transform, second is not None)
