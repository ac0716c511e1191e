"""What is taken away of all tabs at once."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ..core._atomic import write_atomically
from ..core._messages import DataError
from ..models._keeping import REPORT_SUFFIXES, SAVED_NAME, dashboard_bytes
from ..models._workspace import Project, Workspace
from ..views._transfer import Download


class Whole:
    """``note_looks`` brings the analyses' maps and charts up to date."""

    def __init__(
        self, workspace: Workspace, note_looks: Callable[[], object], title: str | None
    ) -> None:
        self._workspace, self._note_looks, self._title = workspace, note_looks, title
        saving = "Download the data, every tab's settings and the map's view as one file for Open…"
        reporting = "Download one page with the findings and methods of every tab that was opened."
        self.downloads = [
            Download("Full report", reporting, "report.html", "text/html", self._prepare_report),
            Download("Save analysis", saving, SAVED_NAME, "application/zip", self._prepare_file),
        ]

    @property
    def _project(self) -> Project:
        if self._workspace.shown is None:
            raise DataError("There are no data yet. Load some first.")
        return self._workspace.shown

    def _prepare_file(self) -> Callable[[], bytes]:
        self._note_looks()
        return partial(dashboard_bytes, self._project.saved())

    def _prepare_report(self, title: str | None = None) -> Callable[[], bytes]:
        from ..reports._report import html

        project = self._project
        tabs = [tab for tab in project.titles if tab in project.analyses]
        models = {tab: project.analyses[tab].model for tab in tabs}
        return lambda: html(models, title=title or self._title).encode()

    def export(self, path: str | os.PathLike[str], title: str | None) -> None:
        if Path(path).suffix.lower() not in REPORT_SUFFIXES:
            raise DataError(
                "A whole dashboard is exported as a report: end the name in .html. "
                "Figures and tables come from board.model.export."
            )
        write_atomically(path, self._prepare_report(title)())

    def save(self, path: str | os.PathLike[str]) -> None:
        write_atomically(path, self._prepare_file()())
