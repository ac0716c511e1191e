"""The package as a stranger gets it: from a wheel, a git URL or a published folder."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest

import geostat_widgets as gw
from geostat_widgets.app._catalogue import PANELS
from tests.browser import borrowing
from tests.browser.kit import Screen, free_port, serving
from tests.browser.launching import PICTURE, assert_shows, come_to_rest, launch
from tests.structure.needs import ROOT, declared, providers, with_their_needs

PIP = ("-m", "pip", "--quiet")
OFFLINE = ("--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir")


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@cache
def needed_modules():
    needed = with_their_needs(declared())
    return {module for module, names in providers().items() if names & needed}


class Environment:
    """A new venv with our package. It borrows what that needs, and cannot see the checkout."""

    def __init__(self, folder, *requirement, cwd):
        venv.create(folder, symlinks=os.name != "nt")
        self.folder = folder
        self.paths = sysconfig.get_paths("venv", {"base": folder, "platbase": folder})
        # The .pth files in a borrowed folder are not read, and so neither is the editable install.
        borrowed = [sysconfig.get_path(name) for name in ("purelib", "platlib")]
        listing = Path(self.paths["purelib"], "borrowed.pth")
        listing.write_text("\n".join(borrowed))
        shutil.copytree(Path(sys.prefix, "share", "jupyter"), folder / "share" / "jupyter")
        self.python = self.script("python")
        run(self.python, *PIP, "install", *OFFLINE, "--ignore-installed", *requirement, cwd=cwd)
        shutil.copy(borrowing.__file__, self.paths["purelib"])
        narrowing = f"import borrowing; borrowing.borrow({borrowed!a}, {needed_modules()!a})"
        listing.write_text("\n".join([*borrowed, narrowing]))

    def script(self, name):
        return shutil.which(name, path=self.paths["scripts"])

    def files(self):
        package = Path(self.paths["purelib"], "geostat_widgets")
        paths = (path for path in package.rglob("*") if path.is_file() and path.suffix != ".pyc")
        return {path.relative_to(package): path.read_bytes() for path in paths}


@pytest.fixture(scope="module", autouse=True)
def no_way_to_the_checkout():
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONPATH", raising=False)
        yield


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Install from a git URL, from a wheel, and from a folder that the second publishes."""
    home = tmp_path_factory.mktemp("stranger")
    source, site = home / "source", home / "site"
    for name in ("geostat_widgets", "notebooks"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore", ".gitattributes"):
        shutil.copy(ROOT / name, source)
    git = ("git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid")
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message=All"]):
        run(*git, *step, cwd=source)
    run(sys.executable, *PIP, "wheel", *OFFLINE, source, cwd=home)
    from_git = Environment(home / "git", f"git+{source.as_uri()}", cwd=home)
    from_wheel = Environment(home / "wheel", *home.glob("*.whl"), cwd=home)
    source.rename(home / "gone")

    model = gw.KrigingModel(gw.datasets.meuse(), value="lead", transform="log", family="Exp")
    model.save(home / "lead.geostat")
    words = ["--title=Lead by the Meuse", "--text=From **155** samples.\n\nSee the *variogram*."]
    publish = [from_wheel.script("geostat-widgets"), "publish", "lead.geostat", site, *words]
    run(*publish, "--hide=data,settings", "--no-uploads", cwd=home)
    published = Environment(home / "host", "--requirement=requirements.txt", cwd=site)
    return SimpleNamespace(git=from_git, wheel=from_wheel, published=published, site=site)


def test_every_way_installs_the_same_files_with_data_and_lessons(installed, tmp_path):
    assert installed.git.files() == installed.wheel.files() == installed.published.files()
    templates = {Path("reports", "_report", name) for name in ("page.html", "page.css")}
    assert templates <= installed.wheel.files().keys()
    run(installed.git.script("geostat-widgets"), "lessons", tmp_path, cwd=tmp_path)
    names = {path.name for path in tmp_path.glob("*.ipynb")}
    assert names and names == {path.name for path in (ROOT / "notebooks").glob("*.ipynb")}


def test_explore_works_from_a_git_url(installed, tmp_path):
    code = (
        "import json, sys, geostat_widgets as gw\n"
        "model = gw.explore(gw.datasets.meuse(), 'zinc').model\n"
        "from geostat_widgets.models._live import Engine\n"
        "errors = Engine.of(model).scheduler.status.errors\n"
        "print(json.dumps([gw.__file__, sys.path, errors, model.value]))"
    )
    file, path, errors, value = json.loads(run(installed.git.python, "-c", code, cwd=tmp_path))
    assert Path(file).is_relative_to(installed.git.folder) and str(ROOT) not in path
    assert (errors, value) == ([], "zinc")


def test_a_wheel_runs_every_panel_and_its_first_picture_needs_no_compiler(installed, browser):
    command = installed.wheel.script("geostat-widgets")
    with launch(command=command) as server, server.visit(browser) as screen:
        assert Path(screen.ask("gw.__file__")).is_relative_to(installed.wheel.folder)
        assert not screen.ask("__import__('importlib').util.find_spec('openpyxl')")
        assert "zinc" in screen.text(".gw-legend") and "RMSE" in screen.text(".gw-footer")
        assert not screen.ask("'numba' in __import__('sys').modules")
        assert screen.fits()

        screen.press("Export")
        assert screen.download("Surface", "GeoTIFF")[1].startswith(b"II")
        assert screen.download("Chart: Variogram", "PNG")[1].startswith(b"\x89PNG")
        assert screen.download("Chart: Variogram", "PDF")[1].startswith(b"%PDF")
        screen.press("Export")

        for_points = ["Point pattern", "Kriging"]
        for tab in for_points:
            screen.press(tab)
            assert_shows(screen, tab)
        screen.choose("Data", "Infant deaths")
        come_to_rest(screen)
        for tab in (tab for tab in PANELS if tab not in for_points):
            screen.press(tab)
            assert_shows(screen, tab)


def test_voila_serves_a_published_folder_as_it_stands(installed, browser):
    port = free_port()
    voila = [installed.published.python, "-m", "voila", "dashboard.ipynb", "--no-browser"]
    with serving([*voila, f"--port={port}"], port, installed.site) as url:
        screen = Screen(browser)
        page = screen.page
        page.goto(url)
        page.locator(PICTURE).first.wait_for()
        page.get_by_text("RMSE").first.wait_for()
        screen.settle()
        assert page.title() == screen.text("h1") == "Lead by the Meuse"
        assert screen.text(".gw-about strong") == "155" and "lead" in screen.text(".gw-legend")
        assert screen.fits()
        assert not screen.visible(".gw-source, .gw-slider, .gw-side .gw-fold, .gw-upload").count()

        before = screen.pixels(".gw-map")
        screen.press("Std. error")
        screen.visible(".gw-legend").get_by_text("error").wait_for()
        assert (screen.pixels(".gw-map") != before).mean() > 0.05
        screen.press("Export")
        with page.expect_download() as download:
            screen.press("Save analysis")
        assert gw.load(download.value.path()).family == "Exp"
        assert page.request.get(f"{url}voila/files/analysis.geostat").status == 403
        assert not screen.errors
        screen.close()
