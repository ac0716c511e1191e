"""What the faces of all models share: data, settings, notices, and the ways to keep them."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy, deepcopy
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

import geopandas as gpd
from traitlets import HasTraits, MetaHasTraits

from ..core._messages import Caution, DataError, DataNotice
from ..core._vocabulary import hint_for
from ._common import Workers
from ._keeping import FIGURE_SUFFIXES, REPORT_SUFFIXES, export, reopen, save, settings_of, to_python
from ._live import Engine, Part, Setting, derived
from ._settings import Basemap, Choice, Number
from ._summary import as_html, as_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PALETTES = ("viridis", "magma", "yellow-red", "blues", "blue-red")
_MACHINERY = {*vars(HasTraits()), "_engine"}
_PLUMBING = set(dir(HasTraits)) - {"observe", "unobserve", "__init__", "__doc__", "__class__"}


class _Face(MetaHasTraits):
    def __new__(cls, name: str, bases: Any, members: dict[str, Any], **options: Any) -> Any:
        # traitlets ties a trait to one class, and several faces may list one setting.
        own = {key: copy(value) for key, value in members.items() if isinstance(value, Setting)}
        return super().__new__(cls, name, bases, members | own, **options)

    def __init__(self, name: str, bases: Any, _members: Any, **options: Any) -> None:
        super().__init__(name, bases, dict(vars(self)), **options)

    def __dir__(self) -> list[str]:
        return [name for name in super().__dir__() if name not in _PLUMBING]


class Model(HasTraits, metaclass=_Face):
    """One analysis of one dataset: settings in, results out.

    Settings are traits, and ``type(model)(model.data, **model.settings)`` gives the same analysis.
    Traits that start with an underscore, or are tagged ``transient``, are not part of it.
    """

    basemap = Basemap("street", help="The map under the data.")
    palette = Choice(PALETTES, "viridis", help="The colours that stand for low to high values.")
    opacity = Number(0.85, least=0, most=1, help="Lower it to see the basemap through the colours.")
    executor = Workers.executor

    _parts: ClassVar[Sequence[type[Part]]] = ()
    """What the model is made of. The parts that these read come with them."""
    _noticed: ClassVar[Sequence[derived[Any]]] = ()
    """The results whose notices and errors `notices` always includes."""
    _exports: ClassVar[Mapping[str, derived[Any]]] = {}
    """Titles of the tables and surfaces to download, and the results that hold them."""

    def __init__(self, data: Any, **settings: Any) -> None:
        engine = Engine(self._parts, self)
        self._check_names(settings)
        engine.exports = {title: result.cell(engine) for title, result in self._exports.items()}
        super().__init__()
        self._take(data)
        engine.begin(settings)

    def _take(self, data: Any) -> None:
        Engine.of(self).take(data)

    @property
    def data(self) -> gpd.GeoDataFrame:
        """The model's own copy of the data. For other data, make another model."""
        return Engine.of(self).data

    @property
    def settings(self) -> dict[str, Any]:
        """Every setting by name."""
        return settings_of(self)

    @property
    def notices(self) -> tuple[str, ...]:
        """What was guessed, dropped, merged or repaired, and what stands in the way of a result."""
        engine = Engine.of(self)
        now = engine.snapshot()
        errors = [now.attempt(result.cell(engine)) for result in self._noticed]
        for cell in list(engine.cells.values()):
            if cell.outcome and cell.outcome.notices and now.has_ready(cell):
                now.attempt(cell)
        problems = [str(error) for error in errors if isinstance(error, DataError)]
        return tuple(dict.fromkeys([*engine.notices, *now.notices(), *problems]))

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notices which say that a result may mislead, why, and what to do about it."""
        return tuple(notice for notice in self.notices if isinstance(notice, Caution))

    def update(self, **settings: Any) -> None:
        """Change several settings at once. If one is refused, none changes."""
        self._check_names(settings)
        Engine.of(self).update(**settings)

    def _check_names(self, names: Iterable[str]) -> None:
        for name in names:
            if name not in (known := Engine.of(self).traits):
                hint = hint_for(name, known)
                raise DataError(f"{type(self).__name__} has no setting {name!r}. {hint}".strip())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the data and the settings as one file, which `load` opens."""
        save(self, path)

    def plot(
        self,
        ax: "Axes | None" = None,
        what: str | None = None,
        *,
        size: float | tuple[float, float] | None = None,
        title: str | None = None,
        legend: bool = True,
        basemap: Any = False,
        crs: Any = None,
        credit: str | None = None,
    ) -> "Axes":
        """Draw a map or a chart on Matplotlib's ``ax``, or on a new figure, and return the Axes.

        ``what`` names it, as "std" or "variogram"; by default it is the map as shown. ``size`` is a
        new figure's width, or width and height, in inches. A map is in the data's CRS unless
        ``crs`` is given, ``basemap`` is True for the model's own, or any other, and ``credit``
        replaces the line on the data's source.
        """
        from ..figures import _printing

        options = {
            "title": title,
            "legend": legend,
            "basemap": basemap,
            "crs": crs,
            "credit": credit,
        }
        return _printing.plot(_printing.compose(self, what), ax, size=size, **options)

    def export(
        self,
        path: str | os.PathLike[str],
        what: str | None = None,
        *,
        size: float | tuple[float, float] | None = None,
        dpi: float | None = None,
        title: str | None = None,
        legend: bool = True,
        basemap: Any = False,
        crs: Any = None,
        credit: str | None = None,
    ) -> None:
        """Write a result in the format of the path's suffix.

        A figure is .png, .pdf or .svg, at 300 ``dpi`` by default; the rest is as for `plot`.
        A report is .html, and takes a ``title``.
        Data are .tif, .nc, .gpkg, .geojson, .kml or .csv. There ``what`` is a title in the Export
        menu; by default, the first that suits the format.
        """
        suffix = Path(path).suffix.lower()
        options = {"size": size, "dpi": dpi, "basemap": basemap, "crs": crs, "credit": credit}
        if suffix in FIGURE_SUFFIXES:
            from ..figures import _printing

            _printing.write_figure(self, path, what, title=title, legend=legend, **options)
        elif given := [name for name, value in options.items() if value]:
            raise DataError(
                f"{given[0]} is for figures: {', '.join(FIGURE_SUFFIXES)}. Leave it out."
            )
        elif suffix in REPORT_SUFFIXES:
            from ..reports import _report

            _report.write_report(self, path, title=title)
        else:
            export(Engine.of(self), path, what)

    def to_python(self) -> str:
        """Write the code that makes this analysis again."""
        return to_python(self)

    def cancel(self) -> None:
        """Stop the work that views have asked for."""
        Engine.of(self).scheduler.cancel()

    def close(self) -> None:
        """Stop all work and detach all views. The results can still be read."""
        for part in Engine.of(self).parts:
            part.close()
        Engine.of(self).scheduler.close()

    @contextmanager
    def hold_trait_notifications(self) -> Iterator[None]:
        with Engine.of(self).one_change(), super().hold_trait_notifications():
            yield

    def notify_change(self, change: Any) -> None:
        with Engine.of(self).one_change() as changed:
            changed.add(change["name"])
            super().notify_change(change)

    def __dir__(self) -> list[str]:
        return [name for name in super().__dir__() if name not in _PLUMBING]

    if not TYPE_CHECKING:  # mypy would then let any misspelt name be set

        def __setattr__(self, name: str, value: Any) -> None:
            is_new = not (name.startswith("_") or hasattr(type(self), name) or name in vars(self))
            # A program may keep attributes of its own, so only a near miss is spoken of.
            if is_new and (hint := hint_for(name, type(self).class_trait_names(), likeness=0.8)):
                text = f"{type(self).__name__} has no setting {name!r}, so this changes no result."
                warnings.warn(f"{text} {hint}", DataNotice, stacklevel=2)
            super().__setattr__(name, value)

    def __reduce_ex__(self, _protocol: Any) -> tuple[Any, ...]:
        """A copy has the data, the settings and the user's own attributes, but no observers."""
        engine = Engine.of(self)
        own = {name: value for name, value in vars(self).items() if name not in _MACHINERY}
        return _again, (type(self), engine.dataset.as_read, self.settings, engine.notices), own

    def __setstate__(self, own: dict[str, Any]) -> None:
        vars(self).update(own)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        _, arguments, own = self.__reduce_ex__(None)
        twin = memo[id(self)] = _again(*deepcopy(arguments, memo))
        twin.__setstate__(deepcopy(own, memo))
        twin.executor = self.executor
        return twin

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str | None:
        return as_html(self)


def _again(kind: Any, data: Any, settings: dict[str, Any], notices: list[str]) -> Any:
    """A subclass may take other arguments, and may refuse settings that a live model can have."""
    model = kind.__new__(kind)
    Model.__init__(model, data, **settings)
    Engine.of(model).notices[:] = notices
    return model


class Dataless(Model):
    """Settings and results that stand on no table."""

    def __init__(self) -> None:
        super().__init__(None)

    def _take(self, data: Any) -> None:
        pass

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>"

    def _repr_html_(self) -> None:
        return None


def load(source: Any) -> Model:
    """Open an analysis that ``model.save`` wrote, from a path, bytes or an open binary file."""
    return reopen(source)
