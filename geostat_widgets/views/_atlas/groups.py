"""Choosing which groups of areas to show."""

from ...figures._colors import key
from ...geodata._roles import group_columns
from ...models._variable import Areas
from .._controls import Dropdown, columns_of
from .._kit import Clickable, View, plain, row
from .class_map import Either


def chip(number: int, label: str, tooltip: str, down: bool = True, color: str = "") -> str:
    """Write a small button for a `Clickable`."""
    swatch = key(color, "dot") if color else ""
    return (
        f'<span role="button" tabindex="0" data-key="{number}" title="{plain(tooltip)}" '
        f'aria-pressed="{str(down).lower()}">{swatch}{plain(label)}</span>'
    )


class GroupControls(View[Either]):
    """The grouping column, a list that adds a group, and the chosen groups, to take off again."""

    def __init__(self, model: Either) -> None:
        super().__init__(model)
        columns = columns_of(group_columns(self._dataset.roles), "nothing")
        tooltip = "Show only this group, or add it to those shown."
        self._adder = Dropdown(
            lambda: model.groups, "Only", {}, shows=None, change=self._add, tooltip=tooltip
        )
        self._chosen = Clickable(self._guarded(self._remove))
        self._chosen.add_class("gw-chips")
        self._lay_out(
            row(Dropdown(lambda: model.group_by, "Group by", columns), self._adder), self._chosen
        )
        self._watch(lambda: (model.group_names, model.groups), self._show, priority=0)

    def _show(self, names: tuple[str, ...], chosen: tuple[str, ...]) -> None:
        # Options are tuples, so that no group's name can be taken for one of the first two.
        more = "add another…" if self._adds else "another…"
        first = {more: None, "all groups": ()} if chosen else {"all groups": None}
        rest = {name + " " * (name in first): (name,) for name in names if name not in chosen}
        self._adder.offer(first | rest)
        self._adder.show(None)
        self._reveal(self._adder, bool(names))
        self._chosen.value = "".join(
            chip(k, f"{name} ×", "Take this group off.") for k, name in enumerate(chosen)
        )

    @property
    def _adds(self) -> bool:
        """Periods take each other's place."""
        return self.model.group_by != Areas.of(self.model).period

    def _add(self, group: tuple[str, ...] | None) -> None:
        if group is not None:
            self.model.groups = (*self.model.groups, *group) if group and self._adds else group

    def _remove(self, place: int) -> None:
        self.model.groups = [name for k, name in enumerate(self.model.groups) if k != place]
