"""From what a user brings to a project: a dataset, with the analyses that open on it."""

import os
from pathlib import PurePath
from typing import Any

from .. import datasets
from ..core._messages import DataError
from ..geodata._origin import source_name
from ..geodata._reading import find_column
from ..geodata._roles import choices_in
from ..geodata._scan_files import recognise
from ..geodata._tables import numbers_in
from ..models._foreign import foreign_scan
from ..models._keeping import SAVED_NAME, Reopened, is_saved, reopen_all
from ..models._model import Model
from ..models._workspace import Analysis, Project
from ._catalogue import PANELS, Contents, Start, on_offer, title_of
from ._examples import Example


def project_on(source: Any, value: Any = None, *, preset: bool = False) -> Project:
    """Take anything that `explore` does. A ``preset`` is a model that a panel made."""
    if isinstance(source, str | os.PathLike | bytes) and is_saved(source):
        source = reopen_all(source)
    elif found := recognise(source):
        source = foreign_scan(source, found)
    if isinstance(source, Reopened):
        return _saved_project(source, value)
    start = Start.on(source, value, preset=preset)
    project = Project(start.name, start.data, start.titles)
    analysis = project.analysis_of(start.model)
    project.put(start.title, analysis)
    if isinstance(source, Model):
        project.take_choices(source, {})
    else:
        shown = start.model.settings
        # The other tabs would guess a rate as this one did, but might take another lone column.
        is_lone = start.title == "Areas" and shown["denominator"] is None and not start.is_example
        project.choose(value=shown["value"] if is_lone else start.value, time=shown.get("time"))
        analysis.is_repeatable, analysis.opened_on = True, start.value
        if start.is_example and not choices_in(start.data):
            project.example = start.data.attrs["dataset"]
    project.is_bundled = start.is_example
    return project


def bare_example(example: Example) -> Project:
    """Give an example's project, with no analysis yet."""
    project = Project(example.title, getattr(datasets, example.dataset)(), [])
    project.example, project.is_bundled = example.dataset, True
    return project


def _saved_project(reopened: Reopened, value: Any) -> Project:
    is_nameless = reopened.name in (SAVED_NAME, "data")
    name = "The analysis" if is_nameless else PurePath(reopened.name).stem
    project = Project(name, reopened.saved.data, [])
    pairs = zip(reopened.models, reopened.saved.panels, strict=True)
    fill(project, reopened, [Analysis(model, panel.data, panel.time) for model, panel in pairs])
    if value is not None:
        numbers_in(project.data, value := find_column(project.data, value))
        project.attend(lambda *_: None)
        reopened.shown.update(value=value)
    return project


def fill(project: Project, reopened: Reopened, analyses: list[Analysis]) -> None:
    """Give a project the analyses of a file, with its open tab and what its tabs share."""
    saved = reopened.saved
    for analysis, panel in zip(analyses, saved.panels, strict=True):
        analysis.recollect(panel)
        project.put(title_of(panel.kind), analysis)
    project.take_choices(reopened.shown, saved.shared)
    project.turn_to(title_of(saved.panels[saved.open].kind))
    contents = Contents.of(project.data, project.shared.roles.get("value"))
    project.titles = on_offer(contents, project.analyses)
    widen(project)


def widen(project: Project) -> bool:
    """Offer Scan once a count is chosen for regions; tell whether that is new."""
    is_new = "Scan" not in project.titles and "Power" in project.titles
    if is_new := is_new and project.shared.roles.get("cases") is not None:
        project.titles = [title for title in PANELS if title in ("Scan", *project.titles)]
    return is_new


def same_file(one: Project, other: Project) -> bool:
    return source_name(one.data) == source_name(other.data) != ""


def check_tab(project: Project | None, title: str) -> Project:
    if project is None:
        raise DataError("There are no data yet. Load some first.")
    if title not in project.titles:
        raise DataError(f"For these data there are the panels {', '.join(project.titles)}.")
    return project
