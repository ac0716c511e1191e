"""What runs behind a model's face: it holds the parts, and makes each change a whole one."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from ...core._messages import Caution, DataError, collecting_notices
from ...geodata._reading import read
from ...geodata._tables import Dataset
from .remarks import Remarks
from .scheduler import Scheduler
from .snapshot import Cell, Key, Snapshot, reader, same

P = TypeVar("P")
_HOME = "_engine"
naming: ContextVar[bool] = ContextVar("naming", default=False)
"""While set, reading a setting or a result gives a `Ref` to it."""


@dataclass(frozen=True)
class Ref:
    engine: "Engine"
    key: Key

    @property
    def trait(self) -> Any:
        return self.engine.traits[str(self.key)]

    def set(self, value: Any) -> None:
        with self.engine.at_once():
            self.engine.assign(str(self.key), value)


def refs(pick: Callable[[], Sequence[Any]]) -> Sequence[Ref]:
    """Learn which settings and results a function lists. mypy sees their values' types."""
    token = naming.set(True)
    try:
        picked = pick()
    finally:
        naming.reset(token)
    if not isinstance(picked, tuple) or not all(isinstance(item, Ref) for item in picked):
        raise TypeError("The function must give a tuple of settings and results, and nothing else.")
    return picked


def ref(pick: Callable[[], Any]) -> Ref:
    return refs(lambda: (pick(),))[0]


class Keyed(Protocol):
    @property
    def key(self) -> str: ...


class Among(frozenset[str]):
    """Some settings. Called with others, as ``Sampling.value``, it tells whether it has any."""

    def __call__(self, *settings: Keyed) -> bool:
        return any(setting.key in self for setting in settings)


class Guest(Protocol):
    """No part of a model, but told of each change as the parts are, and after them."""

    def follow(self, changed: Among) -> None: ...
    def after_change(self, changed: Among) -> None: ...


