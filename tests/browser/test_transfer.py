"""From a visitor's file to a map, and from there to their disk, under a Voila with no options."""

import hashlib
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
from PIL import Image
from playwright.sync_api import expect

import geostat_widgets as gw
from tests.browser.kit import PATIENCE

WAIT = {"timeout": 1000 * PATIENCE}

DIALOG = """
from geostat_widgets.views._transfer import OpenDialog
opened = []
def on_open(data, value):
    opened.append(data if hasattr(data, "settings") else gw.KrigingModel(data, value))
dialog = OpenDialog(on_open, lambda: None)
dialog
"""


def upload(screen, label, *paths, until):
    with screen.page.expect_file_chooser() as chooser:
        screen.visible("button").get_by_text(label, exact=True).click()
    chooser.value.set_files(paths)
    shows(screen, until)


def shows(screen, words):
    expect(screen.page.get_by_text(words).locator("visible=true").first).to_be_visible(**WAIT)
    screen.settle()


@pytest.fixture(scope="module")
def dialog(voila):
    with voila.show(DIALOG, ready=".gw-upload button") as screen:
        yield screen


def test_an_untidy_file_is_previewed_put_right_and_opened(dialog, tmp_path):
    stations = gw.datasets.pm10()
    table = {"経度": stations["lat"], "緯度": stations["lon"], "<b>濃度": stations["pm10"]}
    table["cd"] = ["<0.5", "1.5", "-9999"] * 23
    pd.DataFrame(table).to_csv(path := tmp_path / "観測.csv", index=False, encoding="cp932")
    upload(dialog, "Choose a file…", path, until="If so, swap them")
    assert "3 · <b>濃度" in dialog.text(".gw-table")
    assert dialog.visible(".gw-table tbody tr").nth(1).inner_text().split()[0] == "2"
    expect(dialog.visible(".gw-map img.leaflet-image-layer")).to_have_count(1, **WAIT)
    assert dialog.fits()
    assert dialog.ask("dialog.model.crs") is None, "A proposal is not a choice."
    dialog.tick("Swap")
    dialog.choose("Values like <0.5 become", "half the limit")
    dialog.control("Variable").locator("select").press("4")
    dialog.type("CRS", "+init=list:1")
    assert "is not known" in dialog.text(".gw-said")
    assert dialog.visible("button.mod-primary").is_disabled()
    dialog.type("CRS", "4258")
    assert "=" not in dialog.text(".gw-said")
    dialog.press("Open")
    model = "opened[-1]"
    assert dialog.ask(f"({model}.value, {model}.data.crs.to_epsg())") == ("cd", 4258)
    assert dialog.ask(f"{model}.data.geometry.x.tolist()") == stations["lon"].tolist()
    assert dialog.ask(f"{model}.data.cd.fillna(-1).tolist()[:3]") == [0.25, 1.5, -1]


def test_the_files_of_satscan_open_together_as_the_chosen_analysis(dialog):
    files = sorted((Path(__file__).parents[1] / "reference" / "satscan").glob("towns*"))
    upload(dialog, "Choose a file…", *files[3:], until="No .prm file is among")
    upload(dialog, "Choose a file…", *files, until="An analysis of SaTScan")
    dialog.visible("select").filter(has_text="towns-low.prm").select_option("towns-low.prm")
    shows(dialog, "An analysis of SaTScan")
    dialog.visible("button").get_by_text("Open", exact=True).click()
    shows(dialog, "Drop a file here")
    assert dialog.ask("opened[-1].direction") == "low"


def test_a_warning_stands_beside_the_result_until_its_button_is_pressed(voila, tmp_path):
    stations = gw.datasets.pm10()
    table = {"x": stations["lon"], "y": stations["lat"], "pm10": stations["pm10"]}
    pd.DataFrame(table).to_csv(path := tmp_path / "stations.csv", index=False)
    # A notebook would also print the warning, above the dashboard.
    code = f"import warnings; warnings.simplefilter('ignore'); board = gw.explore({str(path)!r})"
    with voila.show(f"{code}; board") as screen:
        assert "look like degrees" in screen.text(".gw-side .gw-warnings") and screen.fits()
        screen.press("Read as longitude and latitude")
        assert screen.ask("board.model.data.crs.to_epsg()") == 4326
        assert "look like degrees" not in screen.text()


def test_pasted_cells_ask_for_their_decimal_mark(dialog):
    dialog.visible("textarea").fill("x\ty\tz\n0\t0\t1,234\n40\t5\t2,500\n9\t30\t1,750\n7\t9\t3,125")
    shows(dialog, "Choose the Decimal mark")
    dialog.choose("Decimal mark", "comma: 1,5")
    dialog.press("Open")
    assert dialog.ask("opened[-1].data.z.tolist()") == [1.234, 2.5, 1.75, 3.125]
    assert dialog.visible("textarea").input_value() == ""


def test_a_table_is_joined_to_the_parts_of_a_shapefile(dialog, tmp_path):
    counties = gw.datasets.nc_sids()
    counties[["NAME", "geometry"]].to_file(tmp_path / "nc.shp")
    pd.DataFrame({"county": counties["NAME"], "births": counties["BIR74"]})[:1:-1].to_csv(
        tmp_path / "births.csv", index=False
    )
    upload(dialog, "Choose a file…", *tmp_path.glob("nc.*"), until="100 rows")
    upload(dialog, "Join a table…", tmp_path / "births.csv", until="2 polygons have no row")
    dialog.press("Open")
    assert dialog.ask("opened[-1].data.births.tolist()[2:]") == counties["BIR74"].tolist()[2:]


