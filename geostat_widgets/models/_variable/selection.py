"""What is clicked or brushed, and the link that keeps two models on the same subject."""

from functools import cached_property
from typing import Any
from weakref import WeakSet

import numpy as np
import pandas as pd

from ...core._arrays import BoolArray
from ...core._messages import DataError
from .._common import Exclusion, Selecting
from .._live import Among, Engine, Part, Setting, derived
from .._model import Model
from .._settings import Row
from .areas import Areas
from .rates import Rates
from .variable import Variable


class Selection(Part):
    areas: Areas
    variable: Variable
    rates: Rates
    selecting: Selecting

    clicked = Row(help="The row of the area whose details and neighbours are shown.")
    focus = Setting[tuple[int, int] | None](help="The row to zoom to, and the zoom's number.")
    focus.tag(private=True)

    def follow(self, changed: Among) -> None:
        if changed(Areas.group_by, Areas.groups):
            self.clear_selection()

    def clear_selection(self) -> None:
        """Click and select nothing."""
        with self.at_once():
            self.clicked, self.selecting.selected = None, ()

    def click(self, row: int | None) -> None:
        self.clicked = row

    def zoom_to(self, row: int) -> None:
        """Click a row, by position, and bring it into view on the maps."""
        self.clicked = row
        self.focus = row, 1 + (self.focus[1] if self.focus else 0)

    def select(self, chosen: BoolArray) -> None:
        self.selecting.selected = np.flatnonzero(chosen).tolist()

    @derived
    def is_selected(self) -> BoolArray:
        return self.selecting.chosen() & self.areas.shown

    @derived
    def details(self) -> pd.Series | None:
        """Every attribute of the clicked row, under its name."""
        if self.clicked is None:
            return None
        attributes = pd.DataFrame(self.data.iloc[[self.clicked]]).select_dtypes(exclude="geometry")
        return attributes.astype(object).iloc[0].rename(self.areas.naming.names[self.clicked])

    @cached_property
    def partners(self) -> WeakSet["Selection"]:
        return WeakSet()

    def link(self, other: Model) -> None:
        """Share the variable, the groups and the selection with a model of the same data.

        ``other`` takes this model's, and from then on a change to either reaches both.
        """
        if not isinstance(other, Model) or Selection not in map(type, Engine.of(other).parts):
            raise DataError(
                f"Only an AreaModel or an AutocorrelationModel can be linked, "
                f"not a {type(other).__name__}."
            )
        ours, theirs, partner = self.data, other.data, Selection.of(other)
        same_rows = ours.index.equals(theirs.index) and ours.columns.equals(theirs.columns)
        if not same_rows or not np.array_equal(self.areas.xy, partner.areas.xy, equal_nan=True):
            raise DataError(
                "Linked models need the same rows and columns, in the same order. "
                "Make one from the other's data."
            )
        partner.adopt(self._shared())
        self.partners.add(partner)
        partner.partners.add(self)

    def unlink(self) -> None:
        """Stop sharing with all linked models."""
        while self.partners:
            self.partners.pop().partners.discard(self)

    def close(self) -> None:
        self.unlink()

    def after_change(self, changed: Among) -> None:
        if changed(*_LINKED):
            for partner in list(self.partners):
                partner.adopt(self._shared())

    def _shared(self) -> dict[str, Any]:
        return {setting.key: Engine.of(self).read(setting.key) for setting in _LINKED}

    def adopt(self, shared: dict[str, Any]) -> None:
        if shared != self._shared():
            Engine.of(self).face.update(**shared)


_LINKED = (
    *Variable.settings(),
    *Rates.settings(),
    *(Areas.group_by, Areas.groups, Selection.clicked, Selecting.selected, Exclusion.excluded),
)
