"""The docs hold: their examples run, and their links, commands, labels and names exist."""

import inspect
import re
import shlex
import shutil
import sys
import zipfile
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import geopandas as gpd
import ipywidgets
import pytest
import traitlets
from libpysal.graph import Graph

import geostat_widgets as gw
from docs.screenshots import FOLDER as IMAGES
from docs.screenshots import NAMES as PICTURES
from geostat_widgets.app._options import parse
from geostat_widgets.models._live import Engine
from geostat_widgets.views._kit.bound import Bound, Styled
from tests.labels import labels

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
CODE = re.compile(r"^```.*?^```|`[^`\n]*`", re.MULTILINE | re.DOTALL)
NOT_OF_THE_SCREEN = [page for page in PAGES if re.search("methods/|performance|contributing", page)]
MODEL_PAGES = {
    "KrigingModel": ["panels/kriging"],
    "AreaModel": ["panels/areas"],
    "AutocorrelationModel": ["panels/autocorrelation", "panels/areas"],
    "ScanModel": ["panels/scan", "methods/scan-in-time", "satscan"],
    "PowerModel": ["panels/power"],
    "ArealModel": ["panels/areal"],
    "PointPatternModel": ["panels/point-patterns"],
}


def own_files(monkeypatch):
    soil, areas = gw.datasets.meuse(), gw.datasets.tokyo_mortality()
    table = soil.drop(columns="geometry")
    table.to_csv("soil.csv", index=False)
    survey = table.rename(columns={"x": "Easting", "y": "Northing"})
    survey.to_excel("survey.xlsx", sheet_name="2024", index=False)
    areas[["code", "deaths"]].to_csv("deaths.csv", index=False)
    areas[["code", "geometry"]].rename(columns={"code": "JIS_CODE"}).to_file("areas.shp")
    with zipfile.ZipFile("municipalities.zip", "w") as archive:
        for part in Path().glob("areas.*"):
            archive.write(part)


def database(monkeypatch):
    # There is no database here, so these stand in for it and nothing connects.
    monkeypatch.setitem(sys.modules, "sqlalchemy", SimpleNamespace(create_engine=str))
    queried = gw.datasets.meuse()[["zinc", "geometry"]].rename_geometry("geom")
    monkeypatch.setattr(gpd, "read_postgis", lambda sql, engine, geom_col: queried)


def stations(monkeypatch):
    soil = gw.datasets.meuse()
    soil[["x", "y"]].assign(temperature=soil.elev).to_csv("stations.csv", index=False)
    gw.to_mesh(soil, 200, value="dist").to_file("dem.tif")


def satscan_files(monkeypatch):
    shutil.copytree(ROOT / "tests/reference/satscan", ".", dirs_exist_ok=True)
    Path("towns-high.prm").rename("analysis.prm")


def small_cluster(monkeypatch):
    import distributed

    client = distributed.Client
    small = {"n_workers": 1, "processes": False, "dashboard_address": None}
    monkeypatch.setattr(distributed, "Client", lambda **options: client(**options | small))


def wards(monkeypatch):
    tracts = gw.datasets.boston_tracts().iloc[:130]
    blocks = tracts.assign(people=tracts.POP, age=tracts.AGE, cases=tracts.POP // 100)
    blocks[["people", "age", "geometry"]].to_file("blocks.gpkg")
    blocks[["TOWN", "cases", "geometry"]].dissolve("TOWN", "sum").to_file("wards.gpkg")
    blocks[["geometry"]].dissolve(blocks.index // 10).to_file("districts.gpkg", index=False)


def own_weights(monkeypatch):
    counties = gw.datasets.nc_sids()
    Graph.build_contiguity(counties.set_index("FIPS")).to_gal("counties.gal")
    return {"graph": Graph.build_contiguity(counties)}


def cases_and_plants(monkeypatch):
    deaths = gw.datasets.snow_deaths().to_crs(4326)
    deaths.get_coordinates().set_axis(["lon", "lat"], axis=1).to_csv("cases.csv", index=False)
    gw.datasets.snow_pumps().to_crs(4326).to_file("plants.geojson")
    gpd.GeoSeries([deaths.union_all().envelope], crs=4326).to_file("district.gpkg")


PREPARATIONS = {
    "docs/data.md": own_files,
    "docs/executors.md": small_cluster,
    "docs/formats.md": database,
    "docs/satscan.md": satscan_files,
    "docs/panels/kriging.md": stations,
    "docs/panels/areal.md": wards,
    "docs/panels/autocorrelation.md": own_weights,
    "docs/panels/point-patterns.md": cases_and_plants,
}
"""What lays out the reader's own files for a page, and gives the names that it takes as known."""


@pytest.fixture
def new_widgets():
    live = ipywidgets.widgets.widget._instances
    before = set(live)

    def listed():
        return [widget for key, widget in list(live.items()) if key not in before]

    yield listed
    for widget in listed():
        if isinstance(widget, Styled):
            widget.close()


@pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if BLOCK.search(text)])
def test_the_examples_run(page, tmp_path, monkeypatch, new_widgets):
    monkeypatch.chdir(tmp_path)
    given = PREPARATIONS[page](monkeypatch) if page in PREPARATIONS else None
    names = {"__name__": "__main__", **(given or {})}
    for block in BLOCK.finditer(PAGES[page]):
        # With this, a traceback points at the line of the page.
        padding = "\n" * PAGES[page].count("\n", 0, block.start(1))
        exec(compile(padding + block[1], str(ROOT / page), "exec"), names)
    views = [widget for widget in new_widgets() if isinstance(widget, Bound)]
    assert not {error for view in views for error in Engine.of(view.model).scheduler.status.errors}


