import gc
import weakref
from xml.etree import ElementTree

import geopandas as gpd
import ipywidgets
import numpy as np
import pandas as pd
import pytest
from ipywidgets.widgets.widget import _instances
from PIL import Image

import geostat_widgets as gw
from geostat_widgets.geodata._reading import Upload
from geostat_widgets.models._live import Engine
from geostat_widgets.views._controls import Slider
from geostat_widgets.views._kit.bound import descendants
from geostat_widgets.views._kit.layout import Folds, Tabs
from geostat_widgets.views._transfer.layer_upload import LayerUpload

MARKUP = "<img src=x onerror=alert(1)>"


def unfold(panel):
    for part in descendants(panel):
        for title in part._pages if isinstance(part, Tabs) else ():
            part.show(title)
        for button in part.buttons.values() if isinstance(part, Folds) else ():
            button.value = True
    return descendants(panel)


@pytest.fixture
def model():
    return gw.KrigingModel(gw.datasets.meuse(), "zinc", transform="log", cell_size=100)


def test_closing_a_used_panel_releases_its_widgets_and_its_model():
    before, panel = set(_instances), gw.KrigingPanel(gw.datasets.meuse(), cell_size=100)
    panel.model.update(selected_sample=3, anisotropic=True, basemap="hybrid", family="Mat")
    unfold(panel)
    assert not Engine.of(panel.model).scheduler.status.errors
    model = weakref.ref(panel.model)
    panel.close()
    assert set(_instances) <= before
    del panel
    gc.collect()
    assert model() is None


def test_every_control_has_a_tooltip(model):
    kinds = ipywidgets.Button, ipywidgets.ValueWidget
    panel = gw.KrigingPanel(model)
    controls = [w for w in unfold(panel) if isinstance(w, kinds) and hasattr(w, "disabled")]
    assert len(controls) > 50
    assert [w for w in controls if not (w.tooltip or getattr(w, "tooltips", None))] == []
    panel.close()


def test_two_views_of_one_model_stay_linked_and_close_apart(model):
    bins, chart = gw.views.BinControls(model), gw.views.VariogramChart(model)
    slider = next(w for w in descendants(bins) if getattr(w, "description", "") == "Cutoff")
    slider.value = 1200
    assert (model.cutoff, chart._chart.x.limits) == (1200, (0, 1200))
    chart.close()
    model.cutoff = 900
    assert slider.value == 900
    bins.close()


def test_a_refused_number_springs_back_with_the_reason(model):
    model.cutoff = 1500
    bins = gw.views.BinControls(model)
    box = next(w for w in descendants(bins) if isinstance(w, ipywidgets.FloatText))
    box.value = -5
    assert (box.value, model.cutoff) == (1500, 1500)
    assert "cutoff must be a number above 0" in Engine.of(model).scheduler.status.errors[0]
    bins.close()


def test_text_from_data_stays_text():
    data = gw.datasets.meuse().rename(columns={"om": MARKUP}).assign(note=MARKUP)
    panel = gw.KrigingPanel(data.set_axis([f"{MARKUP}{k}" for k in range(155)]), value=MARKUP)
    panel.model.selected_sample = 0
    shown = "".join(w.value for w in unfold(panel) if isinstance(getattr(w, "value", 0), str))
    assert "&lt;img" in shown
    assert "<img" not in shown
    panel.close()


def test_the_ellipse_lies_where_the_variogram_reaches_its_sill(model):
    map = gw.views.KrigingMap(model)
    model.update(angle=30, ratio=0.4, range=1200)
    corners = Engine.of(model).dataset.frame.from_map(
        np.array(map._ellipse._line.locations[0])[:, ::-1]
    )
    east, north = (corners - model.data.get_coordinates().mean().to_numpy()).T
    turn = np.arctan2(east, north) - np.radians(30)
    reach = 1200 / np.hypot(np.cos(turn), np.sin(turn) / 0.4)
    np.testing.assert_allclose(np.hypot(east, north), reach, atol=0.05)
    model.anisotropic = False
    assert map._ellipse._line.locations == []
    map.close()


