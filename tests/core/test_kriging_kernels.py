"""The compiled paths give what NumPy, SciPy and brute force give."""

import subprocess
import sys
import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist
from threadpoolctl import threadpool_info, threadpool_limits

from geostat_widgets import core
from geostat_widgets.core._blas import one_blas_thread
from geostat_widgets.core._kriging import kriger, whitening
from geostat_widgets.core._kriging.covariance_kernel import cross_covariances, weighted_covariances
from geostat_widgets.core._kriging.neighbors import CompiledTree, PlainTree
from geostat_widgets.core._kriging.predict import prepare
from geostat_widgets.core._kriging.problem import Problem

SHAPES = [(name, 1.5) for name in ("Sph", "Cir", "Exp", "Gau")]
SHAPES += [("Mat", smoothness) for smoothness in (0.5, 1.5, 2.5, 0.8)]


def both_ways(job):
    plain = job()
    with pytest.MonkeyPatch.context() as patch:
        for module in (kriger, whitening):
            patch.setattr(module, "_WORTH_COMPILING", 0)
        return plain, job()


@pytest.mark.parametrize(("family", "smoothness"), SHAPES[:-1])
def test_correlations_hold_to_the_last_digits_near_and_far(family, smoothness):
    model = core.Variogram(family, 0.0, 1.0, 1.0, smoothness=smoothness)
    lags = np.r_[np.linspace(0, 3, 3001), np.geomspace(1e-12, 1e12, 999)]
    found = cross_covariances(Problem.of_one([[0, 0]], [1], model), np.c_[lags, 0 * lags])
    assert_allclose(
        1 - found[0, : len(lags)], model(lags), rtol=0, atol=1e-13 if family == "Cir" else 2e-15
    )


@given(
    st.integers(0, 10**6),
    st.integers(1, 45),
    st.sampled_from(SHAPES),
    st.sampled_from([None, 1, 2, 5, 12, 13]),
    st.sampled_from(
        ["ordinary", "simple", "drift", "errors", "anisotropic", "globe", "second", "nested"]
    ),
)
def test_compiled_kriging_equals_numpys(seed, count, shape, neighbors, kind):
    random, dimensions = np.random.default_rng(seed), 2 + (kind == "globe")
    count += 4 * (kind == "drift")
    xy, z = random.uniform(0, 100, (count, dimensions)), random.normal(size=count)
    # Crowded targets share their neighbours, and some lie on samples.
    targets = np.vstack([random.uniform(-20, 120, (150, dimensions)), xy])
    ellipse = (30, 0.4) if kind == "anisotropic" else ()
    model = core.Variogram(shape[0], 0.1, 1.0, 35.0, *ellipse, smoothness=shape[1])
    if kind == "nested":
        model = replace(model, nested="Sph", nested_sill=0.7, nested_range=90.0)
    options = {
        "simple": {"mean": 0.3},
        "drift": {"drift": xy, "target_drift": targets, "neighbors": neighbors and neighbors + 4},
        "errors": {"error_variance": random.uniform(0, 1, count)},
    }.get(kind, {})

    def job():
        if kind != "second":
            return core.krige(xy, z, model, targets, **{"neighbors": neighbors, **options})
        sills = [[0.1, 0.05], [0.05, 0.3]], [[1, -0.7], [-0.7, 2]]
        joint = core.Coregionalization(shape[0], *sills, 35.0, smoothness=shape[1])
        return core.cokrige(
            xy, z, targets[-60:], targets[-60:, 0] / 50, joint, targets, neighbors=neighbors
        )

    plain, compiled = both_ways(job)
    assert_allclose(compiled.mean, plain.mean, rtol=1e-9, atol=1e-10)
    assert_allclose(compiled.variance, plain.variance, rtol=1e-9, atol=1e-10)


