"""Bounds on atoms and errors, and the nugget that falls with the population."""

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog
from scipy.spatial.distance import cdist

from geostat_widgets import DataError, core, datasets
from geostat_widgets.core._messages import collecting_notices
from geostat_widgets.core._rezoning import Bounds, Pieces
from tests.core.test_areal import KEEPING, MODEL, made_up, shares, textbook


@pytest.fixture(autouse=True)
def quiet():
    with collecting_notices():
        yield


@settings(max_examples=40)
@given(
    seed=st.integers(0, 10**6),
    method=st.sampled_from(KEEPING),
    bounds=st.sampled_from([(0, 100), (None, 100), (0, None), (-5, 100.5)]),
    transform=st.sampled_from(["none", "log"]),
)
def test_shares_stay_inside_their_bounds_and_keep_their_volume(seed, method, bounds, transform):
    xy, zone, z, population, x = made_up(40, 8, seed)
    z = np.clip(50 + 90 * (z - z.mean()), 0.5 * (transform == "log"), 100)
    options = {"method": method, "transform": transform, "bounds": bounds, "max_rounds": 2}
    y = core.disaggregate(xy, zone, z, population**3, x, **options).mean
    low, high = Bounds.of(bounds)
    inside = ((low < z) & (z < high))[zone]
    assert shares(zone, population**3) @ y == pytest.approx(z, rel=1e-9, abs=1e-12)
    assert ((low < y) & (y < high))[inside].all()
    assert y[~inside] == pytest.approx(z[zone][~inside], rel=1e-12, abs=0)


def test_bounds_keep_the_order_within_a_zone_and_leave_sound_zones_alone():
    xy, zone, z, population, x = made_up(120, 20)
    data = xy, zone, z - z.min() + 0.05, population, x
    free, held = (core.disaggregate(*data, nonnegative=on).mean for on in (False, True))
    wrong = np.isin(zone, zone[free < 0])
    assert 0 < wrong.mean() < 1 and (held[~wrong] == free[~wrong]).all()
    assert (np.lexsort([free, zone]) == np.lexsort([held, zone])).all()


@pytest.mark.parametrize("bounds", [(1, 0), (0,), "ab", (0, np.nan), 5, (0, 0.1)])
def test_bad_bounds_are_refused(bounds):
    with pytest.raises(DataError, match="bounds"):
        core.disaggregate(*made_up(), bounds=bounds)


@pytest.mark.parametrize("taken", [[0], [1, 2], [0, 1, 2], [0, 1, 2, 3]])
@pytest.mark.parametrize("y", [[10, 30, 5, 20], [90, 99, 80, 95]])
def test_the_largest_error_is_that_of_a_coin_between_the_extremes(taken, y):
    share, y = np.array([0.1, 0.2, 0.3, 0.4]), np.array(y, dtype=float)
    weights = share * np.isin(range(4), taken)
    least, most = (
        sign * linprog(sign * weights, A_eq=[share], b_eq=[share @ y], bounds=(0, 100)).fun
        for sign in (1, -1)
    )
    pieces = Pieces.of(sparse.csr_array([weights]), np.zeros(4, dtype=int), share, y)
    found = pieces.largest_std(np.array([share @ y]), Bounds(0, 100))
    assert found**2 == pytest.approx((weights @ y - least) * (most - weights @ y), abs=1e-9)


def test_a_falling_nugget_solves_the_textbook_equations():
    xy, zone, z, population, x = data = made_up()
    c = np.exp(-cdist(xy, xy) / 3) + np.diag(0.3 * population.mean() / population)
    mean, errors = textbook(c, shares(zone, population), x, z)
    found = core.disaggregate(*data, variogram=MODEL, nugget_by_population=True)
    assert found.mean == pytest.approx(mean, abs=1e-10)
    assert found.variance == pytest.approx(np.diag(errors), abs=1e-10)


def test_boston_prefers_the_falling_nugget_and_gains_by_it():
    tracts = datasets.boston_tracts().to_crs(26986)
    xy = shapely.get_coordinates(tracts.centroid)
    zone, truth = pd.factorize(tracts["TOWN"])[0], np.log(tracts["CMEDV"].to_numpy())
    units = tracts["units"].to_numpy()
    data = xy, zone, shares(zone, units) @ truth, units, tracts[["RM", "AGE"]]
    found = core.disaggregate(*data, nugget_by_population=True)
    assert found.nugget_by_population and found.nugget_evidence == pytest.approx(47.3, abs=0.1)
    assert np.sqrt(np.mean((found.mean - truth) ** 2)) == pytest.approx(0.179, abs=5e-4)


def noisy(seed, falling):
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 10, (300, 2))
    zone = cdist(xy, xy[:80]).argmin(axis=1)
    population = rng.lognormal(0, 1.2, 80)[zone] * rng.lognormal(0, 0.6, 300)
    y = 0.2 * np.sin(xy[:, 0] / 2) + rng.normal(size=300) / population ** (0.5 * falling)
    return (xy, zone, shares(zone, population) @ y, population), y


def test_reml_finds_the_true_kind_of_nugget():
    covered = []
    for seed in range(4):
        data, y = noisy(seed, falling=True)
        found = core.disaggregate(*data, nugget_by_population=True)
        assert found.nugget_by_population
        covered += list((np.abs(found.mean - y) <= 1.96 * found.variance**0.5)[found.variance > 0])
        data, _ = noisy(seed, falling=False)
        off, on = (core.disaggregate(*data, nugget_by_population=on) for on in (False, True))
        assert not on.nugget_by_population and (on.mean == off.mean).all()
    assert 0.92 <= np.mean(covered) <= 0.98
