"""What all panels share: a header, the map beside charts and controls, and a status line."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar, NamedTuple

import geopandas as gpd
from ipywidgets import Box, Widget

from ..core._messages import DataError
from ..models._model import Model
from ..models._tabulating import has_table
from ..models._workspace import Analysis
from ..views._controls import Button
from ..views._kit import M, View, column, dispose, row
from ..views._rows import RowFold
from ..views._status import PanelStatus
from ..views._transfer import Download, ExportMenu

_FIRST_RESULT_SECONDS = 1.5


class Screen(NamedTuple):
    """The views of a panel, by their place."""

    header: Sequence[Widget]
    main: Sequence[Widget]
    side: Sequence[Widget]
    footer: Sequence[Widget]
    two_maps: bool = False


class Hosted(NamedTuple):
    """A model, with what its dashboard does in place of the panel itself."""

    model: Model
    open_example: Callable[[Model], None]
    replace_model: Callable[[Model], None]
    downloads: Sequence[Download]


FIRST_MODELS: dict[type, Callable[[Any, Any], Model]] = {}
"""For each kind of panel, what makes its model from bare data and perhaps a variable."""


class Panel(View[M]):
    """One screen for one model. Given data in place of a model, it makes one with ``settings``."""

    _model_type: ClassVar[type[Model]]
    _menu_type: ClassVar[type[ExportMenu]] = ExportMenu

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        FIRST_MODELS[cls] = cls._first_model

    def __init__(self, model: Any = None, **settings: Any) -> None:
        self._open_model: Callable[[Model], None] = self._open_in_place
        self._replace_model: Callable[[Any], None] = self._replace_in_place
        self._downloads: Sequence[Download] = ()
        self._is_hosted = isinstance(model, Hosted)
        if self._is_hosted:
            model, self._open_model, self._replace_model, self._downloads = model
        if not isinstance(model, Model):
            data = self._example() if model is None else model
            model = self._model_type(data, **settings) if settings else self._first_model(data)
        elif not isinstance(model, self._model_type):
            raise DataError(
                f"{type(self).__name__} takes a {self._model_type.__name__}, "
                f"not a {type(model).__name__}."
            )
        else:
            model.update(**settings)
        super().__init__(model, classes="gw-panel")
        self._set_aside: list[M] = []
        self._memories: dict[Model, Analysis] = {}
        self._compose()

    @classmethod
    def _example(cls) -> gpd.GeoDataFrame:
        """Give the data that the panel opens on when it has none."""
        raise NotImplementedError

    @classmethod
    def _first_model(cls, data: Any, value: Any = None) -> Model:
        """Make the model that gives a newcomer the best first screen."""
        return cls._model_type(data, **({} if value is None else {"value": value}))

    def _screen(self) -> Screen:
        raise NotImplementedError

    def _compose(self) -> None:
        if not self._is_hosted:
            # Each variable keeps its settings, as it does in a dashboard.
            self._memories.setdefault(self.model, Analysis(self.model, None)).attend()
        screen, status = self._screen(), PanelStatus(self.model, self._open_data)
        # Here a warning takes its room from the chart, so neither the map nor a slider moves.
        side = column(status.warnings, *screen.side, classes="gw-side")
        table = [RowFold(self.model)] if has_table(self.model) else []
        body = [column(*screen.main, *table, classes="gw-main"), side]
        export = self._menu_type(self.model, self, _all_tabs=self._downloads)
        export.add_class("gw-export")
        header = list(screen.header)
        if self._set_aside:
            tooltip = "Return to the data and settings that you had before."
            header.append(Button(self.model, "Back to your data", tooltip, self._go_back))
        self._lay_out(
            row(*header, classes="gw-header"),
            export,
            Box(body, _dom_classes=["gw-body", *["gw-two-maps"] * screen.two_maps]),
            row(*screen.footer, status, classes="gw-footer"),
        )
        # A quick result is there when the page first shows. A slow one follows.
        self._scheduler.settle(_FIRST_RESULT_SECONDS)

    @property
    def _shows_an_example(self) -> bool:
        """Whether the data can be had again from the panel's own controls."""
        return False

    def _open_in_place(self, model: Any) -> None:
        if not self._shows_an_example:
            self._set_aside.append(self.model)
        self._replace_model(model)

    def _open_data(self, data: gpd.GeoDataFrame) -> None:
        model, value = self._first_model(data), getattr(self.model, "value", None)
        is_other = value in data.columns and value != getattr(model, "value", None)
        self._open_model(self._first_model(data, value) if is_other else model)

    def _go_back(self) -> None:
        self._replace_model(self._set_aside.pop())

    def _replace_in_place(self, model: M) -> None:
        self._unwatch()
        if self.model not in self._set_aside:
            self._memories.pop(self.model).leave()
        before, self.model = self.children[1:], model
        self._compose()
        for part in before:
            dispose(part)

    def close(self) -> None:
        """Release the widgets, observers and threads. The model's results can still be read."""
        if self.comm is not None:
            super().close()
            while self._memories:
                self._memories.popitem()[1].leave()
            self._scheduler.close_if_unwatched()
