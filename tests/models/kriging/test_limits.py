"""Bounds, normal scores, the reach, and meshes around the globe."""

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from scipy import stats
from scipy.spatial.distance import cdist

import geostat_widgets as gw
from geostat_widgets.models._kriging import Mapping


@pytest.mark.parametrize("transform", ["none", "sqrt", "normal"])
def test_every_result_stays_within_the_bounds(points, sites, transform):
    xy, wave = sites
    data = points(xy, cover=np.clip(70 + 120 * wave, 0, 100))
    model = gw.KrigingModel(data, "cover", bounds=(0, 100), transform=transform, cell_size=4)
    found = [model.predict(xy + 1)[["prediction", "lower", "upper"]].to_numpy()]
    for layer in ("quantile", "realization"):
        model.update(layer=layer, back_transform="mean")
        found += [model.surface[name] for name in ("prediction", "lower", "upper", layer)]
    Mapping.of(model).cursor = (50, 50)
    found += [[Mapping.of(model).at_cursor[name] for name in ("prediction", "lower", "upper")]]
    assert min(map(np.nanmin, found)) == 0 and max(map(np.nanmax, found)) == 100
    for threshold, chance in ((100, 0), (-1, 100)):
        model.update(layer="exceedance", threshold=threshold)
        assert np.nanmin(model.surface.exceedance) == np.nanmax(model.surface.exceedance) == chance


def test_bounds_cut_the_plain_map_off_and_a_lognormal_mean_in_its_tail(meuse):
    place = [[179_600, 330_100]]
    free = meuse.predict(place).iloc[0]
    meuse.update(bounds=(None, 1000), back_transform="mean")
    capped = stats.lognorm(free["std"], scale=free.prediction).expect(lambda x: min(x, 1000))
    assert meuse.predict(place).prediction[0] == pytest.approx(capped, rel=1e-3)
    plain = gw.KrigingModel(meuse.data, "zinc", cell_size=100)
    before = plain.surface.prediction
    plain.bounds = (200, np.inf)
    np.testing.assert_array_equal(plain.surface.prediction, np.maximum(before, 200))


@pytest.mark.parametrize("bounds", [(5, 5), (9, 1), (0,), 3, "ab", (0, np.nan)])
def test_bounds_that_hold_nothing_are_refused(meuse, bounds):
    with pytest.raises(gw.DataError, match="bounds must be a least and a larger most"):
        meuse.bounds = bounds


def test_normal_scores_are_the_quantiles_of_mean_ranks_and_lead_back_to_the_samples(points, sites):
    xy, wave = sites
    rain = np.round(60 * np.maximum(wave, 0))
    model = gw.KrigingModel(points(xy, rain=rain), "rain", transform="normal")
    scores = stats.norm.ppf((stats.rankdata(rain) - 0.5) / len(rain))
    np.testing.assert_allclose(model.validation_table.observed, scores)
    for way in ("median", "mean"):
        model.back_transform = way
        np.testing.assert_allclose(model.predict(xy).prediction, rain, atol=1e-4)
    assert np.nanmin(model.predict(xy + 2).lower) == 0


def test_the_chance_of_any_rain_is_that_of_the_realisations(points, sites):
    xy, wave = sites
    data = points(xy, rain=60 * np.maximum(wave, 0))
    model = gw.KrigingModel(data, "rain", transform="normal", cell_size=5, threshold=0)
    model.layer = "exceedance"
    area = model.area_above
    assert np.nanmean(model.surface.exceedance) / 100 == pytest.approx(
        area.median / area.total, abs=0.02
    )


def test_a_known_error_on_normal_scores_is_that_of_the_variable_scaled(points, sites):
    xy, wave = sites
    # Values that are their own scores, times 10.
    z = 10 * stats.norm.ppf((stats.rankdata(wave) - 0.5) / len(wave))
    make = [
        gw.KrigingModel(points(xy, z=z), "z", error_std=3, transform=t) for t in ("none", "normal")
    ]
    plain, scored = (model.predict(xy[:20] + 0.5) for model in make)
    np.testing.assert_allclose(scored.prediction, plain.prediction, atol=1e-3)
    np.testing.assert_allclose(10 * scored["std"], plain["std"], rtol=1e-3)