def test_a_failed_load_opens_nothing_and_says_why(dialog, tmp_path):
    before = dialog.ask("len(opened)")
    gw.KrigingModel(gw.datasets.meuse(), "lead").save(saved := tmp_path / "a.geostat")
    (cut := tmp_path / "cut.geostat").write_bytes(saved.read_bytes()[:3000])
    upload(dialog, "Choose a file…", cut, until="cut.geostat is damaged")
    (flat := tmp_path / "flat.csv").write_text("x,y,z\n0,0,1\n1,5,1\n7,2,1\n")
    upload(dialog, "Choose a file…", flat, until="3 rows")
    dialog.choose("Variable", "3 · z")
    dialog.press("Open")
    shows(dialog, "z is constant")
    with (huge := tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(201 * 2**20)
    upload(dialog, "Choose a file…", huge, until="over the limit of 200 MB")
    assert dialog.ask("len(opened)") == before
    upload(dialog, "Choose a file…", saved, until="A saved analysis")
    dialog.press("Open")
    assert dialog.ask("opened[-1].value") == "lead"


def test_fifty_megabytes_arrive_whole_past_the_servers_limit_of_ten(dialog, tmp_path):
    random = np.random.default_rng(0)
    rows = "".join(f"{k},{k % 37},{k % 11},note{random.bytes(13_200).hex()}\n" for k in range(2000))
    (path := tmp_path / "large.csv").write_text(f"x,y,z,note\n{rows}")
    assert path.stat().st_size > 50 * 2**20
    upload(dialog, "Choose a file…", path, until="2,000 rows")
    arrived = "__import__('hashlib').sha256(dialog.model.source[0].content).hexdigest()"
    assert dialog.ask(arrived) == hashlib.sha256(path.read_bytes()).hexdigest()


@pytest.mark.long_walk
def test_widgets_whose_scripts_load_too_slowly_still_hear_the_kernel(voila, tmp_path):
    no_time = "const wait = AbortSignal.timeout; AbortSignal.timeout = () => wait(0);"
    with voila.show("panel = gw.KrigingPanel(); panel", script=no_time) as screen:
        screen.press("Validation")
        shows(screen, "Inverse distance")
        screen.press("Mesh")
        gw.datasets.meuse_area().envelope.to_file(box := tmp_path / "box.geojson")
        upload(screen, "Outline…", box, until="box.geojson")
        screen.press("Export")
        assert screen.download("Variogram", "CSV")[1].count(b"\n") == 16


@pytest.mark.long_walk
def test_the_menu_downloads_what_is_on_screen(voila, tmp_path):
    code = "panel = gw.KrigingPanel(); model = panel.model; panel"
    with voila.show(code, permissions=["clipboard-read", "clipboard-write"]) as screen:
        screen.press("Exp")
        screen.press("Export")
        assert "Time series" not in screen.text(".gw-popup")
        assert not screen.visible(".gw-code").count()
        place = 180010.0, 331010.0
        name, content = screen.download("Surface", "GeoTIFF")
        with rasterio.open(io.BytesIO(content)) as raster:
            shown = screen.ask(
                f"float(model.surface.to_xarray().prediction.sel(x={place[0]}, y={place[1]}))"
            )
            assert (name, next(raster.sample([place]))[0]) == ("meuse-surface.tif", shown)
        assert screen.download("Surface", "GeoTIFF")[1] == content
        cells = screen.download("Surface", "GeoJSON")[1]
        assert len(cells) > 2 * 2**20, "It should take several pieces."
        assert len(gw.read(cells)) == screen.ask("len(model.surface.to_geodataframe())")
        assert Image.open(io.BytesIO(screen.download("Chart: Variogram", "PNG")[1])).width > 1000
        assert b"Exp fit" in screen.download("Chart: Variogram", "SVG")[1]
        screen.press("More figures and sizes")
        screen.choose("Width", "85 mm, one column")
        screen.choose("", "Chart: Variogram cloud")
        with screen.page.expect_download() as started:
            screen.button("PNG").click()
        name, content = started.value.suggested_filename, started.value.path().read_bytes()
        assert name == "meuse-prediction-map.png"
        assert Image.open(io.BytesIO(content)).width == pytest.approx(85 / 25.4 * 300, abs=1)
        assert screen.download("Chart: Variogram cloud", "PDF")[0] == "meuse-variogram-cloud.pdf"
        again = gw.load(screen.download("Everything", "Save analysis")[1])
        assert again.family == "Exp"

        screen.press("Copy as Python")
        assert again.variogram.to_gstat()[:20] in screen.text(".gw-popup")
        screen.press("Copy")
        assert screen.page.evaluate("navigator.clipboard.readText()") == again.to_python()
        screen.page.keyboard.press("Escape")
        expect(screen.visible(".gw-popup")).to_have_count(0, **WAIT)

        screen.press("Mesh")
        gw.datasets.nc_sids().to_file(far := tmp_path / "far.gpkg")
        upload(screen, "Outline…", far, until="lies far from all samples")
        assert screen.ask("model.outline.attrs['dataset']") == "meuse_area"
        gw.datasets.meuse_area().envelope.to_file(box := tmp_path / "box.geojson")
        upload(screen, "Outline…", box, until="box.geojson")
        screen.press("Remove")
        assert screen.ask("(model.outline, model.cover)") == (None, "hull")
