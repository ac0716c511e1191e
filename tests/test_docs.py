"""The examples of the docs run, their links lead somewhere, and the API page is complete."""

import inspect
import re
import sys
import zipfile
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import geopandas as gpd
import ipywidgets
import pytest
from libpysal.graph import Graph

import geostat_widgets as gw
from docs.screenshots import FOLDER as IMAGES
from docs.screenshots import NAMES as PICTURES
from geostat_widgets.models._live import Engine
from geostat_widgets.views._kit.bound import Bound, Styled

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
CODE = re.compile(r"^```.*?^```|`[^`\n]*`", re.MULTILINE | re.DOTALL)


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
    # There is no database here, so these stand in for it and nothing connects.
    monkeypatch.setitem(sys.modules, "sqlalchemy", SimpleNamespace(create_engine=str))
    queried = soil[["zinc", "geometry"]].rename_geometry("geom")
    monkeypatch.setattr(gpd, "read_postgis", lambda sql, engine, geom_col: queried)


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
