"""Maps on paper: where things lie, what they say, and that nothing is cut or covered."""

import io
import re
from itertools import combinations
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Rectangle
from pyproj import Geod, Proj, Transformer

import geostat_widgets as gw
from geostat_widgets.figures._maps import Labels, Lines, map_scene
from tests.figures.paper import color_at, printed, texts, words

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
LONG = r"Dissolved inorganic nitrogen in the upper 30 cm of soil, at $5 to $\frac{x_1 (mg/kg)"


def squares(west, south, side, across, up, crs, name="value"):
    x, y = (a.ravel() for a in np.meshgrid(np.arange(across), np.arange(up)))
    shapes = shapely.box(x, y, x + 1, y + 1)
    shapes = shapely.transform(shapes, lambda xy: xy * side + (west, south))
    return gpd.GeoDataFrame({name: 0.5 + x + 2 * y}, geometry=shapes, crs=crs)


@pytest.fixture(scope="module")
def meuse():
    return gw.KrigingModel(gw.datasets.meuse(), "zinc", transform="log", cell_size=80)


def test_a_map_has_its_title_units_scale_north_and_credit(meuse):
    said = words(printed(meuse))
    assert {"Kriged zinc", "zinc (ppm), median", "Samples", "500 m", "N"} <= set(said)
    assert "Data: Rikken and Van Rijn (1993). CRS: Amersfoort / RD New" in said


@pytest.mark.parametrize("crs", [None, 4326, 3857, 2263])
def test_the_scale_bar_is_as_long_as_it_says_in_any_crs(crs):
    data = squares(-74.2, 40.5, 0.1, 4, 3, 4326).to_crs(32618)
    ax = printed(gw.AreaModel(data), crs=crs)
    halves = [p.get_window_extent() for p in ax.patches if type(p) is Rectangle][-2:]
    middle = ax.bbox.y0 + ax.bbox.height / 2
    ends = ax.transData.inverted().transform([(halves[0].x0, middle), (halves[1].x1, middle)])
    lon, lat = Transformer.from_crs(crs or 32618, 4326, always_xy=True).transform(*ends.T)
    (said,) = (int(word.split()[0]) for word in words(ax) if word.endswith(" km"))
    assert Geod(ellps="WGS84").line_length(lon, lat) == pytest.approx(1000 * said, rel=0.005)


def test_the_arrow_points_to_true_north_and_a_pole_gets_a_graticule():
    data = squares(25, 69, 0.1, 3, 3, 4326)
    ax = printed(gw.AreaModel(data), crs=32633)
    tip, _, notch, _ = next(p for p in ax.patches if type(p) is Polygon).get_xy()[:4]
    turn = Proj(32633).get_factors(25.15, 69.15).meridian_convergence
    assert np.degrees(np.arctan2(*(tip - notch))) == pytest.approx(-turn, abs=0.1)
    said = words(printed(gw.AreaModel(squares(-1.1e6, -1.1e6, 5e5, 4, 4, 3031))))
    assert "N" not in said and {"90°E", "90°W", "80°S"} <= set(said)


def test_data_across_the_180th_meridian_stay_in_one_piece():
    data = squares(177, -19, 1, 6, 3, 4326)
    data.geometry = [
        g if g.bounds[0] < 180 else shapely.affinity.translate(g, -360) for g in data.geometry
    ]
    ax = printed(gw.AreaModel(data))
    assert np.ptp(ax.get_xlim()) < 7
    assert "180°" in [label.get_text() for label in ax.get_xticklabels()]


def test_a_hole_stays_open_whichever_way_its_ring_turns():
    data = squares(0, 0, 10, 3, 2, None)
    hole = shapely.box(3, 3, 7, 7).exterior
    data.loc[0, "geometry"] = shapely.Polygon(data.geometry[0].exterior, [hole])
    inside, around = color_at(printed(gw.AreaModel(data)), [(5, 5), (1.5, 1.5)])
    assert (inside.tolist(), around.tolist()) == ([255] * 3, [68, 1, 84])


