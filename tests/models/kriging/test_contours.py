import geopandas as gpd
import numpy as np
import pytest
import shapely

import geostat_widgets as gw
from geostat_widgets.models._kriging import Contouring, Exceedance


@pytest.fixture(scope="module")
def ramp():
    """A plane, which a linear trend gives back exactly: z = 10 + x / 10 over a kilometre square."""
    xy = np.random.default_rng(0).uniform(0, 1000, (60, 2))
    xy[:4] = [[0, 0], [0, 1000], [1000, 0], [1000, 1000]]
    places = gpd.points_from_xy(*(xy + np.array([180_000, 330_000])).T)
    return gpd.GeoDataFrame({"z": 10 + xy[:, 0] / 10}, geometry=places, crs=28992)


def on_ramp(ramp, **settings):
    variogram = {"nugget": 0, "partial_sill": 1, "range": 300}
    return gw.KrigingModel(ramp, "z", trend="linear", cell_size=20, **variogram, **settings)


def test_a_plane_has_its_contours_and_area_where_geometry_puts_them(ramp, tmp_path):
    model = on_ramp(ramp, threshold=84, contour_levels=[30, 60])
    model.export(tmp_path / "lines.gpkg", "Contour lines")
    lines = gpd.read_file(tmp_path / "lines.gpkg")
    assert lines["level"].tolist() == [30, 60, 84]
    assert lines["is_threshold"].tolist() == [False, False, True]
    for shape, x in zip(lines.geometry, [200, 500, 740], strict=True):
        assert shapely.get_coordinates(shape)[:, 0] == pytest.approx(180_000 + x, abs=1e-3)
    cells = np.isfinite(model.surface.prediction)[:, model.surface.x > 180_740].sum()
    assert model.predicted_area_above == pytest.approx(cells * 20**2)


def test_a_threshold_has_its_contour_though_the_others_are_off(ramp):
    model = on_ramp(ramp)
    assert Contouring.of(model).drawn == ()
    model.threshold = 85
    assert [(c.level, c.is_threshold) for c in Contouring.of(model).drawn] == [(85, True)]
    model.contours = True
    assert [c.level for c in Contouring.of(model).drawn] == [20, 40, 60, 80, 85, 100]


def test_levels_given_with_another_variable_are_kept():
    model = gw.KrigingModel(gw.datasets.meuse(), "zinc", contour_levels=[500])
    model.update(value="lead", contour_levels=[100, 200])
    assert model.contour_levels == (100, 200)


def test_smoothing_hides_ground_above_a_high_limit_and_the_words_say_so():
    model = gw.KrigingModel(gw.datasets.meuse(), "zinc", transform="log", cell_size=50)
    model.threshold = 1200
    cells = np.nansum(model.surface.prediction > 1200)
    assert model.predicted_area_above == pytest.approx(cells * 50**2)
    assert model.predicted_area_above < model.area_above.median
    assert "less ground above the limit" in Exceedance.of(model).in_words.why
