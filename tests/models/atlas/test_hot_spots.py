import geopandas as gpd
import numpy as np
import pytest
import shapely
from pytest import approx
from scipy.spatial.distance import cdist

import geostat_widgets as gw
from geostat_widgets import AreaModel, DataError
from geostat_widgets.models._atlas import Choropleth, HotSpots


@pytest.fixture(scope="module")
def counties():
    """A smooth surface with a spike in row 40 and a pit in row 70."""
    data = gw.datasets.nc_sids().to_crs(32119)
    x, y = data.representative_point().get_coordinates().to_numpy().T
    data["v"] = 10 * np.sin(x / 9e4) + y / 5e4 + np.random.default_rng(1).normal(0, 0.3, 100)
    data.loc[[40, 70], "v"] += [25, -20]
    return data.assign(half=np.where(x > np.median(x), "east", "west"))


def by_hand(data, variogram, neighbors):
    """Solve each area's ordinary kriging system on its own."""
    xy, z = data.representative_point().get_coordinates().to_numpy(), data.v.to_numpy()
    distance, results = cdist(xy, xy), []
    for row in range(len(z)):
        near = np.argsort(distance[row])[1 : neighbors + 1]
        system = np.pad(variogram(distance[np.ix_(near, near)]), (0, 1), constant_values=1)
        system[-1, -1] = 0
        right = np.append(variogram(distance[row, near]), 1)
        weights = np.linalg.solve(system, right)
        results.append((z[row] - weights[:-1] @ z[near], np.sqrt(weights @ right)))
    return np.transpose(results)


@pytest.mark.parametrize("neighbors", [12, 100])
def test_residuals_are_those_of_kriging_each_area_from_its_nearest(counties, neighbors):
    model = AreaModel(counties, "v", family="Exp", neighbors=neighbors)
    residual, std = by_hand(counties, model.variogram, neighbors)
    spots = model.hot_spots
    assert spots.residual.to_numpy() == approx(residual, abs=1e-6)
    assert spots.z_score.to_numpy() == approx(residual / std, abs=1e-6)
    assert spots.prediction.to_numpy() == approx(counties.v - residual, abs=1e-6)
    for layer in "prediction", "residual", "z_score":
        model.layer = layer
        assert model.choropleth[layer].equals(spots[layer])


def test_the_family_with_the_least_squares_is_marked_and_used(counties):
    model = AreaModel(counties, "v", neighbors=12)
    table, chosen, squares = model.comparison, model.variogram.family, {}
    for family in table.index:
        model.family = family
        squares[family] = np.sum(by_hand(counties, model.variogram, 12)[0] ** 2)
    assert table.ssr.to_dict() == approx(squares)
    assert table.index[table.best].tolist() == [chosen] == [min(squares, key=squares.get)]


def test_planted_spots_head_the_ranking_as_outliers(counties):
    model = AreaModel(counties, "v")
    top = model.ranking.head(2)
    assert top.index.tolist() == [40, 70]
    assert top.group.tolist() == ["High outliers", "Low outliers"]
    assert top["rank"].tolist() == [1, 2]
    residual = model.hot_spots.residual
    lower, upper = residual.quantile([0.25, 0.75])
    model.update(box_groups="High outliers", layer="residual")
    rows = Choropleth.of(model).bubbles[0]
    assert list(rows) == list(np.flatnonzero(residual > upper + 1.5 * (upper - lower)))


def test_areas_outside_the_groups_help_unless_told_not_to(counties):
    whole = AreaModel(counties, "v", family="Exp", neighbors=12).hot_spots
    model = AreaModel(counties, "v", family="Exp", neighbors=12, group_by="half", groups="east")
    east = counties[counties.half == "east"]
    assert model.hot_spots.residual.equals(whole.residual[east.index])
    model.outside_neighbors = False
    assert model.hot_spots.residual.to_numpy() == approx(by_hand(east, model.variogram, 12)[0])


def test_recolouring_and_regrouping_krige_nothing(counties):
    model = AreaModel(counties, "v", layer="residual", group_by="half")
    trial = HotSpots.of(model).trial
    model.update(classes=9, scheme="natural_breaks", groups="west", family=model.best_family)
    assert HotSpots.of(model).trial is trial


@pytest.mark.parametrize(
    ("values", "message"),
    [([2] * 9, "same everywhere"), ([1, 2, 3] + [np.nan] * 6, "at least four")],
)
def test_too_little_to_krige_is_named_but_still_mapped(values, message):
    cells = [shapely.box(k, 0, k + 1, 1) for k in range(9)]
    model = AreaModel(gpd.GeoDataFrame({"v": values}, geometry=cells), "v")
    assert len(model.choropleth) == 9
    with pytest.raises(DataError, match=message):
        _ = model.hot_spots