@pytest.mark.parametrize("shape", [(1, 60), (60, 1), (4, 4)], ids=["thin", "flat", "square"])
def test_long_names_are_whole_and_clear_of_the_map_and_of_each_other(shape):
    ax = printed(gw.AreaModel(squares(3e5, 6e6, 1e4, *shape, 32719, LONG), LONG))
    assert [word.replace("_ ", "_") for word in words(ax)].count(LONG) == 2
    boxes = [text.get_window_extent().padded(-1) for text in texts(ax)]
    assert all(ax.figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not any(one.overlaps(other) for one, other in combinations([ax.bbox, *boxes], 2))


@pytest.mark.parametrize("layout", [None, "constrained", "tight"])
def test_maps_in_a_plate_leave_each_other_room(meuse, layout):
    figure = Figure((8, 4), layout=layout)
    left, right = figure.subplots(1, 2)
    meuse.plot(left)
    meuse.plot(right, "std").set_title(r"$\sigma$")
    FigureCanvasAgg(figure).draw()
    assert left.get_tightbbox().x1 < right.get_tightbbox().x0
    assert right.get_tightbbox().x1 <= figure.bbox.x1 and left.bbox.width > 120
    assert right.title.get_window_extent().width < 20


def test_the_users_layers_and_labels_leave_the_scale_bar_clear(meuse):
    ax = printed(meuse)
    gw.datasets.meuse_area().boundary.plot(ax=ax)
    assert not ax.get_xlabel().strip()
    ax.set(xlabel="East", ylabel="North")
    ax.figure.canvas.draw()
    bar = next(text for text in texts(ax) if text.get_text() == "500 m").get_window_extent()
    assert bar.y1 < ax.xaxis.label.get_window_extent().y0
    assert ax.yaxis.label.get_window_extent().x0 >= 0


def test_the_scale_bar_follows_when_the_user_zooms_in(meuse):
    ax = printed(meuse)
    ax.set(xlim=(180_000, 180_500), ylim=(331_000, 331_500))
    ax.figure.canvas.draw()
    assert "100 m" in words(ax) and "500 m" not in words(ax)


def test_a_ramp_is_pointed_where_values_run_past_it(meuse):
    assert map_scene(meuse, "quantile", quantile=0.999).legends[0].beyond == (False, True)
    assert map_scene(meuse, "exceedance").legends[0].beyond == (False, False)


def test_a_threshold_always_has_its_contour_where_the_prediction_crosses_it(meuse):
    scene = map_scene(meuse, threshold=500)
    (edge,) = (d for d in scene.drawings if isinstance(d, Lines) and d.legend)
    assert edge.legend.keys[0].label == "Predicted 500 ppm"
    xy = scene.frame.to_crs(shapely.get_coordinates(edge.shapes), meuse.data.crs)
    grid = meuse.surface.to_xarray()["prediction"]
    found = [grid.interp(x=x, y=y).item() for x, y in xy[::10]]
    assert np.nanmedian(found) == pytest.approx(500, rel=1e-3)
    assert meuse.threshold is None


def test_each_level_is_written_on_its_contour_clear_of_the_samples(meuse):
    scene = map_scene(meuse, contours=True, contour_levels=(200, 400, 800))
    (labels,) = (d for d in scene.drawings if isinstance(d, Labels))
    assert set(labels.texts) == {"200", "400", "800"}
    lines = meuse.surface.contours([200, 400, 800])
    spots = shapely.points(scene.frame.to_crs(labels.xy, meuse.data.crs))
    for spot, text in zip(spots, labels.texts, strict=True):
        assert lines[lines["level"] == float(text)].distance(spot).min() < 0.01
        assert meuse.data.distance(spot).min() > 60


def test_a_unit_in_the_header_is_not_said_twice():
    data = gw.datasets.meuse().rename(columns={"zinc": "Zn (ppm)"})
    data.attrs["units"] = {"Zn (ppm)": "ppm"}
    model = gw.KrigingModel(data, "Zn (ppm)", threshold=500, cell_size=200)
    for what in ("prediction", "std", "quantile", "exceedance"):
        scene = map_scene(model, what)
        assert scene.legends[0].title.count("ppm") == 1 >= scene.title.count("ppm")
    assert scene.title == "Chance that Zn exceeds 500 ppm"


def test_excluded_rows_are_told_from_those_with_no_value():
    data = squares(0, 0, 10, 4, 4, None)
    data.loc[0, "value"] = np.nan
    ax = printed(gw.AreaModel(data, excluded=[1, 2]))
    assert {"Excluded (2)", "No value (1)"} <= set(words(ax))
    gap, first, second = color_at(ax, [(5, 5), (15, 5), (25, 5)]).tolist()
    assert gap != first == second


def test_words_stay_text_in_svg_and_a_crowd_of_shapes_becomes_a_picture(tmp_path):
    gw.AreaModel(squares(0, 0, 1, 80, 80, None, "$a$ <b>")).export(tmp_path / "map.svg")
    content = (tmp_path / "map.svg").read_bytes()
    said = [node.text for node in ElementTree.parse(io.BytesIO(content)).iterfind(".//{*}text")]
    assert said.count("$a$ <b>") == 2
    assert len(re.findall(b"<image", content)) == 1 and len(content) < 1_000_000


@pytest.mark.parametrize(("crs", "cause"), [("nowhere", "CRS of a map"), (4978, "CRS of a map")])
def test_a_crs_that_is_no_map_is_refused(meuse, crs, cause):
    with pytest.raises(gw.DataError, match=cause):
        printed(meuse, crs=crs)
