"""Compiled code is kept between processes, and never outlives its source."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import geostat_widgets as gw

# The kernel is in one file, and its helper in another.
SCRIPT = """
import sys
from geostat_widgets.core._scan.doubling_kernel import doubled
exec(sys.argv[1])
print(doubled(20.0, 10.0), sum(doubled.stats.cache_hits.values()))
"""
KERNEL = """
from .._compiling import compiled
from .likelihood_kernel import _divergence

@compiled
def doubled(c, e):
    return round(2 * _divergence(c, e, 100.0), 3)
"""
RIGHT, WITH_A_CHANGED_HELPER = "8.881", "-18.845"
"""2 (20 ln 2 + 80 ln (8 / 9)), and the same without its first term."""


class Install:
    def __init__(self, folder):
        self.folder, source = folder, Path(gw.__file__).parent
        self.core = folder / "geostat_widgets" / "core"
        shutil.copytree(source / "core", self.core, ignore=shutil.ignore_patterns("compiled"))
        for path in (self.core.parent, self.core / "_scan"):
            (path / "__init__.py").write_text("")
        (self.core / "_scan" / "doubling_kernel.py").write_text(KERNEL)
        self.home = folder / "home"

    def start(self, first=""):
        homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"], str(self.home))
        env = os.environ | homes | {"NUMBA_CACHE_DIR": "", "PYTHONPATH": ""}
        command = [sys.executable, "-c", SCRIPT, first]
        return subprocess.Popen(
            command, cwd=self.folder, env=env, stdout=subprocess.PIPE, text=True
        )

    def run(self, first=""):
        return self.start(first).communicate()[0].split()

    def kept(self):
        return [path for path in self.folder.rglob("doubled-*") if path.is_file()]


@pytest.fixture
def install(tmp_path):
    return Install(tmp_path)


def test_processes_share_the_code_until_it_is_damaged_or_a_helper_changes(install):
    together = [install.start() for _ in range(3)]
    assert [each.communicate()[0].split()[0] for each in together] == [RIGHT] * 3
    assert install.run() == [RIGHT, "1"]

    (file,) = install.kept()
    file.write_bytes(file.read_bytes()[:-100])
    assert install.run() == [RIGHT, "0"]

    helper = install.core / "_scan" / "likelihood_kernel.py"
    helper.write_text(helper.read_text().replace("inside = c * log", "inside = 0 * c * log"))
    assert install.run() == [WITH_A_CHANGED_HELPER, "0"]
    assert len(install.kept()) == 1 and not file.exists()


def test_with_nowhere_to_write_it_compiles_and_goes_on(install):
    # A file in the place of a folder stops even a user to whom permissions mean nothing.
    shutil.rmtree(install.core / "__pycache__", ignore_errors=True)
    for path in (install.core / "__pycache__", install.home):
        path.touch()
    assert install.run() == [RIGHT, "0"] and not install.kept()


def test_a_process_that_lives_through_an_upgrade_keeps_nothing(install):
    upgrade = "open('geostat_widgets/core/_work.py', 'a').write('# new')"
    assert install.run(upgrade) == [RIGHT, "0"] and not install.kept()
