"""What a model is made of: parts, each with its settings and its results."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import partial, wraps
from types import MethodType
from typing import (
    Any,
    Concatenate,
    Generic,
    NoReturn,
    ParamSpec,
    Self,
    TypeVar,
    get_type_hints,
    overload,
)

import geopandas as gpd
from traitlets import HasTraits, TraitType

from ...core._messages import DataError
from ...geodata._frame import Frame
from ...geodata._tables import Dataset
from .engine import Among, Engine, naming
from .snapshot import Cell, reader

T = TypeVar("T")
P = TypeVar("P", bound="Part")
Arguments = ParamSpec("Arguments")


_frozen: ContextVar[bool] = ContextVar("frozen", default=False)


@contextmanager
def faces_frozen() -> Iterator[None]:
    """Let a face too show the settings of the snapshot that is read, as its parts always do."""
    token = _frozen.set(True)
    try:
        yield
    finally:
        _frozen.reset(token)


def _is_live(face: object) -> bool:
    snapshot = reader.get() if _frozen.get() else None
    return not naming.get() and (snapshot is None or snapshot.owner is not Engine.of(face))


class Setting(TraitType[T, Any]):
    """A part's setting, and the trait that the face lists. ``help`` is its tooltip.

    None stands for the default. With ``.tag(private=True)`` it is the screen's alone: no face lists
    it, and it is not saved.
    """

    def __init__(self, default: Any = None, *, help: str) -> None:
        super().__init__(default, allow_none=True, help=help)
        self.default_value = default

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @property
    def key(self) -> str:
        return "_" * self.metadata.get("private", False) + str(self.name)

    @overload
    def __get__(self, holder: None, owner: type) -> Self: ...
    @overload
    def __get__(self, holder: object, owner: type) -> T: ...
    def __get__(self, holder: Any, owner: type) -> Any:
        if holder is None or (isinstance(holder, HasTraits) and _is_live(holder)):
            return super().__get__(holder, owner)
        return Engine.of(holder).read(self.key)

    def __set__(self, holder: Any, value: Any) -> None:
        if isinstance(holder, HasTraits):
            super().__set__(holder, value)
        else:
            Engine.of(holder).assign(self.key, value)

    def _validate(self, model: Any, value: Any) -> Any:
        if Engine.of(model).puts_back(self.key, value):
            return value
        return self.default_value if value is None else super()._validate(model, value)

    def checked(self, model: Any, value: Any) -> Any:
        return self.default_value if value is None else self.validate(model, value)

    def validate(self, model: Any, value: Any) -> Any:
        """Give the value to keep, or raise `refuse`. Of ``model``, read only its ``data``."""
        return value

    def refuse(self, value: object, wanted: str) -> DataError:
        shown = repr(value).removesuffix(".0")
        return DataError(f"{self.name} must be {wanted}, not {shown}.")


class derived(Generic[T]):
    """A read-only attribute that gives a result for the current settings, blocking if it must.

    While it is computed, the parts show the settings as they were at the request.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self.compute, self.name, self.__doc__ = compute, compute.__name__, compute.__doc__

    def __set_name__(self, owner: type, name: str) -> None:
        if issubclass(owner, Part):
            self._part = owner

    def cell(self, engine: Engine) -> Cell:
        """Find it in a model, whose part may be of a subclass that computes it another way."""
        return engine.cells[getattr(type(engine.part(self._part)), self.name)]

    @overload
    def __get__(self, holder: None, owner: type) -> Self: ...
    @overload
    def __get__(self, holder: object, owner: type) -> T: ...
    def __get__(self, holder: Any, owner: type) -> Any:
        if holder is None:
            return self
        engine = Engine.of(holder)
        return engine.read(engine.cells[self] if isinstance(holder, Part) else self.cell(engine))

    def __set__(self, holder: object, value: NoReturn) -> None:
        raise AttributeError(f"{self.name} is a result. Change the settings that it follows.")


def derived_per(method: Callable[[P, str], T]) -> Callable[[P, str], T]:
    """Keep a result for each choice, so that going back to one costs nothing."""

    @wraps(method)
    def read(self: P, choice: str, /) -> T:
        engine, new = Engine.of(self), Cell(partial(method, self, choice))
        return engine.read(engine.cells.setdefault((method, choice), new))

    return read


class Part:
    """One job of a model. Its annotations name the other parts, which are all that it may read."""

    def __init__(self, engine: Engine) -> None:
        engine.attach(self)
        for name, kind in _parts_read_by(type(self)).items():
            setattr(self, name, engine.build(kind))
        for member in _members(type(self)):
            if isinstance(member, derived):
                engine.cells[member] = Cell(MethodType(member.compute, self))
            elif engine.face is None or member.metadata.get("private"):
                engine.keep(member)
            elif member.key not in engine.traits:
                raise TypeError(f"{type(engine.face).__name__} does not list {member.name}.")

    @classmethod
    def of(cls, model: object) -> Self:
        return Engine.of(model).part(cls)

    @classmethod
    def alone(cls, data: Any, *stand_ins: type["Part"], **settings: Any) -> Self:
        """Build it with no model: just the parts that it reads, or subclasses in their place."""
        engine = Engine([cls, *stand_ins])
        if data is not None:
            engine.take(data)
        engine.begin(settings)
        return engine.part(cls)

    @classmethod
    def settings(cls) -> list[Setting[Any]]:
        return [member for member in _members(cls) if isinstance(member, Setting)]

    @property
    def dataset(self) -> Dataset:
        return Engine.of(self).dataset

    @property
    def data(self) -> gpd.GeoDataFrame:
        return self.dataset.data

    @property
    def frame(self) -> Frame:
        return self.dataset.frame

    def at_once(self) -> AbstractContextManager[None]:
        """Make the block's assignments one change, at its end. If one is refused, none is made."""
        return Engine.of(self).at_once()

    def accept(self, data: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """Check or repair the model's own copy of the data."""
        return data

    def set_defaults(self, given: Among) -> None:
        """Assign first settings that depend on the data. Those ``given`` take precedence."""

    def follow(self, changed: Among) -> None:
        """Assign the settings that a change drags along. Those just set keep their values."""

    def after_change(self, changed: Among) -> None:
        """React to a change that is whole."""

    def close(self) -> None:
        """Let go of what ties it to other models."""


def offered(
    method: Callable[Concatenate[Any, Arguments], T],
) -> Callable[Concatenate[Any, Arguments], T]:
    """List a part's method on a face."""

    @wraps(method)
    def call(self: Any, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> T:
        owner = method.__globals__[method.__qualname__.partition(".")[0]]
        return getattr(owner.of(self), method.__name__)(*args, **kwargs)

    return call


def _parts_read_by(kind: type) -> dict[str, type[Part]]:
    hints = get_type_hints(kind).items()
    return {name: hint for name, hint in hints if isinstance(hint, type) and issubclass(hint, Part)}


def _members(kind: type) -> list[Setting[Any] | derived[Any]]:
    members = (member for base in reversed(kind.__mro__) for member in vars(base).values())
    return [member for member in members if isinstance(member, Setting | derived)]
