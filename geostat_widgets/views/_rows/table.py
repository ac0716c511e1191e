"""The rows of the data with their results, linked both ways with the map."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

from traitlets import Bool, Dict

from ...core._arrays import BoolArray
from ...geodata._naming import RowNames
from ...models._model import Model
from ...models._tabulating import Figures, Marks, Tabulating
from .._kit import Bound, Folds, Scripted, View, script, set_class, undimmed
from .pager import Pager

_TITLE = "Table"


class _Sheet(Scripted):
    """Draws one page, and sends what is asked as a message with one entry."""

    _esm = script(__file__, "sheet.js")
    page = Dict().tag(sync=True)
    stale = Bool().tag(sync=True)
    locked = Bool().tag(sync=True)

    def __init__(self) -> None:
        super().__init__(_dom_classes=["gw-listing"])
        self.is_locked = False
        """Apart from ``locked``, which the page could set."""

    def lock(self) -> None:
        self.is_locked = self.locked = True


class RowTable(View[Model]):
    """Sort and search the rows, and select or exclude them, by mouse or by keyboard.

    The results stand beside the data. Only the page that is shown goes to the browser.
    """

    def __init__(self, model: Model) -> None:
        super().__init__(model, classes="gw-column gw-rows")
        self._rows = rows = Tabulating.of(model)
        self._pager, self._sheet = Pager(self._dataset, rows.naming.names), _Sheet()
        self._chosen_here: set[int] | None = None
        self._sheet.on_msg(self._guarded(lambda _sheet, message, _buffers: self._asked(message)))
        self._lay_out(self._sheet)
        self._watch(
            lambda: (rows.naming.names, rows.listed, rows.leading, rows.marks), self._show, undimmed
        )
        self._watch(lambda: (rows.results,), self._show_results, self._dim_results, priority=4)

    def _show(
        self, names: RowNames, listed: BoolArray, leading: Sequence[Hashable], marks: Marks
    ) -> None:
        pager, selected = self._pager, set(marks.selected)
        new = [] if selected == self._chosen_here else list(selected - set(pager.marks.selected))
        if selected != self._chosen_here:
            self._chosen_here = None
        pager.lay_out(names, listed, leading)
        pager.marks = marks
        self._paint(pager.turn_to(new) if new else None)

    def _show_results(self, figures: Figures) -> None:
        self._pager.take_results(figures)
        self._paint(self._sheet.page.get("reveal"))

    def _dim_results(self, stale: bool) -> None:
        self._sheet.stale = stale

    def _paint(self, reveal: int | None = None) -> None:
        self._sheet.page = self._pager.page() | {"reveal": reveal}

    def _asked(self, message: dict[str, Any]) -> None:
        pager = self._pager
        looks: dict[str, Callable[[Any], object]] = {
            "search": lambda text: pager.search(str(text)),
            "scope": pager.limit_to,
            "sort": pager.sort_by,
            "start": lambda start: pager.go_to(int(start)),
        }
        changes: dict[str, Callable[[Any], object]] = {
            "only": self._select_only,
            "toggle": lambda row: self._select(_toggled(self._selected, [row])),
            "add": lambda rows: self._select([*self._selected, *rows]),
            "listed": lambda _: self._select(pager.order.tolist()),
            "clear": lambda _: self._select([]),
            "exclude": lambda rows: self._exclude(rows or self._selected),
            "restore": lambda _: self._rows.exclusion.restore(),
        }
        if self._sheet.is_locked:
            del changes["exclude"], changes["restore"]
        for action, value in message.items():
            if action in looks:
                looks[action](value)
                self._paint()
            elif action in changes:
                changes[action](value)

    @property
    def _selected(self) -> tuple[int, ...]:
        return self._rows.highlighted()

    def _select(self, rows: Sequence[int]) -> None:
        # A selection from elsewhere turns the page. One made here must not.
        self._chosen_here = set(rows)
        self._rows.select(list(dict.fromkeys(rows)))

    def _select_only(self, row: int) -> None:
        self._select([] if self._selected == (row,) else [row])

    def _exclude(self, rows: Sequence[int]) -> None:
        exclusion = self._rows.exclusion
        exclusion.excluded = _toggled(exclusion.excluded, rows)


def lock_exclusions(table: RowTable) -> None:
    """Let a table search, sort and select, but change no result."""
    next(child for child in table.children if isinstance(child, _Sheet)).lock()


def _toggled(rows: Sequence[int], others: Sequence[int]) -> list[int]:
    """Add some rows, or take them out if all are there already."""
    given = set(others)
    return [row for row in rows if row not in given] if given <= set(rows) else [*rows, *others]


class RowFold(Bound[Model]):
    """One line under the map, which counts the marked rows. It builds the table when opened."""

    def __init__(self, model: Model) -> None:
        super().__init__(model, classes="gw-column gw-row-fold")
        rows = Tabulating.of(model)
        tooltip = "The rows with their results: search, sort, select and exclude."
        folds = Folds({_TITLE: (tooltip, lambda: RowTable(model))})
        self._button, self.children = folds.buttons[_TITLE], (folds,)
        self._button.observe(lambda change: set_class(self, "gw-unfolded", change.new), "value")
        self._watch(lambda: (rows.selecting.selected, rows.exclusion.excluded), self._count)

    def _count(self, selected: tuple[int, ...], excluded: tuple[int, ...]) -> None:
        counts = {"selected": len(selected), "excluded": len(excluded)}
        said = [f"{count:,} {word}" for word, count in counts.items() if count]
        self._button.description = " · ".join([_TITLE, *said])
