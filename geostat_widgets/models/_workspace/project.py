"""One dataset, with the analyses that were opened on it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import geopandas as gpd

from ...core._messages import DataError
from ...geodata._periods import with_time
from .._keeping import Saved
from .._live import Engine, same
from .._model import Model
from .analysis import Analysis, AnalysisState, Settings
from .sharing import News, Shared, given_with, news_of, of_twin, tell

MakeModel = Callable[[gpd.GeoDataFrame, Any], Model]
"""Makes a panel's first model from data and perhaps a variable."""


@dataclass(frozen=True, eq=False)
class ProjectState:
    analyses: Mapping[str, AnalysisState]
    shared: Shared
    open: str


class Project:
    """``titles`` are the panels on offer, and ``open`` is that of the one last shown.

    ``state`` is replaced after each change, and never altered.
    """

    def __init__(self, name: str, data: gpd.GeoDataFrame, titles: Sequence[str]) -> None:
        self.name, self.data, self.titles = name, data, list(titles)
        self.example: str | None = None
        """The name of the bundled dataset, if these are its data, unchanged."""
        self.is_bundled = False
        """Whether it goes by the name of an example, as a preset on its data does."""
        self.analyses: dict[str, Analysis] = {}
        self.shared, self.open = Shared(), ""
        self.state = ProjectState({}, self.shared, self.open)
        self._on_change: Callable[[Analysis, Settings], object] | None = None
        self._busy = False

    def attend(self, on_change: Callable[[Analysis, Settings], object]) -> None:
        """Begin to follow the models. ``on_change`` is told once all of them have a change."""
        self._on_change = on_change
        self._settle()

    def leave(self) -> None:
        self._on_change = None
        for analysis in self.analyses.values():
            analysis.leave()

    def choose(self, **roles: Any) -> None:
        """Note some roles, for the analyses to come."""
        given = {role: column for role, column in roles.items() if column is not None}
        self.shared = self.shared.after(News(given))

    def take_choices(self, model: Model, plain: Mapping[str, Any]) -> None:
        """Go by what a file says is shared, or else by what a ready-made model has chosen."""
        self.shared = Shared.of_plain(plain, self.data) if plain else given_with(model)

    def analysis_of(self, model: Model, time: Any = None) -> Analysis:
        """A panel may open an example on other rows, which then shares nothing."""
        own, data = Engine.of(model).dataset.as_read, self.data
        is_same = own.index.equals(data.index) and own.columns.equals(data.columns)
        is_same = is_same and own.attrs.get("preset") == data.attrs.get("preset")
        return Analysis(model, None if is_same else own, time)

    def start(self, make: MakeModel, value: Any, time: Any) -> Analysis:
        """Make an analysis that knows no more than a variable and a time."""
        analysis = self.analysis_of(make(with_time(self.data, time), value), time)
        analysis.is_repeatable, analysis.opened_on = True, value
        return analysis

    def newcomer(self, make: MakeModel) -> Analysis:
        """Make an analysis that is in line with the others. `put` takes it in."""
        value, time = self.shared.roles.get("value"), self.shared.roles.get("time")
        try:
            analysis = self.start(make, value, time)
        except DataError:
            if value is None:
                raise
            analysis = self.start(make, None, time)
        if self._shares(analysis):
            twins = (of_twin(other.model) for other in self.analyses.values())
            news = self.shared.as_news()._replace(for_twin=next(filter(None, twins), {}))
            tell(analysis.model, news, self.shared)
        return analysis

    def _shares(self, analysis: Analysis) -> bool:
        return analysis.data is None

    def put(self, title: str, analysis: Analysis) -> None:
        """Take an analysis in, perhaps in another's place, and turn to it."""
        if title in self.analyses:
            self.analyses[title].leave()
        self.analyses[title] = analysis
        self.turn_to(title)

    def turn_to(self, title: str) -> None:
        self.open = title
        self._settle()

    def _settle(self) -> None:
        for analysis in self.analyses.values() if self._on_change else ():
            analysis.attend(self._changed)
        self._note()

    def _note(self) -> None:
        states = {title: analysis.state for title, analysis in self.analyses.items()}
        self.state = ProjectState(states, self.shared, self.open)

    @contextmanager
    def apart(self) -> Iterator[None]:
        """Let the models change without telling each other, or anyone else."""
        before, self._busy = self._busy, True
        try:
            yield
        finally:
            self._busy = before
            self._note()

    def _changed(self, analysis: Analysis, earlier: Settings) -> None:
        if self._busy or self._on_change is None:
            return
        with self.apart():
            if len(self.titles) > 1 and self._shares(analysis):
                others = [other for other in self.analyses.values() if other is not analysis]
                self._spread(news_of(analysis.model, earlier), others)
        self._on_change(analysis, earlier)

    def _spread(self, news: News, others: Sequence[Analysis]) -> None:
        if news != News():
            self.shared = self.shared.after(news)
            for other in filter(self._shares, others):
                tell(other.model, news, self.shared)

    def put_back(self, state: ProjectState) -> None:
        """Return to a state. Analyses that were opened since then stay, and are brought in line."""
        later = [
            analysis for title, analysis in self.analyses.items() if title not in state.analyses
        ]
        with self.apart():
            source = state.analyses[state.open].analysis
            earlier = source.settings
            for title, kept in state.analyses.items():
                kept.analysis.put_back(kept)
                if self.analyses.get(title) is not kept.analysis:
                    self.put(title, kept.analysis)
            if later and self._shares(source):
                changed = {k: v for k, v in earlier.items() if not same(v, source.settings[k])}
                self._spread(news_of(source.model, changed), later)
            self.shared, self.open = state.shared, state.open

    def saved(self) -> Saved:
        panels = [analysis.saved() for analysis in self.analyses.values()]
        position = list(self.analyses).index(self.open)
        return Saved(self.data, panels, position, self.shared.as_plain())
