"""mypy finds the slips that would otherwise show only on a screen."""

import re
import subprocess
import sys
from pathlib import Path

SLIPS = """
from geostat_widgets.models._kriging import KrigingModel, Mapping, Sampling
from geostat_widgets.models._live import Among, Part, derived
from geostat_widgets.panels._panel import Panel
from geostat_widgets.views._controls import Slider
from geostat_widgets.views._kit import Readout, View


class Chart(View[KrigingModel]):
    def show(self, model: KrigingModel) -> None:
        self._watch(lambda: (model.palette, model.opacity), self._draw)
        self._watch(lambda: (model.palette, model.opacty), self._draw)  # slip
        self._watch(lambda: (model.opacity, model.palette), self._draw)  # slip
        self._watch(lambda: (model.palette,), self._draw)  # slip
        self._watch(lambda: (Mapping.of(model).pictur,), print)  # slip
        Readout(lambda: (model.variogram,), str.upper)  # slip
        Slider(lambda: model.cutofff, "Cutoff", (0, 1, 1))  # slip
        self.model.update(cutoff=1)
        self.model.update(cutofff=1)  # slip
        self.model.cutofff = 1  # slip
        self.model.variogram = model.variogram  # slip

    def _draw(self, palette: str, opacity: float) -> None: ...


class Screen(Panel[KrigingModel]):
    def show(self) -> object:
        return self.model.surfac  # slip


class Counting(Part):
    sampling: Sampling

    def follow(self, changed: Among) -> None:
        changed(Sampling.valu)  # slip

    @derived
    def count(self) -> int:
        self.meshing  # slip
        return len(self.sampling.sample)  # slip
"""


def test_mypy_reports_misspelt_names_and_callbacks_of_the_wrong_type(tmp_path):
    (path := tmp_path / "slips.py").write_text(SLIPS)
    command = [sys.executable, "-m", "mypy", str(path)]
    report = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    found = {int(line) for line in re.findall(r"slips\.py:(\d+): error", report.stdout)}
    planted = {k for k, line in enumerate(SLIPS.splitlines(), 1) if line.endswith("# slip")}
    assert found == planted, report.stdout + report.stderr