def test_the_list_of_directions_names_those_in_the_chart(model):
    controls = gw.views.DirectionControls(model)
    choice = next(w for w in descendants(controls) if isinstance(w, ipywidgets.Dropdown))
    model.anisotropic = True
    assert choice.label == ", ".join(f"{part.direction:g}°" for part in model.directional)
    choice.label = "all as one"
    assert (choice.label, model.directional, model.variogram.ratio) == ("all as one", (), 1)
    controls.close()


def test_a_second_table_without_numbers_is_refused_with_the_reason(model):
    controls = gw.views.CokrigingControls(model)
    upload = next(w for w in descendants(controls) if isinstance(w, LayerUpload))
    rows = "".join(f"{179_000 + 99 * k},{330_000 + 77 * k},clay\n" for k in range(20))
    upload._received((Upload("soil.csv", f"x,y,soil\n{rows}".encode()),))
    assert model.second_data is None
    assert "no column of numbers" in Engine.of(model).scheduler.status.errors[0]
    controls.close()


def test_a_tile_url_from_python_is_used(model):
    map = gw.views.KrigingMap(model)
    model.basemap = url = "http://127.0.0.1:1/{z}/{x}/{y}.png"
    assert [tiles.url for tiles in map._map._tiles] == [url]
    map.close()


@pytest.mark.parametrize("view", ["VariogramChart", "CloudChart", "ValidationChart"])
def test_charts_are_saved_with_their_axes(model, view, tmp_path):
    chart = getattr(gw.views, view)(model)
    chart.save(tmp_path / "chart.svg")
    chart.save(tmp_path / "chart.png")
    assert chart._chart.y.label in "".join(
        ElementTree.parse(tmp_path / "chart.svg").getroot().itertext()
    )
    with Image.open(tmp_path / "chart.png") as image:
        assert len(image.convert("RGB").getcolors(10**6)) > 20
    chart.close()


def labelled(view, label):
    return next(w for w in descendants(view) if getattr(w, "description", None) == label)


def box_of(view, label):
    slider = labelled(view, label)
    return next(w for w in descendants(view) if getattr(w, "widget", None) is slider)


def test_a_preset_width_follows_the_cutoff_and_a_typed_one_stays(model):
    controls = gw.views.BinControls(model)
    box_of(controls, "Cutoff").box.value = 300
    assert model.width == 20
    labelled(controls, "1/10").click()
    labelled(controls, "max/3").click()
    assert model.cutoff / model.width == pytest.approx(10)
    box_of(controls, "Width").box.value = 100
    for cutoff in (1500, 900):
        box_of(controls, "Cutoff").box.value = cutoff
    assert model.width == 100


def test_boxes_change_their_unit_with_the_chart():
    data = gw.datasets.meuse()
    wide = data.set_geometry(gpd.points_from_xy(*(10 * data.get_coordinates().to_numpy().T - 2e6)))
    model = gw.KrigingModel(wide.set_crs(3035, allow_override=True), "zinc", cell_size=2000)
    chart, controls = gw.views.VariogramChart(model), gw.views.BinControls(model)
    for cutoff, unit, shown in ((12_000, "km", 12), (9_900, "m", 9_900)):
        model.cutoff = cutoff
        assert chart._chart.x.written()[0] == f"Distance ({unit})"
        assert box_of(controls, "Cutoff").box.value == shown
        assert box_of(controls, "Width").unit.value == unit


