"""What is clicked or brushed, and the link that keeps two models on the same subject."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from weakref import WeakSet

import numpy as np
import pandas as pd

from ...core._arrays import BoolArray
from ...core._messages import DataError
from .._live.derived import derived
from .._settings import Numbers, Row, Rows
from .variable import VariableState

LINKED = (
    *("value", "denominator", "per", "smoothing", "transform"),
    *("group_by", "groups", "clicked", "selected"),
)


class SelectionState(VariableState):
    clicked = Row(help="The row of the area whose details and neighbours are shown.")
    selected = Rows((), help="The rows that stand out on the map and in the charts.")
    _focus = Numbers(length=2, help="The row to zoom to, and how many zooms were asked for.")

    def __init__(self, data: Any, value: Any = None, **settings: Any) -> None:
        self._partners: WeakSet[SelectionState] = WeakSet()
        super().__init__(data, **settings, **({} if value is None else {"value": value}))
        _ = self._values

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow = super()._follow(changed)
        if changed & {"group_by", "groups"}:
            follow |= {"clicked": None, "selected": ()}
        return follow

    def clear_selection(self) -> None:
        self.update(clicked=None, selected=())

    def zoom_to(self, row: int) -> None:
        """Click a row, by position, and bring it into view on the maps."""
        self.clicked = row
        self._focus = row, 1 + (self._focus[1] if self._focus else 0)

    def _select(self, chosen: BoolArray) -> None:
        self.selected = np.flatnonzero(chosen).tolist()

    @derived("selected", "_shown")
    def _is_selected(self) -> BoolArray:
        chosen = np.zeros(len(self.data), dtype=bool)
        chosen[list(self.selected)] = True
        return chosen & self._shown

    @derived("clicked", "_names")
    def details(self) -> pd.Series | None:
        """Every attribute of the clicked row, under its name."""
        if self.clicked is None:
            return None
        attributes = pd.DataFrame(self.data.iloc[[self.clicked]]).select_dtypes(exclude="geometry")
        return attributes.astype(object).iloc[0].rename(self._names[self.clicked])

    def link(self, other: "SelectionState") -> None:
        """Share the variable, the groups and the selection with a model of the same data.

        ``other`` takes this model's, and from then on a change to either reaches both.
        """
        if not isinstance(other, SelectionState):
            raise DataError(
                f"Only an AreaModel or an AutocorrelationModel can be linked, "
                f"not a {type(other).__name__}."
            )
        ours, theirs = self.data, other.data
        same_rows = ours.index.equals(theirs.index) and ours.columns.equals(theirs.columns)
        if not same_rows or not np.array_equal(self._xy, other._xy, equal_nan=True):
            raise DataError(
                "Linked models need the same rows and columns, in the same order. "
                "Make one from the other's data."
            )
        self._share_with(other)
        self._partners.add(other)
        other._partners.add(self)

    def unlink(self) -> None:
        """Stop sharing with all linked models."""
        for other in list(self._partners):
            other._partners.discard(self)
        self._partners.clear()

    def close(self) -> None:
        self.unlink()
        super().close()

    def _share_with(self, other: "SelectionState") -> None:
        if any(getattr(self, name) != getattr(other, name) for name in LINKED):
            other.update(**{name: getattr(self, name) for name in LINKED})

    @contextmanager
    def _one_change(self, pinned: set[str]) -> Iterator[set[str]]:
        """Pass a change on once it is whole, so that a partner never sees half of it."""
        outermost = self._changed is None
        with super()._one_change(pinned) as changed:
            yield changed
        if outermost and changed.intersection(LINKED):
            for other in list(self._partners):
                self._share_with(other)
