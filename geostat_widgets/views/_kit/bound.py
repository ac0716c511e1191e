"""Boxes that follow a model, rest while hidden, and leave nothing behind when closed."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from typing import Any, Generic, NamedTuple, TypeVar, TypeVarTuple

from ipywidgets import Box, Widget

from ...core._messages import DataError
from ...geodata._frame import Frame
from ...geodata._tables import Dataset
from ...models._live import Engine, Scheduler, Watcher, explain, refs
from ...models._model import Model
from .arrival import await_page
from .sheet import StyleSheet
from .stills import leave_picture, picture_boxes

M = TypeVar("M", bound=Model)
Values = TypeVarTuple("Values")


class _Upkeep(NamedTuple):
    """What a `Block` hands over, for the functions here that walk a tree of widgets."""

    owned: list[Widget]
    set_active: Callable[[bool], None]
    release: Callable[[], None]


_blocks: dict[Widget, _Upkeep] = {}
_styled: set[Widget] = set()
_stylesheet: list[StyleSheet] = []


def parts_of(widget: Widget) -> Iterator[Widget]:
    """Yield the widgets that one refers to directly."""
    values = [getattr(widget, name) for name in widget.traits() if widget.trait_has_value(name)]
    for value in [*values, _blocks[widget].owned if widget in _blocks else ()]:
        many = value.values() if isinstance(value, dict) else value
        for item in many if isinstance(value, dict | list | tuple) else [value]:
            if isinstance(item, Widget):
                yield item


def descendants(widget: Widget) -> list[Widget]:
    """List a widget and all that it refers to, parents first."""
    found = {id(widget): widget}
    queue = [widget]
    for current in queue:
        for part in parts_of(current):
            if found.setdefault(id(part), part) is part and len(found) > len(queue):
                queue.append(part)
    return queue


def dispose(widget: Widget) -> None:
    """Close a widget with all its parts, which ipywidgets alone would keep alive."""
    shared = [part for sheet in _stylesheet for part in descendants(sheet)]
    parts = [part for part in descendants(widget) if part not in shared]
    for part in parts:
        if part in _blocks:
            _blocks.pop(part).release()
    for part in parts:
        Widget.close(part)


def set_class(widget: Widget, name: str, on: bool) -> None:
    if on != (name in widget._dom_classes):
        (widget.add_class if on else widget.remove_class)(name)


def undimmed(stale: bool) -> None:
    """Pass this as ``dim`` for what looks the same while it is stale."""


def set_active(widget: Widget, active: bool) -> None:
    """Let the views within a widget follow their model, or rest."""
    if widget in _blocks:
        _blocks[widget].set_active(active)
    for child in getattr(widget, "children", ()):
        set_active(child, active and "gw-hidden" not in child._dom_classes)


class Block(Box):
    """A box that closes its parts with it. ``_owned`` holds those that are not among its traits."""

    children: tuple[Widget, ...]

    def __init__(self, children: Sequence[Widget] = (), *, classes: str = "gw-column") -> None:
        self._owned: list[Widget] = []
        self._active = True
        self._updating = False
        super().__init__(tuple(children), _dom_classes=classes.split())
        _blocks[self] = _Upkeep(self._owned, self._set_active, self._release)

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Mark changes of widgets as our own, so that handlers can tell them from a click."""
        before, self._updating = self._updating, True
        try:
            yield
        finally:
            self._updating = before

    def _reveal(self, child: Widget, shown: bool) -> None:
        """Show or hide a descendant. A hidden view costs nothing."""
        set_class(child, "gw-hidden", not shown)
        set_active(child, shown and self._active)

    def _set_active(self, active: bool) -> None:
        self._active = active

    def _release(self) -> None:
        """Let go of all that is not a widget."""

    def close(self) -> None:
        """Release the widgets, observers and threads."""
        if self.comm is not None:
            dispose(self)


class Bound(Block, Generic[M]):
    """A box that shows settings or results of a model."""

    def __init__(self, model: M, *, classes: str = "gw-column") -> None:
        self._watchers: list[Watcher] = []
        super().__init__(classes=classes)
        if not isinstance(model, Model):
            raise DataError(f"{type(self).__name__} takes a model, not {type(model).__name__}.")
        self.model: M = model

    @property
    def _scheduler(self) -> Scheduler:
        return Engine.of(self.model).scheduler

    @property
    def _dataset(self) -> Dataset:
        return Engine.of(self.model).dataset

    @property
    def _frame(self) -> Frame:
        return self._dataset.frame

    def _watch(
        self,
        pick: Callable[[], tuple[*Values]],
        show: Callable[[*Values], object],
        dim: Callable[[bool], object] | None = None,
        *,
        priority: int = 1,
    ) -> None:
        """Call ``show`` with the settings and results that ``pick`` lists, now and on change.

        A lower ``priority`` goes first. While stale the box is dimmed, unless ``dim`` says how.
        """
        dim = dim or (lambda stale: set_class(self, "gw-stale", self._any_stale()))
        keys, paused = [ref.key for ref in refs(pick)], not self._active
        watcher = self._scheduler.watch(keys, show, dim=dim, priority=priority, paused=paused)
        self._watchers.append(watcher)

    def _once(self, pick: Callable[[], tuple[*Values]], show: Callable[[*Values], object]) -> None:
        """Compute results off the kernel's thread, and hand them over one time."""
        self._scheduler.watch([ref.key for ref in refs(pick)], show, once=True)

    def _any_stale(self) -> bool:
        return any(watcher.dimmed for watcher in self._watchers)

    def _guarded(self, action: Callable[..., object]) -> Callable[..., bool]:
        """Wrap a handler, so that its failure is shown and not lost. It tells whether it worked."""

        @wraps(action)
        def attempt(*args: Any, **kwargs: Any) -> bool:
            try:
                action(*args, **kwargs)
            except Exception as error:
                self._scheduler.complain(explain(error))
                return False
            return True

        return attempt

    def _set_active(self, active: bool) -> None:
        if active != self._active:
            self._active = active
            for watcher in self._watchers:
                self._scheduler.pause(watcher, not active)

    def _release(self) -> None:
        self._unwatch()

    def _unwatch(self) -> None:
        while self._watchers:
            self._scheduler.unwatch(self._watchers.pop())


class Styled(Block):
    """A box that brings the style sheet, and so can be shown on its own."""

    def _lay_out(self, *children: Widget) -> None:
        if not _stylesheet or _stylesheet[0].comm is None:
            _stylesheet[:] = [StyleSheet()]
            await_page()
            picture_boxes()
        _styled.add(self)
        set_class(self, "gw", True)
        self.children = (*_stylesheet, *children)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        live = super()._repr_mimebundle_(**options)
        return live if self.comm is None else live | leave_picture(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>"

    def _release(self) -> None:
        super()._release()
        _styled.discard(self)
        if not _styled and _stylesheet:
            dispose(_stylesheet.pop())


class View(Styled, Bound[M]):
    """A map, chart or group of controls of one model. Views of one model stay linked."""