def anchors(path):
    text = re.sub(r"(?ms)^```.*?^```", "", path.read_text(encoding="utf-8"))
    headings = re.findall(r"(?m)^#+ (.+)", re.sub(r"\]\(.*?\)", "", text))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_and_images_exist(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", CODE.sub("", PAGES[page])):
        file, _, anchor = link.partition("#")
        target = (ROOT / page).parent / file if file else ROOT / page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert not broken


def test_the_readme_lists_every_page():
    assert not [page for page in [*PAGES][1:] if f"]({page})" not in PAGES["README.md"]]


def test_every_example_is_run():
    assert [page for page, text in PAGES.items() if "```py\n" in text] == ["docs/contributing.md"]


def commands(program):
    """Give what the pages ask to type, be it in a line of text or in a block."""
    pattern = rf"(?m)(?:`|^    )({program}(?: [^`\n]*)?)(?:`|$)"
    return {command for text in PAGES.values() for command in re.findall(pattern, text)}


def test_the_command_takes_what_the_pages_type(capsys):
    typed = commands("geostat-widgets")
    assert len(typed) > 10
    for command in typed:
        parse(shlex.split(re.sub(r"[][]", "", command).replace(" N", " 1"))[1:])
    for name in ([], ["publish"], ["lessons"]):
        with pytest.raises(SystemExit):
            parse([*name, "--help"])
    flags = set(re.findall(r"--[a-z-]+", capsys.readouterr().out)) - {"--help"}
    assert flags == set(re.findall(r"(?<=`)--[a-z][a-z-]*", PAGES["docs/publishing.md"]))


def test_make_has_the_targets_and_pip_needs_no_index_for_this_package():
    targets = " ".join(re.findall(r"(?m)^([\w -]+):", (ROOT / "Makefile").read_text("utf-8")))
    assert {command.split()[1] for command in commands(r"make \w[\w-]*")} <= set(targets.split())
    by_name = re.compile(r"""\s["']?geostat[-_]widgets(?![-\w]*\s*@|-\d)""")
    assert not [command for command in commands("pip install") if by_name.search(command)]


@pytest.mark.parametrize("page", [page for page in PAGES if page not in NOT_OF_THE_SCREEN])
def test_bold_words_are_labels_of_the_screen(page):
    prose = " ".join(CODE.sub("", PAGES[page]).split())
    bold = re.findall(r"\*\*(.+?)\*\*", prose)
    # A sentence in bold heads a paragraph, and " … " stands for a number.
    named = [text for text in bold if not text.endswith(".") and " … " not in text]
    assert not {label for text in named for label in text.split(" > ")} - labels()


@pytest.mark.parametrize("name", MODEL_PAGES)
def test_the_pages_of_a_model_have_all_its_names_and_no_other(name):
    own, *shared = MODEL_PAGES[name]
    public = {name for name in dir(getattr(gw, name)) if not name.startswith("_")}
    pages = [f"docs/{page}.md" for page in (own, *shared, "rows", "api")]
    code = " ".join(span for page in pages for span in CODE.findall(PAGES[page]))
    assert not public - set(dir(traitlets.HasTraits)) - set(re.findall(r"\w+", code))
    first_cells = " ".join(re.findall(r"(?m)^\| (`[^|]*)", PAGES[pages[0]]))
    assert not set(re.findall(r"`(\w+)`", first_cells)) - public


def test_every_picture_is_shown_and_can_be_remade():
    assert {path.stem for path in IMAGES.iterdir()} == set(PICTURES)
    assert all(f"images/{name}.png)" in "".join(PAGES.values()) for name in PICTURES)
    panels = [page for page in PAGES if "panels/" in page and not page.endswith("index.md")]
    assert all("](../images/" in PAGES[page] for page in panels)


@pytest.mark.parametrize("title", ["gw", "gw.core", "gw.views", "gw.datasets"])
def test_the_api_page_has_every_public_name_and_argument(title):
    module = import_module(title.replace("gw", "geostat_widgets"))
    section = PAGES["docs/api.md"].partition(f"\n## {title}\n")[2].partition("\n## ")[0]
    members = {name: getattr(module, name) for name in module.__all__}
    public = {name: member for name, member in members.items() if not inspect.ismodule(member)}
    assert not [name for name in public if not re.search(rf"`{name}[`(]", section)]
    for name, member in public.items():
        if inspect.isfunction(member):
            written = re.search(rf"`{name}\((.*?)\)`", section)[1]
            assert re.findall(r"(?:^|, )(\w+)", written) == list(
                inspect.signature(member).parameters
            )


def test_the_worked_example_quotes_the_source():
    quotes = re.findall(r"(?s)From\s`(\S+)`:\n\n```py\n(.*?)```", PAGES["docs/contributing.md"])
    assert len(quotes) == 4
    for file, quote in quotes:
        source = (ROOT / "geostat_widgets" / file).read_text(encoding="utf-8").splitlines()
        assert not [line for line in quote.splitlines() if line not in source and "..." not in line]