def test_limits_are_typed_emptied_and_follow_the_variable(model):
    limits, variable = gw.views.LimitControls(model), gw.views.VariableControls(model)
    labelled(limits, "to").value = "2000"
    labelled(limits, "Reach").value = "250"
    assert (model.bounds, model.reach) == ((None, 2000), 250)
    labelled(limits, "Reach").value = ""
    labelled(limits, "Values from").value = "3000"
    assert model.reach is None and labelled(limits, "Values from").value == ""
    labelled(variable, "Variable").label = "lead"
    assert model.bounds == (0, None) and labelled(limits, "to").value == ""


@pytest.mark.parametrize("latitudes", [(-80, 80), (86, 90), (70, 90)])
def test_the_mesh_lies_under_every_sample_around_the_globe(latitudes):
    lon, lat = (
        np.random.default_rng(0).uniform(*zip((-180, 180), latitudes, strict=True), (60, 2)).T
    )
    data = gpd.GeoDataFrame({"z": lat + lon / 90}, geometry=gpd.points_from_xy(lon, lat), crs=4326)
    view = gw.views.KrigingMap(gw.KrigingModel(data, "z"))
    canvas, cells = view._cells._ids
    column, row = canvas.pixels(view._map.to_world(view._frame.points(data))).astype(int).T
    drawn = view._cells._mesh.centres[cells[row, column]]
    assert (cells[row, column] >= 0).all()
    apart = view._frame.positions(drawn) - view._frame.positions(view._frame.points(data))
    assert np.linalg.norm(apart, axis=1).max() < view.model.max_distance / 50


def test_uploads_of_a_raster_and_of_polygons_need_no_further_step(model, tmp_path):
    gw.KrigingModel(model.data, "elev", cover="box", cell_size=50).export(tmp_path / "dem.tif")
    trend, table = gw.views.TrendControls(model), gw.views.AverageTable(model)
    fields = gw.datasets.meuse_area().assign(name=MARKUP).to_crs(4326).to_json().encode()
    files = Upload("dem.tif", (tmp_path / "dem.tif").read_bytes()), Upload("a.geojson", fields)
    model.mean = 6
    for view, file in zip((trend, table), files, strict=True):
        next(w for w in descendants(view) if isinstance(w, LayerUpload))._received((file,))
    assert (model.drift, model.mean) == (("prediction",), None)
    assert f"{model.averages.prediction[0]:.0f}" in table._table.value
    assert "<img" not in table._table.value


@pytest.mark.parametrize(
    ("column", "unit", "titled", "chance"),
    [
        ("Zn", "ppm", "Zn (ppm)", "Zn > 500 ppm"),
        ("Zn [mg/kg]", "mg/kg", "Zn [mg/kg]", "Zn > 500 mg/kg"),
        ("zn_ppm", "ppm", "zn_ppm", "zn > 500 ppm"),
        ("clay%", "%", "clay%", "clay > 500 %"),
        ("loam", "m", "loam (m)", "loam > 500 m"),
    ],
)
def test_a_title_has_its_unit_once(column, unit, titled, chance):
    data = gw.datasets.meuse().rename(columns={"zinc": column})
    data.attrs["units"] = {column: unit}
    model = gw.KrigingModel(data, column, threshold=500, layer="exceedance", cell_size=500)
    titles = model.surface.titles
    assert (titles["prediction"], titles["exceedance"]) == (titled, f"Chance of {chance} (%)")


def test_a_box_has_the_unit_that_suits_its_number():
    meuse = gw.datasets.meuse()
    plain = pd.DataFrame({"z": meuse.zinc, **meuse.get_coordinates()})
    wide = gw.KrigingModel(gw.datasets.pm10(), "pm10")
    for model, sizes in [
        (gw.KrigingModel(plain, "z"), {1: (1, "unit"), 50: (50, "units")}),
        (wide, {5000: (5, "km"), 800: (800, "m")}),
    ]:
        controls = gw.views.MeshControls(model)
        size = next(part for part in descendants(controls) if isinstance(part, Slider))
        for side, shown in sizes.items():
            model.cell_size = side
            assert (size.box.value, size.unit.value) == shown
        controls.close()