@given(
    st.integers(0, 10**6),
    st.integers(1, 150),
    st.sampled_from(SHAPES[:-1]),
    st.sampled_from(["plane", "anisotropic", "globe", "second", "nested"]),
)
def test_sums_that_skip_far_samples_equal_the_whole_product(seed, count, shape, kind):
    random, dimensions = np.random.default_rng(seed), 2 + (kind == "globe")
    xy, z = random.uniform(0, 100, (count, dimensions)), random.normal(size=count)
    # Along a line, as in a mesh's row, a tile is small and skips most samples.
    line = np.linspace(*random.uniform(-20, 120, (2, dimensions)), random.integers(1, 400))
    if kind == "second":
        sills = [[0.1, 0.05], [0.05, 0.3]], [[1, -0.7], [-0.7, 2]]
        joint = core.Coregionalization(shape[0], *sills, 20.0, smoothness=shape[1])
        problem = Problem.of_two(xy, z, line[::9], line[::9, 0], joint)
    else:
        ellipse = (30, 0.4) if kind == "anisotropic" else ()
        model = core.Variogram(shape[0], 0.1, 1.0, 20.0, *ellipse, smoothness=shape[1])
        if kind == "nested":
            model = replace(model, nested="Sph", nested_sill=0.7, nested_range=90.0)
        problem = Problem.of_one(xy, z, model)
    targets, weights = np.vstack([line, xy]), random.normal(size=len(problem.points))
    found = weighted_covariances(problem, targets, weights)
    assert_allclose(found, problem.cross(targets) @ weights, rtol=0, atol=1e-11)


@pytest.mark.parametrize("neighbors", [None, 9])
def test_compiled_kriging_takes_many_columns_of_values_and_means_alone(neighbors):
    random = np.random.default_rng(0)
    xy, columns = random.uniform(0, 100, (50, 2)), random.normal(size=(50, 7))
    problem = Problem.of_one(xy, columns[:, 0], core.Variogram("Sph", 0.1, 1.0, 30.0))
    targets, one = problem.targets(random.uniform(0, 100, (333, 2))), prepare(problem, neighbors)
    for each in (one, one.with_values(columns)):
        plain, compiled = both_ways(lambda each=each: each.predict(targets, variance=False)[0])
        assert_allclose(compiled, plain, atol=1e-12)


@pytest.mark.parametrize("tree", [PlainTree, CompiledTree])
@given(seed=st.integers(0, 10**6), count=st.integers(2, 300), skip_self=st.booleans())
def test_of_equally_far_samples_the_earlier_are_taken(tree, seed, count, skip_self):
    random = np.random.default_rng(seed)
    points = np.c_[np.divmod(random.permutation(324)[:count], 18)].astype(float)
    targets = points if skip_self else random.integers(-4, 40, (60, 2)) / 2
    wanted = int(random.integers(1, min(count - skip_self, 40) + 1))
    ranked = cdist(targets, points, "sqeuclidean").argsort(axis=1, kind="stable")
    found = tree(points).nearest(targets, wanted, skip_self)
    assert_array_equal(np.sort(found), np.sort(ranked[:, skip_self : skip_self + wanted]))


def test_a_live_map_loads_the_compiler_at_its_second_picture_and_then_uses_it():
    code = """
import sys, threading, numpy as np, geostat_widgets as gw
from geostat_widgets.core._kriging import kriger
from geostat_widgets.models._kriging import Mapping, Meshing
model = gw.KrigingModel(gw.datasets.meuse(), "zinc", transform="log")
model.map_error, model.warnings
Mapping.of(model).picture
assert "numba" not in sys.modules and threading.active_count() == 1
model.cutoff = 1500
Mapping.of(model).picture
for thread in set(threading.enumerate()) - {threading.current_thread()}:
    thread.join()
model.cutoff = 1200
exact = Meshing.of(model).estimate
kriger._predict = None
np.testing.assert_allclose(Meshing.of(model).on_screen(False)[0], exact[0], rtol=1e-12)
np.testing.assert_allclose(Meshing.of(model).on_screen(True), exact, rtol=1e-10)
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_overlapping_jobs_give_blas_its_threads_back():
    def threads():
        return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]

    entered, leave = threading.Event(), threading.Event()

    def outlast():
        with one_blas_thread():
            entered.set()
            leave.wait()

    with threadpool_limits(2):
        before, other = threads(), threading.Thread(target=outlast)
        with one_blas_thread():
            other.start()
            entered.wait()
        leave.set()
        other.join()
        assert threads() == before
