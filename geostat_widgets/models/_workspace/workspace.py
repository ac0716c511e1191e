"""The datasets that are open, and the one history of all that is done to them."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real

from .analysis import Analysis, Settings
from .history import History
from .project import Project, ProjectState

MOST_OPENED = 10
"""How many datasets of the user's own stay open, besides the first."""
_POINTING = re.compile("selected(?!_only).*|clicked|brush|period")
"""The settings that only point at something, and so make no step."""
_WORDS = {"value": "variable", "excluded": "excluded rows", "layer": "layer shown"}


@dataclass(frozen=True, eq=False)
class Moment:
    states: Mapping[Project, ProjectState]
    shown: Project | None


class Workspace:
    """Calls ``on_change`` after any change, and ``on_jump`` when other models are to be shown."""

    def __init__(self) -> None:
        self.projects: list[Project] = []
        self.shown: Project | None = None
        self.history = History(self.put_back)
        self.steps = 0
        """How many changes were made that are worth keeping."""
        self.on_change: Callable[[], object] = lambda: None
        self.on_jump: Callable[[], object] = lambda: None
        self._states: dict[Project, ProjectState] = {}

    @property
    def now(self) -> Moment:
        return Moment({project: project.state for project in self.projects}, self.shown)

    def begin(self) -> None:
        """Make the present the start, which is no work to keep or to take back."""
        self.history.clear()
        self.steps = 0

    def named(self, name: str) -> Project | None:
        return next((project for project in self.projects if project.name == name), None)

    def add(self, project: Project) -> None:
        """Take a project in, in the place of one with its name, and show it."""
        self._hold([*({other.name: other for other in (*self.projects, project)}).values()])
        self.show(project)

    def show(self, project: Project) -> None:
        """Turn to a project, or learn that it has turned to another tab."""
        self.shown = project
        self._note()

    def _hold(self, projects: list[Project]) -> None:
        for project in self.projects:
            project.leave()
        self.projects = projects
        for project in projects:
            project.attend(partial(self._changed, project))

    def drop(self, project: Project) -> None:
        """Let go of a project for good, with the steps that show it."""

        def without(moment: Moment) -> Moment | None:
            states = {
                other: state for other, state in moment.states.items() if other is not project
            }
            return None if moment.shown is project else replace(moment, states=states)

        self._hold([other for other in self.projects if other is not project])
        self.history.rewrite(without)
        self._note()

    @contextmanager
    def step(self, label: str) -> Iterator[None]:
        """Make the block one step. If it fails, all is put back."""
        before = self.now
        try:
            yield
        except Exception:
            self.put_back(before)
            raise
        self.steps += 1
        self.history.record(label, before, self.now)
        self._note()

    def _changed(self, project: Project, analysis: Analysis, earlier: Settings) -> None:
        if names := [name for name in earlier if not _POINTING.fullmatch(name)]:
            after = replace(self.now, shown=project)
            before = Moment({**after.states, project: self._states[project]}, project)
            values = [value for name in names for value in (earlier[name], analysis.settings[name])]
            slides = any(
                isinstance(value, Real) and not isinstance(value, bool) for value in values
            )
            self.steps += 1
            self.history.record(_described(names), before, after, names if slides else ())
        self._note()

    def _note(self) -> None:
        self._states = dict(self.now.states)
        self.on_change()

    def put_back(self, moment: Moment) -> None:
        self._hold(list(moment.states))
        for project, state in moment.states.items():
            if project.state is not state:
                project.put_back(state)
        self.shown = moment.shown
        self.on_jump()
        self._note()

    def close(self) -> None:
        self.on_change = self.on_jump = lambda: None
        self._hold([])
        self.shown, self._states = None, {}
        self.history.clear()


def _described(names: list[str]) -> str:
    """Name a change after its main setting, or its first few.

    >>> _described(["threshold", "value"]), _described(["partial_sill"])
    ('the change of variable', 'the change of partial sill')
    """
    main = [name for name in ("value", "cases", "excluded") if name in names][:1] or names
    words = [_WORDS.get(name, name.replace("_", " ")) for name in main]
    return f"the change of {', '.join(words[:3])}{' and more' * (len(words) > 3)}"
