"""The mean of each of some polygons."""

import geopandas as gpd

from ...core._messages import counted, number
from ...geodata._naming import RowNames
from ...models._kriging import Averaging, KrigingModel, Sampling
from .._kit import Table, View, hint, plain, row, text
from .._transfer import LayerUpload

_MOST_LISTED = 300
_WHAT = "Open a file of fields, parcels or districts, to get the mean of each with its error."


class AverageTable(View[KrigingModel]):
    """Takes polygons by upload, and lists their means."""

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model, classes="gw-column gw-grow")
        averaging = Averaging.of(model)
        upload = LayerUpload(
            lambda: model.average_over, "Polygons…", check=lambda: averaging.polygons
        )
        self._hint, self._note, self._table = hint(_WHAT), text(classes="gw-hint"), Table()
        self._table.add_class("gw-grow")
        self._lay_out(row(upload), self._hint, self._table, self._note)
        self._watch(lambda: (averaging.polygons, model.averages), self._show, priority=3)

    def _show(self, polygons: gpd.GeoDataFrame | None, means: gpd.GeoDataFrame | None) -> None:
        for widget in (self._table, self._note):
            self._reveal(widget, means is not None)
        self._reveal(self._hint, means is None)
        if polygons is None or means is None:
            return
        names = RowNames.guessed(polygons)[:_MOST_LISTED]
        figures = means[["prediction", "std", "lower", "upper"]].to_numpy().tolist()
        headings = [
            ("Polygon", "Its name, or its row in the file."),
            (f"Mean {Sampling.of(self.model).title}", "The kriged mean over the whole polygon."),
            ("Std. error", "How far off that mean may be, in the same unit."),
            ("95 % interval", "Where the true mean probably lies."),
        ]
        rows = [
            [name, mean, std, f"{number(lower)} to {number(upper)}" if mean == mean else "–"]
            for name, (mean, std, lower, upper) in zip(names, figures, strict=False)
        ]
        self._table.show(headings, rows)
        some = f"The first {_MOST_LISTED} of " if len(means) > _MOST_LISTED else ""
        self._note.value = plain(
            f"{some}{counted(len(means), 'polygon')}. Export has them under Polygon means."
        )
