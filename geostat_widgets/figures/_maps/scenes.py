"""Which maps a model has, and any one of them as it would be on the screen."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

from pyproj import CRS

from ...core._arrays import FloatArray, as_choice
from ...core._messages import DataError
from ...geodata._credits import data_credit
from ...geodata._frame import Frame
from ...models._atlas import AreaModel
from ...models._autocorrelation import AutocorrelationModel
from ...models._kriging import KrigingModel
from ...models._live import Cell, Engine, Snapshot
from ...models._model import Model
from ...models._pattern import PointPatternModel
from ...models._power import PowerModel
from ...models._rezoning import ArealModel
from ...models._sandbox import SandboxModel
from ...models._scan import ScanModel
from . import classes, kriging, pattern, power, rezoning, sandbox, scan
from .drawings import Cells, Composed, Dots, Drawing, Fills, Legend

_SUBJECTS: dict[type, tuple[Callable[[Any], dict[str, str]], Callable[..., Composed]]] = {
    SandboxModel: (sandbox.names, sandbox.compose),
    KrigingModel: (kriging.names, kriging.compose),
    AreaModel: (classes.area_names, classes.compose_areas),
    AutocorrelationModel: (classes.local_names, classes.compose_local),
    PointPatternModel: (pattern.names, pattern.compose),
    ArealModel: (rezoning.names, rezoning.compose),
    ScanModel: (scan.names, scan.compose),
    PowerModel: (power.names, power.compose),
}


@dataclass(frozen=True, eq=False)
class Scene:
    """One map with all that its figure needs, so that drawing it reads nothing of the model."""

    title: str
    caption: str
    drawings: tuple[Drawing, ...]
    extent: FloatArray | None
    frame: Frame
    crs: CRS | None
    """That of the figure's coordinates."""
    eastings: tuple[float, float]
    """The least and the greatest x of the data as they are given."""
    credit: str
    basemap: str
    opacity: float

    @property
    def legends(self) -> list[Legend]:
        under = [d.beneath for d in self.drawings if isinstance(d, Fills) and d.beneath]
        return list(filter(None, map(_legend_of, (*self.drawings, *under))))

    def alone(self) -> Self:
        """Suit it to a figure with no layers of the user's: a pole cannot be shown in degrees."""
        in_degrees = self.crs is not None and self.crs.is_geographic
        at_pole = self.frame.polar or abs(self.frame.centre[1]) == 90
        return replace(self, crs=self.frame.crs) if in_degrees and at_pole else self


def _legend_of(drawing: Drawing) -> Legend | None:
    legend = drawing.legend
    if not (legend and legend.scale and legend.scale.limits):
        return legend
    values = drawing.values if isinstance(drawing, Cells | Fills | Dots) else ()
    return replace(legend, beyond=legend.scale.overrun(values))


def _subject(model: Model) -> type | None:
    return next((kind for kind in _SUBJECTS if isinstance(model, kind)), None)


def map_names(model: Model, now: Snapshot | None = None) -> dict[str, str]:
    """Give the name and title of each map that a model can show with its settings."""
    if (kind := _subject(model)) is None:
        return {}
    names = partial(_SUBJECTS[kind][0], model)
    return names() if now is None else dict(now.read(Cell(names)))


def shown_map(model: Model) -> str:
    return str(Engine.of(model).read("layer"))


def map_scene(
    model: Model,
    what: str | None = None,
    *,
    now: Snapshot | None = None,
    wait: bool = True,
    **settings: Any,
) -> Scene:
    """Compute a map as if ``what`` were on show and ``settings`` were set, and change nothing.

    ``now`` stands in for the model's present settings. Without ``wait``, a long scan or study that
    the screen holds back is not started.
    """
    if (kind := _subject(model)) is None:
        raise DataError(f"A {type(model).__name__} has no map.")
    engine = Engine.of(model)
    state = {key: (now or engine).read(key) for key in engine.traits}
    state |= {key: engine.traits[key].checked(model, value) for key, value in settings.items()}
    names = map_names(model, Snapshot(engine, state))
    name = state["layer"] if what is None else as_choice(what, "what", names)
    state |= {} if name == "source" else {"layer": name}
    patience = [wait] if kind in (ScanModel, PowerModel) else []
    compose = partial(_SUBJECTS[kind][1], model, name, state["palette"], *patience)
    title, drawings, caption, extent = Snapshot(engine, state).read(Cell(compose))
    data, frame = model.data, engine.dataset.frame
    west, _, east, _ = data.total_bounds
    return Scene(
        title=title,
        caption=caption,
        drawings=tuple(filter(None, drawings)),
        extent=extent,
        frame=frame,
        crs=frame.crs and data.crs,
        eastings=(west, east),
        credit=data_credit(engine.dataset.as_read),
        basemap=state["basemap"],
        opacity=state["opacity"],
    )
