"""What is possible, and how far off a target may be."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import geostat_widgets as gw
from benchmarks import sizes_zones as known
from tests.models.test_areal_model import strips, told, voronoi


def squares(across, side, **columns):
    y, x = side * np.array(np.divmod(np.arange(across**2), across))
    return gpd.GeoDataFrame(columns, geometry=shapely.box(x, y, x + side, y + side))


def urban(name, whole=100, **more):
    row, column = np.divmod(np.arange(64), 8)
    share = np.clip(0.6 + 0.9 * np.sin(row) * np.cos(column), 0.005, 0.995)
    zones = squares(8, 3, **{name: whole * share})
    return gw.ArealModel(zones, name, target=squares(24, 1), **more)


@pytest.mark.parametrize(("name", "whole"), [("pct_urban", 100), ("urban_share", 1)])
def test_a_share_stays_within_its_whole_and_so_does_its_error(name, whole):
    model = urban(name, whole)
    mean, std = model.result["prediction"], model.result["std"]
    assert mean.between(0, whole, inclusive="neither").all() and model.volume_error < 1e-9
    assert (std**2 <= mean * (whole - mean) * (1 + 1e-9)).all() and (std > 0).all()
    assert told(model, f"held between 0 and {whole}") and not model.warnings
    model.bounds = (None, None)
    assert model.result["prediction"].max() > whole and not model.warnings


def test_a_share_with_no_telling_name_gets_a_warning_and_its_remedy_is_kept(tmp_path):
    model = urban("v")
    (warning,) = model.warnings
    assert "more than 100" in warning
    model.update(**warning.remedy.settings, nugget_by_population=True)
    assert not model.warnings and model.result["prediction"].max() < 100
    model.save(tmp_path / "urban.geostat")
    assert gw.load(tmp_path / "urban.geostat").bounds == (0, 100)
    assert "bounds=(0.0, 100.0)" in model.to_python()
    assert "nugget_by_population=True" in model.to_python()
    model.bounds = (0, 50)
    with pytest.raises(gw.DataError, match="v is not between 0 and 50 in"):
        _ = model.result


def test_no_cell_of_an_inhabited_county_is_empty_or_as_doubtful_as_a_city():
    counties = gw.datasets.nc_sids()
    found = gw.ArealModel(counties, "BIR74", cell_size=15_000).result
    assert found["prediction"].min() > 0
    assert found["prediction"].sum() == pytest.approx(counties["BIR74"].sum(), rel=1e-9)
    whole = found[found["coverage"] > 0.99].sort_values("prediction")["std"]
    assert whole[:50].mean() < whole[-50:].mean() / 5


def test_a_count_does_not_pass_its_population():
    zones = strips(range(0, 14, 2), owners=[20, 120, 199, 198, 110, 10])
    blocks = strips(np.arange(0, 12.5, 0.5), households=np.full(24, 50))
    model = gw.ArealModel(zones, "owners", kind="count", target=blocks, population="households")
    assert model.result["prediction"].max() < 50 and told(model, "a part of households")
    # At most one of the third zone's households owns nothing.
    assert model.result["std"][8:12].max() <= 0.5
    model.bounds = (0, None)
    assert model.result["prediction"].max() > 50


def test_under_one_risk_the_error_is_the_chance_of_sharing_out():
    blocks = strips(range(25), people=np.tile([100_000, 300_000], 12))
    zones = strips(range(0, 26, 2), cases=np.full(12, 40))
    model = gw.ArealModel(zones, "cases", kind="count", target=blocks, population="people")
    assert model.result["std"].to_numpy() == pytest.approx(np.sqrt(40 * 0.25 * 0.75), rel=1e-3)


def test_zones_of_no_cases_have_no_error_though_an_unpeopled_one_has_cases():
    zones = strips(range(0, 10, 2), cases=[7, 0, 0, 0])
    blocks = strips(range(9), people=[0, 0, 1, 3, 1, 1, 2, 5])
    model = gw.ArealModel(zones, "cases", kind="count", target=blocks, population="people")
    np.testing.assert_array_equal(model.result["std"], [np.nan] * 2 + [0] * 6)


@settings(max_examples=12)
@given(
    seed=st.integers(0, 10**6),
    zones=st.sampled_from([2, 4, 25]),
    size=st.sampled_from([-1, 2, 9]),
    population=st.sampled_from([None, "people"]),
)
def test_an_error_never_exceeds_what_the_zones_leave_open(seed, zones, size, population):
    rng = np.random.default_rng(seed)
    wards = voronoi(zones, seed).assign(n=np.floor(rng.lognormal(size, 2, zones)))
    districts = voronoi(6, seed + 1).assign(people=np.ceil(rng.lognormal(5, 3, 6)))
    options = {"kind": "count", "target": districts, "population": population, "sliver": 0}
    found = gw.ArealModel(wards, "n", **options).result
    shapes = np.asarray(wards.geometry)
    part = shapely.area(shapely.intersection(np.asarray(districts.geometry)[:, None], shapes))
    part /= shapely.area(shapes)
    least, most = (part > 1 - 1e-9) @ wards["n"], (part > 1e-12) @ wards["n"]
    assert found["prediction"].between(least - 1e-6, most + 1e-6).all()
    assert (found["std"] <= (most - least) / 2 + 1e-6).all()


@pytest.fixture(scope="module")
def tracts():
    return known.mended(gw.datasets.ny_leukemia())


def test_intervals_cover_the_tracts_of_new_york(tracts):
    assert 0.93 <= known.scores(known.one_risk(tracts, 6000, 3))[0] <= 0.97
    for columns in (("Cases", "POP8"), ("POP8",)):
        covered, rmse, std = known.scores(known.mergers(tracts, 40, *columns, runs=1))
        assert 0.9 <= covered <= 0.99 and 0.7 <= std / rmse <= 1.4


def test_intervals_cover_the_tracts_of_boston():
    boston = known.mended(gw.datasets.boston_tracts().to_crs(26986))
    covered, rmse, std = known.scores([known.merged(boston, boston["TOWN"].to_numpy(), "units")])
    assert 0.9 <= covered <= 0.99 and 0.7 <= std / rmse <= 1.4


def test_intervals_cover_the_houses_in_the_cells_of_a_mesh():
    covered, rmse, std = known.scores(known.house_sales(1))
    assert 0.9 <= covered <= 0.99 and 0.7 <= std / rmse <= 1.4


def test_a_script_is_warned_of_the_nugget_that_a_panel_starts_with():
    model = gw.ArealModel.from_preset("boston")
    (warning,) = model.warnings
    model.update(**warning.remedy.settings)
    errors = model.result["prediction"] - model.result["truth"]
    assert not model.warnings and np.sqrt((errors**2).mean()) < 0.18
    for data in (gw.datasets.boston_tracts(), gw.datasets.nc_sids()):
        assert gw.ArealPanel._first_model(data).nugget_by_population


def test_clean_rates_get_no_warning():
    for seed in range(10):
        rng = np.random.default_rng(seed)
        blocks = squares(12, 1, people=rng.integers(100, 2000, 144))
        blocks["v"] = 50 + 8 * np.sin(blocks.centroid.x / 3) + rng.normal(0, 4, 144)
        model = known.merged(blocks, known.at_random(blocks, 30, seed), "v", "people", kind="rate")
        model.nugget_by_population = False
        assert not model.warnings
