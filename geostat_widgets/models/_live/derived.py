"""Results that are computed on demand, once, from a frozen copy of the settings.

A result remembers the inputs that it read. It is reused while they are the same, so a change that
an input absorbs goes no further.
"""

import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cache
from inspect import getattr_static, isfunction
from typing import Any, Generic, NoReturn, Self, TypeVar, cast, overload

from ...core._messages import DataError, collecting_notices

T = TypeVar("T")


class Derived(Generic[T]):
    """A read-only attribute that gives a result for the current settings, blocking if it must."""

    def __init__(self, compute: Callable[[Any], T], inputs: tuple[str, ...]) -> None:
        self.compute, self.inputs = compute, inputs
        self.__doc__ = compute.__doc__

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, model: None, owner: type) -> Self: ...
    @overload
    def __get__(self, model: object, owner: type) -> T: ...
    def __get__(self, model: Any, owner: type) -> Any:
        return self if model is None else Snapshot(model).read(self.name)

    def __set__(self, model: object, value: object) -> NoReturn:
        raise AttributeError(f"{self.name} is a result. Change the settings that it follows.")


def derived(*inputs: str) -> Callable[[Callable[[Any], T]], Derived[T]]:
    """Declare a result with the settings and results that it may read, or that those may.

    Its ``self`` is a read-only stand-in for the model, fixed at the moment of the request.
    """
    return lambda compute: Derived(compute, inputs)


def upstream(model: object, name: str) -> frozenset[str]:
    """Give a name with all the names that it depends on."""
    return _upstream(cast(Hashable, type(model)), name)


@cache
def _upstream(model_type: Hashable, name: str) -> frozenset[str]:
    member = getattr(model_type, name)
    inputs = member.inputs if isinstance(member, Derived) else ()
    return frozenset([name]).union(*(_upstream(model_type, other) for other in inputs))


@cache
def _method(model_type: Hashable, name: str) -> Any:
    member = getattr_static(model_type, name, None)
    return member if isfunction(member) or isinstance(member, property) else None


def same(a: object, b: object) -> bool:
    """Compare by identity, or by value for what is immutable."""
    try:
        return a is b or (hash(a) == hash(b) and bool(a == b))
    except TypeError:
        return False


@dataclass(frozen=True)
class Outcome:
    """A value, or the DataError that came instead, with what led to it."""

    value: Any
    inputs: dict[str, Any]
    notices: tuple[str, ...]


@dataclass
class Cell:
    """Where a model keeps one result."""

    lock: threading.Lock = field(default_factory=threading.Lock)
    outcome: Outcome | None = None
    preview: tuple["Snapshot", Any] | None = None
    waiting: set["Snapshot"] = field(default_factory=set)


class Snapshot:
    """A model's settings at one moment, and the results that follow from them."""

    def __init__(self, model: Any, settings: dict[str, Any] | None = None) -> None:
        self.model = model
        self.settings = settings or {name: getattr(model, name) for name in model._setting_names}
        self.outcomes: dict[str, Outcome] = {}
        self.stack: list[str] = []

    def read(self, name: str) -> Any:
        value = self.attempt(name)
        if isinstance(value, DataError):
            raise value.with_traceback(None)
        return value

    def attempt(self, name: str) -> Any:
        """Like `read`, but return a DataError in place of raising it."""
        if name in self.settings:
            return self.settings[name]
        if name not in self.outcomes:
            cell = self.model._cells[name]
            self._acquire(name, cell)
            self.stack.append(name)
            try:
                if cell.outcome is None or not self._holds(cell.outcome):
                    cell.outcome = self._compute(name)
                self.outcomes[name] = cell.outcome
            finally:
                self.stack.pop()
                cell.preview = None
                cell.lock.release()
        return self.outcomes[name].value

    def has_ready(self, name: str) -> bool:
        """Tell whether a name can be read without computing anything."""
        if name in self.settings or name in self.outcomes:
            return True
        outcome = self.model._cells[name].outcome
        return outcome is not None and all(
            self.has_ready(other) and same(self.attempt(other), value)
            for other, value in outcome.inputs.items()
        )

    def notices(self) -> list[str]:
        """Give the notices of all results read so far, and of their inputs."""
        return [text for outcome in self.outcomes.values() for text in outcome.notices]

    def is_current(self, name: str) -> bool:
        """Tell whether the model still has the settings that a result depends on."""
        names = upstream(self.model, name) & self.settings.keys()
        return all(same(self.settings[other], getattr(self.model, other)) for other in names)

    def _acquire(self, name: str, cell: Cell) -> None:
        cell.waiting.add(self)
        try:
            while not cell.lock.acquire(timeout=0.02):
                self.on_wait(name, cell)
        finally:
            cell.waiting.discard(self)

    def _holds(self, outcome: Outcome) -> bool:
        return all(same(self.attempt(name), value) for name, value in outcome.inputs.items())

    def _compute(self, name: str) -> Outcome:
        inputs: dict[str, Any] = {}
        with collecting_notices() as notices:
            try:
                value = getattr(type(self.model), name).compute(_StandIn(self, name, inputs))
            except DataError as error:
                value = error.with_traceback(None)
        self.on_computed()
        return Outcome(value, inputs, tuple(notices))

    def on_wait(self, name: str, cell: Cell) -> None:
        """React while another thread computes a result."""

    def on_computed(self) -> None:
        """React to a finished result."""

    def on_preview(self, name: str, value: Any) -> None:
        """React to a rough or partial result."""


class _StandIn:
    """The ``self`` of a derived value: it records what is read, and refuses the undeclared."""

    __slots__ = ("_inputs", "_name", "_snapshot")

    def __init__(self, snapshot: Snapshot, name: str, inputs: dict[str, Any]) -> None:
        self._snapshot, self._name, self._inputs = snapshot, name, inputs

    def __getattr__(self, name: str) -> Any:
        snapshot = self._snapshot
        model = snapshot.model
        if name in snapshot.settings or name in model._cells:
            if name not in upstream(model, self._name):
                raise RuntimeError(f"{self._name} reads {name} without declaring it.")
            self._inputs[name] = snapshot.attempt(name)
            return snapshot.read(name)
        method = _method(cast(Hashable, type(model)), name)
        return getattr(model, name) if method is None else method.__get__(self)

    def _preview(self, value: Any) -> None:
        self._snapshot.model._cells[self._name].preview = (self._snapshot, value)
        self._snapshot.on_preview(self._name, value)

    @property
    def _watched(self) -> bool:
        return type(self._snapshot) is not Snapshot
