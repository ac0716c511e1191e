"""The controls that open other data: the presets, and any file to put on a mesh."""

from collections.abc import Callable

from ...geodata._reading import Upload
from ...models._rezoning.model import ArealModel
from ...models._rezoning.presets import PRESETS
from .._controls.controls import Button, Dropdown, NumberBox, Toggles
from .._kit.bound import View
from .._kit.layout import row
from .._transfer.upload import Uploader

Opener = Callable[[ArealModel], object]


class PresetControls(View):
    """The examples. Tokyo's mergers can be drawn anew."""

    def __init__(self, model: ArealModel, open_model: Opener) -> None:
        super().__init__(model, classes="gw-row")
        self._open_model = open_model
        name = next(iter(model._preset), None)
        options = {title: key for key, title in PRESETS.items()}
        examples = Dropdown(
            model,
            "preset",
            "Example",
            options if name else {"choose…": None, **options},
            follows=False,
            change=lambda key: open_model(ArealModel.from_preset(key)),
            tooltip="Open an example in the place of these data.",
        )
        examples.show(name)
        if name != "tokyo":
            self._lay_out(examples)
            return
        seed, zones = model._preset[1:]
        boxes = []
        for label, shown, change, tooltip in (
            (
                "Zones",
                zones,
                lambda n: self._merge(seed, n),
                "How many of the 262 the mergers leave.",
            ),
            (
                "Seed",
                seed,
                lambda n: self._merge(n, zones),
                "The same seed gives the same mergers.",
            ),
        ):
            boxes.append(NumberBox(model, "", label, follows=False, change=change, tooltip=tooltip))
            boxes[-1].show(shown)
        again = Button(
            model, "Merge anew", "Draw other mergers.", lambda: self._merge(seed + 1, zones)
        )
        self._lay_out(examples, row(*boxes, again))

    def _merge(self, *numbers: float) -> None:
        seed, zones = (int(number) if number % 1 == 0 else number for number in numbers)
        kept = ("method", "compared", "transform", "layer", "basemap", "palette", "opacity")
        settings = {name: getattr(self.model, name) for name in kept}
        self._open_model(ArealModel.from_preset("tokyo", seed=seed, zones=zones, **settings))  # type: ignore[arg-type]


class TaskControls(View):
    """Moving a variable between zones, or measuring anything in the cells of a mesh."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model)
        tasks = Toggles(
            model,
            "statistic",
            "",
            {"Move a variable": False, "Anything to a mesh": True},
            tooltips=[
                "Estimate a rate or a count of polygons in other zones.",
                "Measure points, lines, polygons or a raster in each cell.",
            ],
            follows=False,
            change=model._summarise,
        )
        tasks.add_class("gw-areal-tasks")
        self._lay_out(tasks)
        self._watch("statistic", lambda statistic: tasks.show(statistic is not None))


class MeshUpload(View):
    """Opens a file of points, lines or polygons, or a raster, on a mesh."""

    def __init__(self, model: ArealModel, open_model: Opener) -> None:
        super().__init__(model, classes="gw-row")

        def opened(files: tuple[Upload, ...]) -> None:
            new = ArealModel(files[0] if len(files) == 1 else files)
            new._summarise(True)
            open_model(new)

        label = "Points, lines, polygons or raster…"
        tooltip = "Open a layer, a GeoTIFF or an ASCII grid in the place of these data."
        self._lay_out(Uploader(label, tooltip, self._guarded(opened), model._scheduler.complain))
