import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

import geostat_widgets as gw
from geostat_widgets.models._live import Engine
from geostat_widgets.models._pattern import Exposure, Smoothing

EARTH = Geod(ellps="WGS84")
SQUARE = shapely.box(0, 0, 10, 10)


def layer(xy, crs=None, index=None, **columns):
    return gpd.GeoDataFrame(columns, geometry=shapely.points(xy), crs=crs, index=index)


def ground_distances(events, sources):
    a, b = (table.to_crs(4326).get_coordinates().to_numpy() for table in (events, sources))
    ends = np.repeat(a, len(b), axis=0), np.tile(b, (len(a), 1))
    return EARTH.inv(*ends[0].T, *ends[1].T)[2].reshape(len(a), len(b))


def noticed(model, text):
    return any(text in notice for notice in model.notices)


@pytest.fixture(scope="module")
def deaths():
    return gw.datasets.snow_deaths()


@pytest.fixture(scope="module")
def pumps():
    return gw.datasets.snow_pumps()


@pytest.fixture
def snow(deaths, pumps):
    return gw.PointPatternModel(deaths, pumps, simulations=39, cell_size=10)


@pytest.fixture
def plain():
    events = layer([[1, 1], [2, 1], [8, 8], [9, 9]], index=list("dcba"), cases=[1, 2, 3, 4])
    return gw.PointPatternModel(events, layer([[1, 2], [8, 9]]), window=SQUARE, simulations=39)


def test_broad_street_comes_first_at_true_ground_distances(snow, deaths, pumps):
    distances, weights = ground_distances(deaths, pumps), deaths["deaths"].to_numpy()
    snow.radius = 100
    table = snow.source_table
    assert snow.ranking["source"].iloc[0] == "pump 9"
    np.testing.assert_array_equal(table["nearest"], np.bincount(distances.argmin(1), weights, 13))
    np.testing.assert_array_equal(table["in_buffer"], weights @ (distances <= 100))
    np.testing.assert_allclose(snow.event_table["source_distance"], distances.min(1), rtol=1e-5)
    assert snow.in_buffers.events == weights[distances.min(1) <= 100].sum()
    mean = np.average(distances.min(1), weights=weights)
    assert snow.nearest_test.statistic == pytest.approx(mean, rel=1e-5)


def test_the_density_peaks_by_the_broad_street_pump_and_sums_to_the_deaths(snow, deaths, pumps):
    wide = shapely.box(*pumps.total_bounds).buffer(300)
    snow.update(bandwidth=25, edge_correction=False, window=wide)
    surface = snow.surface
    row, column = np.unravel_index(np.nanargmax(surface.density), surface.density.shape)
    peak = layer([[surface.x[column], surface.y[row]]], surface.crs)
    assert ground_distances(peak, pumps)[0, 8] < 50
    assert np.nansum(surface.density) * 100 / 1e6 == pytest.approx(deaths["deaths"].sum(), rel=0.01)
    assert surface.titles["density"] == "Deaths per km²"


def test_the_broad_street_pump_alone_is_nearer_than_chance(snow):
    snow.selected_only = True
    with pytest.raises(gw.DataError, match="No source is selected"):
        _ = snow.nearest_test
    snow.selected_source = 8
    assert snow.nearest_test.p_value == snow.cross_k.p_value == 1 / 40


def test_the_crs_of_each_layer_does_not_matter(snow, deaths, pumps):
    other = gw.PointPatternModel(deaths.to_crs(4326), pumps.to_crs(32630), simulations=39)
    np.testing.assert_array_equal(other.source_table["nearest"], snow.source_table["nearest"])
    np.testing.assert_allclose(other.cross_k.k, snow.cross_k.k, rtol=1e-5)


def test_the_model_gives_spatstats_cross_k(reference):
    record = reference("point_pattern_amacrine")
    window = shapely.box(*record["window"])
    model = gw.PointPatternModel(
        layer(record["b"]), layer(record["a"]), window=window, max_radius=0.2, simulations=39
    )
    for correction, expected in record["cross_k"].items():
        model.correction = correction
        np.testing.assert_allclose(model.cross_k.k[10::10], expected, rtol=0.005)


def test_the_surface_is_the_corrected_elliptical_sum_in_a_window_of_several_rows(reference):
    record = reference("point_pattern_islands")
    window = shapely.from_wkt(record["window"])
    options = {"bandwidth": 1.5, "angle": 60, "ratio": 0.4}
    model = gw.PointPatternModel(
        layer(record["b"], count=record["weights"]),
        window=gpd.GeoDataFrame(geometry=list(window.geoms)),
        cell_size=0.13,
        **options,
    )
    surface = model.surface
    centres = np.stack(np.meshgrid(surface.x, surface.y), axis=-1).reshape(-1, 2)
    exact = gw.core.kernel_density(
        record["b"], centres, weights=record["weights"], window=window, **options
    )
    np.testing.assert_allclose(surface.density.ravel(), exact, atol=1e-3 * np.nanmax(exact))