def test_a_known_error_does_not_bias_normal_scores_but_mutes_a_bad_sample(meuse):
    data = meuse.data.assign(error=np.where(np.arange(155) == 9, 1e5, 30))
    model = gw.KrigingModel(data, "zinc", transform="normal", error_std="error")
    assert abs(model.validation.mean_error) < 0.02
    kept = model.predict(data.iloc[[9]]).prediction.iloc[0]
    model.exclude(9)
    assert kept == pytest.approx(model.predict(data.iloc[[9]]).prediction.iloc[0], rel=0.03)


def test_only_kriging_takes_normal_scores(meuse):
    meuse.update(transform="normal", second="lead", second_transform="normal")
    assert meuse.joint_empirical[1].gamma.max() < 1.5
    with pytest.raises(gw.DataError, match="transform"):
        gw.AreaModel(gw.datasets.nc_sids(), transform="normal")


def test_the_reach_blanks_just_the_cells_that_are_too_far(meuse):
    meuse.cell_size = 50
    whole = meuse.surface.to_geodataframe()
    gaps = cdist(whole.centroid.get_coordinates(), meuse.data.get_coordinates()).min(axis=1)
    meuse.reach = 150
    near = meuse.surface.to_geodataframe()
    assert 0 < len(near) < len(whole)
    np.testing.assert_allclose(near.prediction, whole.prediction[gaps <= 150])
    meuse.reach = 0.01
    with pytest.raises(gw.DataError, match="Raise the reach"):
        _ = meuse.surface


def around(points, south, north, west=-180, east=180):
    lon, lat = np.random.default_rng(0).uniform((west, south), (east, north), (80, 2)).T
    return points(np.c_[(lon + 180) % 360 - 180, lat], 4326, z=30 * np.cos(np.radians(lat)))


@pytest.mark.parametrize("cover", ["hull", "box"])
@pytest.mark.parametrize(
    "extent", [(-85, 85), (10, 80), (-88, -62), (82, 90), (-20, 20), (-80, 80, 90, 270)]
)
def test_the_exported_mesh_covers_samples_around_the_globe(points, extent, cover, tmp_path):
    data = around(points, *extent)
    size = 2e4 if extent[0] == 82 else 1e5
    gw.KrigingModel(data, "z", cover=cover, cell_size=size).export(tmp_path / "map.tif")
    with rasterio.open(tmp_path / "map.tif") as raster:
        xy = np.array(data.to_crs(raster.crs).get_coordinates())
        if raster.crs.is_geographic:
            xy[:, 0] = (xy[:, 0] - raster.bounds.left) % 360 + raster.bounds.left
        found = np.array([bands[0] for bands in raster.sample(xy)])
    np.testing.assert_allclose(found, data.z, atol=0.6)


def test_a_band_of_samples_is_not_mapped_to_the_poles(points):
    surface = gw.KrigingModel(around(points, -20, 20), "z", cell_size=2e5).surface
    assert np.abs(surface.y).max() < 25 and np.isfinite(surface.prediction).all()
    assert surface.x[0] + surface.x[-1] == pytest.approx(0) and surface.x[-1] > 179


@pytest.mark.parametrize(
    ("shape", "crs", "share"),
    [(shapely.box(-180, 0, 180, 30), 4326, 0.25), (shapely.Point(0, 0).buffer(3e6), 6932, 0.0554)],
)
def test_an_outline_around_the_globe_is_filled(points, shape, crs, share):
    outline = gpd.GeoDataFrame(geometry=[shape], crs=crs)
    model = gw.KrigingModel(around(points, -85, 85), "z", outline=outline, cell_size=1.1e5)
    area = model.surface.to_geodataframe().to_crs(6933).area.sum()
    assert area / 5.1e14 == pytest.approx(share, rel=0.04)
