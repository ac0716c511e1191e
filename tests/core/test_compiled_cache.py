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
CROWD = """
import multiprocessing, numba
from geostat_widgets.core._scan.doubling_kernel import doubled

def work(gate, answers):
    gate.wait(120)
    answers.put(doubled(20.0, 10.0))

if __name__ == "__main__":
    # Forks of a process whose compiler is loaded cost a tenth of what new processes do.
    numba.njit(lambda x: round(x, 3))(1.0)
    can_fork = "fork" in multiprocessing.get_all_start_methods()
    kind = multiprocessing.get_context("fork" if can_fork else "spawn")
    gate, answers = kind.Barrier(30), kind.SimpleQueue()
    crowd = [kind.Process(target=work, args=(gate, answers)) for _ in range(30)]
    for each in crowd:
        each.start()
    for each in crowd:
        each.join()
    while not answers.empty():
        print(answers.get())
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

    def python(self, *arguments):
        homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"], str(self.home))
        env = os.environ | homes | {"NUMBA_CACHE_DIR": "", "PYTHONPATH": ""}
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, cwd=self.folder, env=env, text=True).split()

    def run(self, first=""):
        return self.python("-c", SCRIPT, first)

    def kept(self):
        return [path for path in self.folder.rglob("doubled-*") if path.is_file()]


@pytest.fixture
def install(tmp_path):
    return Install(tmp_path)


def test_thirty_processes_share_the_code_until_it_is_damaged_or_a_helper_changes(install):
    (install.folder / "crowd.py").write_text(CROWD)
    assert install.python("crowd.py") == [RIGHT] * 30
    assert not list(install.folder.rglob("*.part"))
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
