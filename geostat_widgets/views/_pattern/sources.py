"""The ranking of the sources, and the buttons that change them."""

import geopandas as gpd
import numpy as np

from ...core._messages import number
from ...models._pattern import Exposure, InBuffers, PointPatternModel, Recording, Siting
from .._controls import Button, Toggles
from .._kit import Table, View, hint, plain, row, text
from .._transfer import LayerUpload

_MOST_ROWS = 200
_CAUTION = (
    "<b>Nearness is not cause.</b> Sources and events may both follow something else, such as "
    "where people live."
)


class SourceRanking(View[PointPatternModel]):
    """The sources by the events nearest to them. Click one to select it."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model)
        self._numbers: list[int] = []
        self._table = Table(self._guarded(self._clicked), "Select this source.")
        self._table.add_class("gw-ranking")
        self._summary, self._caution = text(), hint(_CAUTION)
        self._lay_out(self._table, self._summary, self._caution)
        part = Exposure.of(model)
        self._watch(
            lambda: (part.standings, part.exposed, part.people_share, model.selected_source),
            self._show,
        )

    def _show(
        self,
        table: gpd.GeoDataFrame | None,
        exposed: InBuffers | None,
        people: float | None,
        selected: int | None,
    ) -> None:
        self._reveal(self._table, table is not None)
        self._reveal(self._caution, table is not None)
        if table is None or exposed is None:
            self._summary.value = "No sources yet. Add one on the map, or bring a file of them."
            return
        noun, unit, per = Recording.of(self.model).noun, self._frame.unit, 1
        if unit == "m" and table["mean_distance"].max() >= 10_000:
            unit, per = "km", 1000
        table = table.sort_values("rank", kind="stable")
        table = table[(np.arange(len(table)) < _MOST_ROWS) | (table["number"] == selected)]
        self._numbers = table["number"].tolist()
        headings: list[str | tuple[str, str]] = [
            ("Rank", f"By the {noun} nearest to each source."),
            "Source",
            ("Nearest", f"The {noun} that are nearer to this source than to any other."),
            ("%", f"Their share of all {noun}."),
            (f"Mean ({unit})", "Their mean distance from it."),
            ("In buffer", f"The {noun} in its buffer, whichever source is nearest."),
        ]
        columns = ["rank", "source", "nearest", "share", "mean_distance", "in_buffer"]
        if "expected" in table:
            headings[3] = (
                "Expected",
                f"The {noun} that would be, if the risk were the same for all.",
            )
            columns[3] = "expected"
        cells = table.assign(
            share=(100 * table["share"]).round(), mean_distance=table["mean_distance"] / per
        )[columns]
        chosen = [k for k, own in enumerate(self._numbers) if own == selected]
        self._table.show(headings, list(cells.itertuples(index=False)), selected=chosen)
        share, area = (number(100 * part, 2) for part in (exposed.share, exposed.area_share))
        ground = f"on {area} % of the window"
        if people is not None:
            ground = f"among {number(100 * people, 2)} % of the people"
        self._summary.value = (
            f"The buffers hold <b>{number(exposed.events)}</b> of the {plain(noun)}: "
            f"{share} %, {ground}."
        )

    def _clicked(self, position: int) -> None:
        if position < len(self._numbers):
            Siting.of(self.model).toggle(self._numbers[position])


class SourceControls(View[PointPatternModel]):
    """Add a source by a click on the map, delete the selected one, or undo all changes."""

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model)
        siting = Siting.of(model)

        def toggle_adding() -> None:
            siting.adding = not siting.adding

        def delete() -> None:
            if model.selected_source is not None:
                model.remove_source(model.selected_source)

        self._add = Button(model, "Add a source", Siting.adding.help, toggle_adding)
        self._delete = Button(model, "Delete", "Take the selected source out.", delete)
        self._undo = Button(
            model, "Reset", "Undo all moving, adding and deleting.", model.reset_sources
        )
        tested = {"Test all": False, "Test the selected": True}
        tooltips = "Test all sources together.", PointPatternModel.selected_only.help
        self._tested = Toggles(lambda: model.selected_only, "", tested, tooltips, change=self._test)
        self._file = LayerUpload(lambda: model.sources, "From a file…", check=lambda: siting.placed)
        buttons = row(self._add, self._file, self._delete, self._undo, classes="gw-tight")
        self._lay_out(row(buttons, self._tested))
        self._watch(
            lambda: (siting.adding, model.selected_source, model.source_edits, siting.has_any),
            self._show,
        )

    def _test(self, alone: bool) -> None:
        """With none selected, the first in rank is the one to test."""
        model, selected = self.model, self.model.selected_source
        if alone and selected is None:
            selected = int(model.ranking["number"].iloc[0])
        model.update(selected_only=alone, selected_source=selected)

    def _show(self, adding: bool, selected: int | None, edits: object, has_sources: bool) -> None:
        self._add.widget.description = "Stop adding" if adding else "Add a source"
        self._reveal(self._delete, selected is not None)
        self._reveal(self._undo, bool(edits))
        self._reveal(self._tested, has_sources)
        self._reveal(self._file, not has_sources)
