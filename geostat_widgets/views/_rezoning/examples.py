"""The controls that open other data: the presets, and any file to put on a mesh."""

from collections.abc import Callable
from typing import Any

from ...geodata._reading import Upload
from ...models._rezoning import FIRST_SETTINGS, PRESETS, ArealModel, Example, Summary
from .._controls import Button, Dropdown, NumberBox, Toggles
from .._kit import View, row
from .._transfer import Uploader

Opener = Callable[[ArealModel], object]
_LOOKS = ArealModel.layer, ArealModel.basemap, ArealModel.palette, ArealModel.opacity
_FITTING = ArealModel.method, ArealModel.transform, ArealModel.nugget_by_population
_KEPT = *_FITTING, ArealModel.compared, *_LOOKS


class PresetControls(View[ArealModel]):
    """The examples. Tokyo's mergers can be drawn anew."""

    def __init__(self, model: ArealModel, open_model: Opener) -> None:
        super().__init__(model, classes="gw-row")
        self._open_model = open_model
        example, options = Example.of(model), {title: key for key, title in PRESETS.items()}
        examples = Dropdown(
            lambda: example.preset,
            "Example",
            options if example.preset else {"choose…": None, **options},
            change=lambda key: open_model(ArealModel.from_preset(key, **FIRST_SETTINGS)),
        )
        if example.preset != "tokyo":
            self._lay_out(examples)
            return
        seed, zones, merge = example.seed, example.zones, self._merge
        mergers = row(
            NumberBox(lambda: example.zones, "Zones", change=lambda number: merge(seed, number)),
            NumberBox(lambda: example.seed, "Seed", change=lambda number: merge(number, zones)),
            Button(model, "Merge anew", "Draw other mergers.", lambda: merge(seed + 1, zones)),
        )
        self._lay_out(examples, mergers)

    def _merge(self, *numbers: Any) -> None:
        seed, zones = (int(number) if number % 1 == 0 else number for number in numbers)
        now = self.model.settings
        kept = {setting.key: now[setting.key] for setting in _KEPT}
        self._open_model(ArealModel.from_preset("tokyo", seed=seed, zones=zones, **kept))


class TaskControls(View[ArealModel]):
    """Moving a variable between zones, or measuring anything in the cells of a mesh."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model)
        tasks = Toggles(
            lambda: model.statistic,
            "",
            {"Move a variable": False, "Anything to a mesh": True},
            tooltips=[
                "Estimate a rate or a count of polygons in other zones.",
                "Measure points, lines, polygons or a raster in each cell.",
            ],
            shows=None,
            change=Summary.of(model).switch,
        )
        tasks.add_class("gw-areal-tasks")
        self._lay_out(tasks)
        self._watch(lambda: (model.statistic,), lambda statistic: tasks.show(statistic is not None))


class MeshUpload(View[ArealModel]):
    """Opens a file of points, lines or polygons, or a raster, on a mesh."""

    def __init__(self, model: ArealModel, open_model: Opener) -> None:
        super().__init__(model, classes="gw-row")

        def opened(files: tuple[Upload, ...]) -> None:
            new = ArealModel(files[0] if len(files) == 1 else files)
            new.update(**FIRST_SETTINGS)
            Summary.of(new).switch(True)
            open_model(new)

        label = "Points, lines, polygons or raster…"
        tooltip = "Open a layer, a GeoTIFF or an ASCII grid in the place of these data."
        self._lay_out(Uploader(label, tooltip, self._guarded(opened), self._scheduler.complain))
