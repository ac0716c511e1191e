"""Each warning comes where it should, and goes with its remedy."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import geostat_widgets as gw
from geostat_widgets import core
from geostat_widgets.models._kriging import Plausibility, Screening


def remedied(model, words):
    (warning,) = (text for text in model.warnings if words in text)
    model.update(**warning.remedy.settings)
    assert not model.warnings
    return model


@pytest.mark.parametrize(("factor", "transform"), [(100, "none"), (0.1, "none"), (10, "log")])
def test_a_wild_value_is_named(points, sites, factor, transform):
    xy, wave = sites
    z = 50 + 15 * wave
    z[4] *= factor
    data = points(xy, z=z, station=[f"Well {k}" for k in range(120)]).set_axis(range(100, 220))
    model = remedied(gw.KrigingModel(data, "z", transform=transform), "Well 4 has z")
    assert model.excluded == (4,)


def test_lone_samples_between_clusters_are_neither_wild_nor_skew(points):
    warned = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        xy = np.vstack([rng.normal(50, 3, (60, 2)), rng.uniform(0, 100, (15, 2))])
        z = xy[:, 0] - 50 + rng.normal(0, 1, len(xy))
        warned += bool(Screening.alone(points(xy, z=z), value="z").findings)
    assert warned <= 1


def test_without_a_stray_place_the_map_is_that_of_the_others(points, sites):
    xy, wave = sites
    xy[7] = 9000, 40
    clean = gw.KrigingModel(points(np.delete(xy, 7, axis=0), z=np.delete(wave, 7)), "z")
    model = gw.KrigingModel(points(xy, z=wave), "z")
    again = gw.KrigingModel(model.warnings[0].remedy.rereading.read(), "z")
    for other in (remedied(model, "Row 9 lies 8,9"), again):
        np.testing.assert_allclose(other.surface.prediction, clean.surface.prediction)
    assert any("Row 9, far from the other samples, was removed" in n for n in again.notices)


@pytest.mark.parametrize(
    ("name", "make", "bounds"),
    [
        ("rain", lambda wave: 60 * np.maximum(wave + 0.2, 0), (0, None)),
        ("cover_pct", lambda wave: np.clip(70 + 120 * wave, 0, 100), (0, 100)),
        ("present", lambda wave: 1 * (wave > 0), (0, 1)),
    ],
)
def test_impossible_values_call_for_the_bounds_that_a_panel_starts_with(
    points, sites, name, make, bounds
):
    data = points(sites[0], **{name: make(sites[1])})
    assert remedied(gw.KrigingModel(data, name), "seems impossible").bounds == bounds
    panel = gw.KrigingPanel(data)
    assert panel.model.bounds == bounds
    panel.close()


def test_samples_outside_the_bounds_are_named(meuse):
    meuse.bounds = (0, 1800)
    remedied(meuse, f"Row {meuse.data.zinc.idxmax() + 2} lies outside the bounds")


@pytest.mark.parametrize(("sign", "cure"), [(1, "log"), (-1, "normal")])
def test_strong_skew_calls_for_a_transform(points, sites, sign, cure):
    data = points(sites[0], anomaly=sign * np.exp(3 * sites[1]))
    assert remedied(gw.KrigingModel(data, "anomaly"), "strongly skewed").transform == cure


@pytest.mark.parametrize("name", ["wind_direction", "q"])
def test_northerly_winds_are_counted_through_north(points, sites, name):
    xy, wave = sites
    model = remedied(gw.KrigingModel(points(xy, **{name: 20 * wave % 360}), name), "direction")
    signed = gw.KrigingModel(points(xy, z=20 * wave), "z")
    np.testing.assert_allclose(model.predict(xy + 3).prediction, signed.predict(xy + 3).prediction)
    assert not gw.KrigingModel(points(xy, **{name: 220 + 20 * wave}), name).warnings


def test_bearings_all_round_are_mapped_by_their_parts(points, sites):
    xy = sites[0]
    aspect = np.degrees(np.arctan2(*(xy - 50).T)) % 360
    model = remedied(gw.KrigingModel(points(xy, aspect=aspect), "aspect"), "north and east parts")
    np.testing.assert_allclose(model.predict([[50, 85], [50, 15]]).prediction, [1, -1], atol=0.05)


def test_class_codes_become_the_chance_of_one_class(points, sites):
    xy, wave = sites
    codes = 10 * np.digitize(wave, [-0.5, 0.5]) + 10
    model = remedied(gw.KrigingModel(points(xy, landuse=codes, z=wave), "landuse"), "class codes")
    np.testing.assert_allclose(model.predict(xy).prediction, codes == 20, atol=1e-6)
    model.value = "z"
    assert model.category is None and model.bounds is None


@pytest.mark.parametrize("kind", ["depth_cm", "horizon", "geometry"])
def test_of_several_depths_the_top_is_kept(points, sites, kind):
    xy, wave = sites
    data = pd.concat([points(xy, ph=6 + wave + k / 3) for k in range(3)], ignore_index=True)
    assert not gw.KrigingModel(data, "ph").warnings
    levels = {"depth_cm": np.repeat([5, 30, 60], 120), "horizon": np.repeat(list("ABC"), 120)}
    levels["geometry"] = gpd.points_from_xy(*np.tile(xy.T, 3), -levels["depth_cm"])
    model = gw.KrigingModel(data.assign(**{kind: levels[kind]}), "ph")
    assert remedied(model, "120 places have samples at several depths").excluded == (
        *range(120, 360),
    )


def test_a_flat_curve_over_alike_neighbours_calls_for_shorter_bins(points):
    rng = np.random.default_rng(1)
    xy = np.repeat(rng.uniform(0, 1000, (8, 2)), 25, axis=0) + rng.normal(0, 6, (200, 2))
    z = core.random_field(xy, core.Variogram("Sph", 0.05, 1, 6), seed=1)
    model = gw.KrigingModel(points(xy, z=z), "z")
    before = model.validation.rmse
    assert remedied(model, "although near samples are alike").validation.rmse < 0.9 * before


def test_a_map_far_from_a_transect_calls_for_a_reach(points):
    x = np.linspace(0, 100, 40)
    model = gw.KrigingModel(points(np.c_[x, x], z=np.sin(x / 9)), "z")
    assert not model.warnings
    model.outline = shapely.box(0, 0, 100, 100)
    assert remedied(model, "far from the line").reach


def test_a_wrong_known_mean_is_a_warning(meuse):
    meuse.mean = 470
    assert remedied(meuse, "far outside the range").mean is None


def test_at_most_five_clean_fields_in_a_hundred_get_one(points):
    warned = 0
    for seed in range(100):
        rng = np.random.default_rng(seed)
        xy = rng.uniform(0, 100, (rng.choice([20, 50, 150]), 2))
        nugget, family = rng.choice([0.01, 0.1, 0.4]), rng.choice(["Sph", "Exp", "Gau"])
        truth = core.Variogram(str(family), nugget, 1 - nugget, rng.uniform(10, 40))
        z = 50 + 8 * core.random_field(xy, truth, seed=seed)
        model = gw.KrigingModel(points(xy, z=z), "z", cell_size=4)
        warned += bool(Screening.of(model).findings or Plausibility.of(model).findings)
    assert warned <= 5
