"""The work that a visitor's browser keeps, and how it comes back.

The author's data and the bundled examples are left out, since a new dashboard has them already.
"""

import hashlib
import json
import threading
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ..core._messages import Caution, DataError
from ..geodata._origin import digest
from ..geodata._packing import Packer
from ..models._keeping import (
    MOST_KEPT_BYTES,
    Gathered,
    Pieces,
    Saved,
    SavedPanel,
    as_it_was,
    is_bulky,
    reporting_damage,
    revived_all,
    take_settings,
)
from ..models._live import Engine
from ..models._workspace import MOST_OPENED, Analysis, Project
from ..views._transfer import uploads_allowed
from ..views._workspace import MOST_PIECES, Record
from ._catalogue import PANELS, title_of
from ._examples import EXAMPLES
from ._projects import bare_example, fill

_KEPT = "The work kept in this browser"


class _Entry(NamedTuple):
    about: Mapping[str, Any]
    saved: Saved


class Recorder:
    """``first`` is the author's project. What is ``hidden`` stays out of a visitor's reach."""

    def __init__(self, first: Project | None, hidden: Collection[str]) -> None:
        self._first, self._hidden = first, hidden
        self._originals = {} if first is None else dict(first.analyses)
        self._pieces, self._lock = Pieces(), threading.Lock()

    def scope(self, title: str | None) -> str:
        """Tell this dashboard from others at the same address, and from itself with other data."""
        data = None if self._first is None else digest(self._first.data)
        return hashlib.sha256(ascii([title, data, [*self._originals]]).encode()).hexdigest()[:32]

    def prepare(self, projects: Sequence[Project], shown: Project) -> Callable[[], Record]:
        """Fix what is to be kept, and give the slow part. The project on show has first claim."""
        others = [project for project in projects if project is not shown]
        return partial(self._record, [self._entry(project) for project in (*others, shown)])

    def _entry(self, project: Project) -> _Entry:
        saved, is_first = project.saved(), project is self._first
        about = {"name": project.name, "first": is_first, "example": project.example}
        repeated: dict[str, Any] = {}
        panels = list(saved.panels)
        if is_first or project.example is not None:
            for position, (title, analysis) in enumerate(project.analyses.items()):
                if analysis.is_repeatable or analysis is self._originals.get(title):
                    repeated[title] = analysis.opened_on
                    panels[position] = _changes(panels[position], analysis)
            saved = replace(saved, data=None, panels=panels)
        return _Entry(about | {"repeated": Packer().pack(repeated)}, saved)

    def _record(self, entries: Sequence[_Entry]) -> Record:
        kept: list[Mapping[str, Any]] = []
        pieces: dict[str, bytes] = {}
        troubles = []
        with self._lock:
            for about, saved in reversed(entries):
                manifest, own = self._pieces.split(saved) or (None, {})
                both = pieces | own
                fits = sum(map(len, both.values())) <= MOST_KEPT_BYTES and len(both) <= MOST_PIECES
                if own and not uploads_allowed():
                    troubles.append(f"{about['name']} is not kept, as this page takes no uploads.")
                elif manifest is None or not fits:
                    troubles.append(f"{about['name']} is too large to keep in this browser.")
                else:
                    kept, pieces = [{**about, "dashboard": manifest}, *kept], both
            self._pieces.forget_unused()
        label = kept[-1]["name"] if kept else ""
        return Record(label, json.dumps(kept).encode(), pieces, " ".join(troubles))

    def restored(self, manifest: bytes, pieces: Mapping[str, bytes]) -> list[Project]:
        """Give the projects of a record, which may be anybody's. The last was on show."""
        gathered, projects, failures = Gathered(_KEPT, pieces), [], []
        with reporting_damage(_KEPT):
            entries = json.loads(manifest)[-(1 + MOST_OPENED + len(EXAMPLES)) :]
            if "data" in self._hidden:
                entries = [entry for entry in entries if entry["first"]]
        for entry in entries:
            try:
                with reporting_damage(_KEPT):
                    projects.append(self._project(entry, gathered))
            except DataError as error:
                failures.append(error)
        if not projects:
            raise failures[0] if failures else DataError("There is nothing to restore here.")
        shown = projects[-1].analyses[projects[-1].open].model
        Engine.of(shown).note(Caution(f"Not all could be restored. {why}") for why in failures)
        return projects

    def _project(self, entry: Mapping[str, Any], gathered: Gathered) -> Project:
        saved, repeated = gathered.saved(entry["dashboard"]), gathered.unpack(entry["repeated"])
        example = next((e for e in EXAMPLES if e.dataset == entry["example"]), None)
        if entry["first"] and self._first is not None:
            project = self._first
        elif example is not None:
            project = bare_example(example)
        elif saved.data is not None:
            project = Project(str(entry["name"])[:40], saved.data, [])
        else:
            raise ValueError("There are no data.")
        analyses = []

        def revive(panel: SavedPanel) -> Any:
            title = title_of(panel.kind)
            if "panels" in self._hidden and project is self._first and title not in self._originals:
                raise DataError("This dashboard does not offer it.")
            if title in repeated:
                analyses.append(self._repeated(project, title, repeated[title], panel))
            else:
                model = as_it_was(_KEPT, panel, project.data)
                analyses.append(Analysis(model, panel.data, panel.time))
            return analyses[-1].model

        with project.apart():
            fill(project, revived_all(_KEPT, saved, revive), analyses)
        return project

    def _repeated(self, project: Project, title: str, value: Any, panel: SavedPanel) -> Analysis:
        analysis = self._originals.get(title) if project is self._first else None
        analysis = analysis or project.start(PANELS[title].first_model, value, panel.time)
        take_settings(_KEPT, analysis.model, panel, analysis.first)
        return analysis


def _changes(panel: SavedPanel, analysis: Analysis) -> SavedPanel:
    """Leave out the layers and the basemap that an analysis began with."""
    settings = {
        name: value
        for name, value in panel.settings.items()
        if value is not analysis.first[name] or not (name == "basemap" or is_bulky(value))
    }
    return replace(panel, settings=settings, data=None)