def test_moving_a_source_changes_the_ranking_and_leaves_the_density(plain):
    surface, before = plain.surface, plain.cross_k
    assert plain.ranking.index.tolist() == [1, 0]
    plain.move_source(0, 9, 9.1)
    plain.move_source(1, 8, 8)
    assert plain.source_table["nearest"].tolist() == [4, 6]
    assert plain.source_table.geometry[0] == shapely.Point(9, 9.1)
    assert plain.surface is surface
    assert not np.array_equal(plain.cross_k.k, before.k)
    plain.reset_sources()
    assert plain.source_table["nearest"].tolist() == [3, 7]


def test_sources_keep_their_numbers_as_others_come_and_go(plain):
    assert plain.add_source(2, 1) == 2
    plain.selected_source = 0
    plain.remove_source(0)
    assert plain.selected_source is None
    assert plain.source_table["source"].to_dict() == {1: "Source 2", 2: "New source 1"}
    with pytest.raises(gw.DataError, match="no source number 0"):
        plain.move_source(0, 1, 1)
    with pytest.raises(gw.DataError, match="2 numbers"):
        plain.move_source(1, np.nan, 1)
    plain.sources = layer([[5, 5]], name=["<b>Mill"])
    assert plain.source_table["source"].tolist() == ["<b>Mill"]


def test_settings_rebuild_the_same_analysis(snow):
    snow.move_source(8, -15200, 6712500)
    snow.add_source(-15300, 6712700)
    snow.update(stretch=2, wind_from=200, weights=None, seed=4)
    twin = type(snow)(snow.data, **snow.settings)
    pd.testing.assert_frame_equal(twin.ranking, snow.ranking)
    np.testing.assert_array_equal(twin.cross_k.simulated, snow.cross_k.simulated)


def test_changing_the_bandwidth_or_the_radius_repeats_nothing_else(plain):
    kept = Smoothing.of(plain).smoother, plain.cross_k, plain.nearest_test
    plain.update(bandwidth=2, radius=3, selected_source=1)
    assert (Smoothing.of(plain).smoother, plain.cross_k, plain.nearest_test) == kept


def test_wind_decides_which_side_of_a_source_is_counted():
    events = layer([[8, 5], [2, 5], [5, 6.5]], cases=[1, 10, 100])
    model = gw.PointPatternModel(events, layer([[5, 5]]), window=SQUARE, radius=2)
    assert model.in_buffers.area_share == pytest.approx(4 * np.pi / 100, rel=1e-3)
    counts = [model.in_buffers.events]
    for settings in {"wind_from": 270}, {"wind_from": 90}, {"downwind": False}:
        model.update(stretch=4, **settings)
        counts.append(model.in_buffers.events)
    assert counts == [100, 1, 10, 11]


def test_events_alone_give_a_density_and_k_until_a_source_is_added():
    model = gw.PointPatternModel(gw.datasets.meuse(), simulations=39)
    assert model.weights is None
    assert np.nanmax(model.surface.density) > 0
    assert model.ripley_k.k[-1] > 0
    assert not noticed(model, "no sources")
    with pytest.raises(gw.DataError, match="no sources"):
        _ = model.ranking
    model.add_source(180000, 331500)
    assert model.ranking["nearest"].tolist() == [155]


def test_rows_left_out_are_reported_and_keep_their_place():
    events = layer([[1, 1], [20, 1], [3, 3], [4, 4], [5, 5]], index=list("vvxyz"))
    events = events.assign(cases=[1, 1, np.nan, 1, 2])
    events.loc["y", "geometry"] = None
    original = events.copy()
    model = gw.PointPatternModel(events, layer([[1, 2], [50, 50]]), window=SQUARE, simulations=39)
    table = model.event_table
    assert table.index.tolist() == list("vvxyz")
    np.testing.assert_array_equal(table["source_distance"], [1, np.nan, np.nan, np.nan, 5])
    assert model.cross_k.k[-1] > 0
    for text in "window (v)", "cases (x)", "location (y)", "outside the window (Source 2)":
        assert noticed(model, text)
    pd.testing.assert_frame_equal(events, original)


def test_many_events_are_sampled_for_the_tests_but_all_are_ranked():
    events = layer(np.random.default_rng(0).random((3000, 2)) * 10)
    model = gw.PointPatternModel(
        events, layer([[5, 5]]), window=SQUARE, sample_size=300, simulations=39
    )
    assert model.ripley_k.l[-1] == pytest.approx(2.5, rel=0.03)
    assert noticed(model, "random 300 of the 3,000")
    assert model.ranking["nearest"].tolist() == [3000]