class Engine:
    """Builds the parts of some ``kinds``, and those that they read.

    A listed subclass stands in for its base. The ``face`` holds the public settings, as traits.
    """

    dataset: Dataset

    def __init__(self, kinds: Sequence[type], face: Any = None) -> None:
        self.face, self._kinds = face, kinds
        self.parts: list[Any] = []
        self.cells: dict[object, Cell] = {}
        self.traits: dict[str, Any] = {} if face is None else face.traits()
        self.exports: dict[str, Cell] = {}
        self.guests: list[Guest] = []
        self._earlier: Mapping[str, Any] = {}
        self._remarks, self._choosing = Remarks(), True
        self.scheduler = Scheduler(self, self._settings, self.notices)
        self._own: dict[str, Any] = {}
        self._changed: set[str] | None = None
        self._assigned: dict[str, Any] | None = None
        self._given: Mapping[str, Any] | None = None
        self._proposed: Mapping[str, Any] = {}
        self.attach(self if face is None else face)
        for kind in kinds:
            self.build(kind)

    @staticmethod
    def of(holder: object) -> "Engine":
        """Give the engine of a model or of a part."""
        return vars(holder)[_HOME]

    def attach(self, holder: object) -> None:
        vars(holder)[_HOME] = self

    def build(self, kind: type[P]) -> P:
        if not any(isinstance(part, kind) for part in self.parts):
            listed: list[Any] = [other for other in (kind, *self._kinds) if issubclass(other, kind)]
            self.parts.append(listed[-1](self))
        return self.part(kind)

    def part(self, kind: type[P]) -> P:
        for part in self.parts:
            if isinstance(part, kind):
                return part
        raise DataError(f"A {type(self.face).__name__} does not suit this. Pass another model.")

    def keep(self, setting: Any) -> None:
        """Hold a setting that is no trait of the face."""
        self.traits[setting.key], self._own[setting.key] = setting, setting.default_value

    @property
    def data(self) -> Any:
        return self.dataset.data

    def take(self, source: Any) -> None:
        with collecting_notices() as notices:
            data = as_read = read(source)
            for part in self.parts:
                data = part.accept(data)
            self.dataset = Dataset(as_read, data)
        self.note([*data.attrs.get("notices", ()), *notices])

    @property
    def notices(self) -> list[str]:
        """Those of reading the data, and of checking the settings."""
        return self._remarks.notices

    def note(self, notices: Iterable[str]) -> None:
        self._remarks.note(notices)

    def doubt(self, warning: Caution, *names: str) -> None:
        """Warn of a guess until one of some settings is chosen."""
        self._remarks.doubt(warning, names)

    def remedy(self, warning: Caution) -> None:
        """Apply a warning's settings. A warning about the input, which follows none, goes too."""
        assert warning.remedy is not None
        self.face.update(**warning.remedy.settings)
        self._withdraw([warning] if warning in self.notices else [])

    def _withdraw(self, warnings: Iterable[Caution]) -> None:
        for warning in warnings:
            self._remarks.withdraw(warning)
            self.scheduler.complain(None)

    def _value(self, name: str) -> Any:
        return self._own[name] if name in self._own else getattr(self.face, name)

    def _settings(self) -> dict[str, Any]:
        return {name: self._value(name) for name in self.traits}

    def snapshot(self) -> Snapshot:
        return Snapshot(self, self._settings())

    def read(self, key: Key) -> Any:
        if naming.get():
            return Ref(self, key)
        if (snapshot := reader.get()) is not None and snapshot.owner is self:
            return snapshot.read(key)
        if isinstance(key, Cell):
            return self.snapshot().read(key)
        if self._given is not None:
            return {**(self._assigned or {}), **self._given}.get(key, self._value(key))
        return self._value(key)

    def assign(self, name: str, value: Any) -> None:
        """Set a setting for a part. Within a hook or `at_once`, it is only noted for the end."""
        if self._assigned is None:
            self._store(name, value)
        else:
            self._assigned[name] = value

    def _store(self, name: str, value: Any) -> None:
        if name not in self._own:
            setattr(self.face, name, value)
        elif not same(value := self._checked(name, value), self._own[name]):
            with self.one_change() as changed:
                self._own[name] = value
                changed.add(name)

    def _checked(self, name: str, value: Any) -> Any:
        if name in self._own:
            return self.traits[name].checked(self, value)
        # traitlets has no public way to check a value without setting it.
        return self.traits[name]._validate(self.face, value)  # noqa: SLF001

    @contextmanager
    def _noting(self, given: Mapping[str, Any] | None = None) -> Iterator[dict[str, Any]]:
        before = self._assigned, self._given
        self._assigned, self._given = {}, given
        try:
            yield self._assigned
        finally:
            self._assigned, self._given = before

    @contextmanager
    def at_once(self) -> Iterator[None]:
        if self._assigned is not None:
            yield
            return
        with self._noting() as assigned:
            yield
        (self if self.face is None else self.face).update(**assigned)

    def begin(self, given: Mapping[str, Any]) -> None:
        """Take the first settings, with the defaults that depend on the data."""
        with self._noting(given) as defaults:
            for part in self.parts:
                part.set_defaults(Among(given))
        # To assign a guess is not to choose it.
        self._choosing = False
        (self if self.face is None else self.face).update(**{**defaults, **given})
        self._choosing = True
        chosen = {name for name, value in given.items() if value is not None}
        self._withdraw(self._remarks.settled_by(chosen))

    def accepts(self, name: str, value: Any) -> bool:
        try:
            with collecting_notices():
                self._checked(name, value)
        except (DataError, TypeError):
            return False
        return True

    def put_back(self, earlier: Mapping[str, Any], /, **changes: Any) -> None:
        """Return to settings that the model once had, but for some ``changes``, which are checked.

        Nothing is dragged along, and further layers stay the same objects, so results are kept.
        """
        self._choosing, self._earlier = False, earlier
        try:
            with self.one_change(pinned=earlier) as changed:
                for name, value in earlier.items():
                    if name not in changes and not same(value, self._value(name)):
                        self._store(name, value)
                self.update(**changes)
        finally:
            self._choosing, self._earlier = True, {}
        self._withdraw(self._remarks.settled_by(changed))

    def puts_back(self, name: str, value: Any) -> bool:
        """Tell an earlier value, which needs no second check."""
        return name in self._earlier and value is self._earlier[name]

    def update(self, **settings: Any) -> None:
        before, self._proposed = self._proposed, settings
        try:
            with collecting_notices() as notices:
                checked = {name: self._checked(name, value) for name, value in settings.items()}
            self.note(notices)
            self._proposed = checked
            with self.one_change(pinned=settings):
                for name, value in checked.items():
                    self._store(name, value)
        finally:
            self._proposed = before

    def proposed(self, name: str) -> Any:
        """Give a setting as the update under way has it, for checking another against it."""
        return self._proposed[name] if name in self._proposed else self._value(name)

    @contextmanager
    def one_change(self, pinned: Iterable[str] = ()) -> Iterator[set[str]]:
        """Gather changes, so that results are asked for once, and never for a half-made state."""
        if self._changed is not None:
            yield self._changed
            return
        changed = self._changed = set()
        try:
            yield changed
            with self._noting() as following:
                for part in (*self.parts, *self.guests):
                    part.follow(Among(changed))
            for name, value in following.items():
                if name not in changed and name not in pinned:
                    self._store(name, value)
        finally:
            self._changed = None
            self.scheduler.wake(changed)
        if self._choosing:
            self._withdraw(self._remarks.settled_by({*changed, *pinned}))
        for part in (*self.parts, *self.guests):
            part.after_change(Among(changed))
