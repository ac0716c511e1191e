from concurrent.futures import ThreadPoolExecutor

import geopandas as gpd
import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist

import geostat_widgets as gw
from geostat_widgets import core
from geostat_widgets.core._kriging import blocks
from geostat_widgets.models._kriging import averaging

SPH = {"family": "Sph", "nugget": 0.05, "partial_sill": 0.59, "range": 897}
EXP = {"family": "Exp", "nugget": 0.02, "partial_sill": 0.7, "range": 500}
KINDS = {
    "ordinary": SPH,
    "simple": SPH | {"mean": 6},
    "universal": SPH | {"trend": "linear"},
    "anisotropic": EXP | {"angle": 40, "ratio": 0.5},
}


def logs(**settings):
    data = gw.datasets.meuse()
    return gw.KrigingModel(data.assign(z=np.log(data.zinc)), "z", **settings)


def lattice(box, across):
    steps = (np.arange(across) + 0.5) / across
    shares = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    return box[:2] + shares * np.subtract(box[2:], box[:2])


@pytest.fixture
def gstat_blocks(reference):
    return reference("block_kriging_meuse")


@pytest.mark.parametrize("kind", KINDS)
def test_means_and_errors_are_those_of_gstat(gstat_blocks, kind):
    found = logs(**KINDS[kind]).average([shapely.box(*box) for box in gstat_blocks["boxes"]])
    np.testing.assert_allclose(found.prediction, gstat_blocks[kind]["mean"], atol=1e-3)
    np.testing.assert_allclose(found["std"], np.sqrt(gstat_blocks[kind]["variance"]), rtol=5e-3)


def test_tiles_of_many_samples_add_up_to_the_whole(gstat_blocks, monkeypatch):
    monkeypatch.setattr(blocks, "MOST_TOGETHER", 100)
    monkeypatch.setattr(blocks, "_MOST_NEAR", 70)
    found = logs(**SPH, neighbors=40).average([shapely.box(*b) for b in gstat_blocks["boxes"][:4]])
    expected = gstat_blocks["ordinary"]
    np.testing.assert_allclose(found.prediction, expected["mean"][:4], atol=0.03)
    np.testing.assert_allclose(found["std"], np.sqrt(expected["variance"][:4]), rtol=0.1)


def test_after_a_log_it_is_the_mean_in_the_variables_units(meuse):
    box = (179_400, 330_800, 179_900, 331_300)
    meuse.update(**SPH, mean=6)
    xy, curve = meuse.data.get_coordinates().to_numpy(), meuse.variogram
    at = lattice(box, 40)
    cross = curve.sill - curve(cdist(at, xy))
    weights = np.linalg.solve(curve.sill - curve(cdist(xy, xy)), cross.T).T
    errors = curve.sill - curve(cdist(at, at)) - weights @ cross.T
    means = np.exp(6 + weights @ (np.log(meuse.data.zinc) - 6) + errors.diagonal() / 2)
    variance = means @ np.expm1(errors - 0.05 * np.eye(len(at))) @ means / len(at) ** 2
    found = meuse.average(shapely.box(*box)).iloc[0]
    assert found.prediction == pytest.approx(means.mean(), rel=1e-3)
    assert found["std"] == pytest.approx(np.sqrt(variance), rel=5e-3)


@pytest.mark.parametrize(
    ("transform", "back"), [("log", np.exp), ("normal", lambda z: np.maximum(z, 0) ** 1.5)]
)
def test_intervals_cover_the_true_means(points, transform, back, monkeypatch):
    monkeypatch.setattr(averaging, "_LEAST_POINTS", 144)
    monkeypatch.setattr(averaging, "_MOST_FOR_RANGE", 144)
    boxes = [(x, y, x + 20, y + 20) for x in (10, 70) for y in (10, 70)]
    inside, truth = np.vstack([lattice(box, 12) for box in boxes]), core.Variogram("Exp", 0, 1, 12)
    covered, ratio = [], []
    for seed in range(20):
        xy = np.random.default_rng(seed).uniform(0, 100, (120, 2))
        z = back(core.random_field(np.vstack([xy, inside]), truth, seed=seed))
        model = gw.KrigingModel(points(xy, z=z[:120]), "z", transform=transform, family="Exp")
        found = model.average([shapely.box(*box) for box in boxes])
        means = z[120:].reshape(4, -1).mean(axis=1)
        covered += list((found.lower <= means) & (means <= found.upper))
        ratio.append((found.prediction.sum(), means.sum()))
    assert np.mean(covered) > 0.86
    assert np.divide(*np.sum(ratio, axis=0)) == pytest.approx(1, abs=0.08)


def test_rows_keep_their_order_and_parts_count_by_their_area():
    big, far = shapely.box(179_000, 330_000, 179_300, 330_300), (181_000, 333_000)
    sliver = shapely.LineString([far, np.add(far, 400)]).buffer(1, cap_style="flat")
    shapes = [big, None, sliver, shapely.MultiPolygon([big, sliver])]
    layer = gpd.GeoDataFrame({"name": list("abcd")}, geometry=shapes, crs=28992, index=[9, 3, 5, 1])
    model = logs(**SPH, average_over=layer.to_crs(4326))
    found = model.averages
    assert list(found.index) == [9, 3, 5, 1] and list(found.name) == list("abcd")
    assert found.crs == 4326 and np.isnan(found.prediction[3])
    parts = np.average(found.prediction[[9, 5]], weights=[big.area, sliver.area])
    assert found.prediction[1] == pytest.approx(parts, abs=1e-3)
    along = model.predict(np.add(far, np.linspace(1, 399, 200)[:, None])).prediction.mean()
    assert found.prediction[5] == pytest.approx(along, abs=2e-3)
    with ThreadPoolExecutor(2) as model.executor:
        np.testing.assert_allclose(model.average(model.average_over)["std"], found["std"])


def test_a_hemisphere_is_averaged_by_area(points):
    lon, sine = np.random.default_rng(0).uniform((-180, -1), (180, 1), (200, 2)).T
    data = points(np.c_[lon, np.degrees(np.arcsin(sine))], 4326, z=sine)
    north = gw.KrigingModel(data, "z").average(shapely.box(-180, 0, 180, 90))
    assert north.prediction[0] == pytest.approx(0.5, abs=0.01)


def test_the_means_are_exported(meuse, tmp_path):
    meuse.average_over = gw.datasets.meuse_area()
    meuse.export(tmp_path / "means.gpkg", "Polygon means")
    meuse.update(back_transform="mean", outline=meuse.average_over, cell_size=40)
    mean = gpd.read_file(tmp_path / "means.gpkg").prediction[0]
    assert mean == pytest.approx(np.nanmean(meuse.surface.prediction), rel=0.005)


def test_points_and_polygons_elsewhere_are_refused(meuse):
    with pytest.raises(gw.DataError, match="polygons"):
        meuse.average(meuse.data)
    with pytest.raises(gw.DataError, match="far from all samples"):
        meuse.average(shapely.box(0, 0, 10, 10))