@pytest.mark.parametrize("cover", ["hull", "box"])
@pytest.mark.parametrize(
    "xy", [[[0, 0], [1, 1], [3, 3]], [[0, 0], [5, 0]], [[0, 0], [4, 0], [1, 3]]]
)
def test_few_or_collinear_events_get_a_window_that_holds_them(xy, cover):
    model = gw.PointPatternModel(layer(xy), cover=cover)
    assert shapely.contains_xy(model.study_area.geometry[0], *np.transpose(xy)).all()
    assert np.nanmax(model.surface.density) > 0
    assert noticed(model, "No window is given")


@pytest.mark.parametrize(("west", "span"), [(179.9, 0.2), (-120, 50)])
def test_distances_hold_across_the_180th_meridian_and_across_a_continent(west, span):
    lonlat = np.random.default_rng(0).random((60, 2)) * [span, span / 2] + [west, 25]
    lonlat[:, 0] = (lonlat[:, 0] + 180) % 360 - 180
    events, sources = layer(lonlat[3:], 4326), layer(lonlat[:3], 4326)
    model = gw.PointPatternModel(events, sources, simulations=39, radius=span * 1e4)
    distances = ground_distances(events, sources).min(axis=1)
    np.testing.assert_allclose(model.event_table["source_distance"], distances, rtol=0.01)
    assert noticed(model, "equal-area plane, whose") == (span > 1)
    assert np.nanmax(model.surface.density) > 0
    for ring in model.buffers.geometry:
        assert EARTH.geometry_length(ring) == pytest.approx(2 * np.pi * span * 1e4, rel=0.01)


def test_every_export_is_a_table_or_a_surface(snow):
    snow.controls = snow.data[snow.data["deaths"] == 0]
    engine = Engine.of(snow)
    results = {title: engine.read(cell) for title, cell in engine.exports.items()}
    assert all(isinstance(result, pd.DataFrame | gw.Surface) for result in results.values())
    curve = results["Cross K and L"]
    np.testing.assert_allclose(np.pi * curve["l_upper"] ** 2, curve["k_upper"])
    assert results["Buffers"].crs == results["Window"].crs == snow.data.crs


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"weights": "change"}, "negative in 1 row"),
        ({"weights": "nothing"}, "0 or missing everywhere"),
        ({"weights": "name"}, "does not hold numbers"),
        ({"window": shapely.box(50, 50, 60, 60)}, "No event lies in the window"),
        ({"window": shapely.Point(0, 0)}, "The window cannot be used"),
        ({"sources": layer([[0, 0]], 4326)}, "no CRS"),
        ({"bandwidth": 1000}, "smaller bandwidth"),
        ({"source_edits": [3]}, "source_edits must be"),
    ],
)
def test_bad_input_is_named(settings, message):
    columns = {"change": [1, -1, 2], "nothing": [0, 0, 0], "name": list("abc")}
    with pytest.raises(gw.DataError, match=message):
        _ = gw.PointPatternModel(layer([[0, 0], [4, 0], [1, 3]], **columns), **settings).surface


def test_rare_cases_among_many_empty_places_are_all_tested():
    xy = np.random.default_rng(0).uniform(0, 10, (3000, 2))
    events = layer(xy, cases=np.arange(3000) < 30).astype({"cases": int})
    settings = {"window": SQUARE, "randomize": "weights", "simulations": 39, "sample_size": 30}
    model = gw.PointPatternModel(events, layer([[5, 5]]), **settings)
    assert model.nearest_test.statistic == pytest.approx(np.hypot(*(xy[:30] - 5).T).mean())
    model.sample_size = 10
    assert len(model.nearest_test.distance) == 10 + 2970 // 3
    assert noticed(model, "10 of the 30 places with events")


@pytest.mark.parametrize("repeats", [0, 3])
def test_ripleys_k_warns_of_events_at_one_location(repeats):
    xy = np.random.default_rng(0).uniform(0, 10, (50, 2))
    model = gw.PointPatternModel(layer([*xy, *xy[:repeats]]), window=SQUARE, simulations=39)
    assert (model.ripley_k.k[0] > 0) == noticed(model, "3 events lie exactly on") == bool(repeats)


def test_the_exposure_alone_counts_the_events_in_each_buffer():
    events, sources = layer([(1, 1), (2, 1), (5, 5), (9, 8)]), layer([(1, 2), (9, 9)])
    exposure = Exposure.alone(events, sources=sources, window=SQUARE, radius=2)
    assert exposure.source_table["in_buffer"].tolist() == [2, 1]
