import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom, hypergeom

from geostat_widgets.core import scan
from geostat_widgets.core._messages import DataError, collecting_notices
from geostat_widgets.core._scan import WINDOWS, clusters, search, timing
from geostat_widgets.core._scan.windows import build_windows
from geostat_widgets.core._work import Cancelled, monitored

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.core._messages.DataNotice")

ROW = np.c_[np.arange(5.0), np.zeros(5)]
CHAIN = np.eye(5, k=1)
BASE = {"xy": ROW, "cases": [1, 9, 8, 1, 1], "expected": [10] * 5, "adjacency": CHAIN}


@pytest.mark.parametrize("name", ["nc_sids", "ny_leukemia", "tokyo_kanagawa"])
def test_clusters_equal_rflexscan(reference, reference_map, name):
    for run in reference(f"scan_{name}")["runs"]:
        result = scan(
            *reference_map(name), window=run["window"], max_regions=run["max_regions"], seed=1
        )
        for ours, theirs in zip(result.clusters[:3], run["clusters"], strict=True):
            assert ours.regions.tolist() == theirs["regions"]
            for key in ("llr", "cases", "expected"):
                assert getattr(ours, key) == pytest.approx(theirs[key], rel=1e-10)
            p = theirs["p_value"]
            assert abs(ours.p_value - p) <= 4 * np.sqrt(2 * p * (1 - p) / 999)


@pytest.mark.parametrize("model", ["poisson", "binomial"])
@pytest.mark.parametrize("window", ["circular", "compiled circular", "flexible"])
@settings(max_examples=60)
@given(st.integers(0, 2**32), st.integers(2, 16), st.integers(1, 9), st.sampled_from([None, 0.6]))
def test_every_cluster_equals_brute_force(brute, window, model, seed, n, size, max_share):
    xy, cases, people, links = brute.random_map(seed, n)
    kind = window.split()[-1]
    with pytest.MonkeyPatch.context() as patch:
        if window != kind:
            patch.setattr(search, "MAX_CIRCLES", 0)
        if people[people > 0].min() > 0.6 * people.sum():
            max_share = None
        limits = {"max_regions": size, "max_share": max_share, "max_clusters": n}
        result = scan(xy, cases, people, links, window=kind, model=model, replications=0, **limits)
    masks = brute.windows(xy, links, kind, size, people, max_share and max_share + 1e-12)
    for cluster in result.clusters:
        best = brute.ratios(masks, cases, people, model).max()
        own = brute.ratios(np.isin(range(n), cluster.regions), cases, people, model)
        assert [cluster.llr, own] == pytest.approx([best, best], abs=1e-8)
        masks = masks[~masks[:, cluster.regions].any(axis=1)]
    assert brute.ratios(masks, cases, people, model).max(initial=0) < 1e-8


@pytest.mark.parametrize("model", ["poisson", "binomial"])
def test_annealing_finds_the_optimum_of_small_maps(brute, model):
    for map_seed in range(10):
        xy, cases, people, links = brute.random_map(map_seed, 13)
        size, max_share = 3 + map_seed, 0.5 if map_seed % 3 == 0 else None
        masks = brute.windows(xy, links, "annealing", size, people, max_share)
        best = brute.ratios(masks, cases, people, model).max()
        options = {"max_regions": size, "max_share": max_share, "model": model, "replications": 0}
        runs = (
            scan(xy, cases, people, links, window="annealing", seed=seed, max_clusters=1, **options)
            for seed in range(20)
        )
        found = np.array([sum(cluster.llr for cluster in run.clusters) for run in runs])
        assert found.max() <= best + 1e-8
        assert np.mean(found > best - 1e-8) >= 0.95


@pytest.mark.parametrize("window", WINDOWS)
@pytest.mark.parametrize(
    ("model", "law"), [("poisson", binom(10, 0.5)), ("binomial", hypergeom(24, 12, 10))]
)
def test_p_value_of_two_regions_is_the_exact_tail_with_ties(window, model, law):
    result = scan(
        ROW[:2],
        [7, 3],
        [12, 12],
        CHAIN[:2, :2],
        window=window,
        model=model,
        replications=1999,
        seed=2,
    )
    assert result.clusters[0].p_value == pytest.approx(2 * law.sf(6), abs=0.035)


def test_binomial_model_takes_billions_of_people():
    result = scan(ROW[:2], [7, 3], [2e9, 2e9], None, model="binomial", replications=1999, seed=2)
    assert result.clusters[0].p_value == pytest.approx(2 * binom.sf(6, 10, 0.5), abs=0.035)


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as executor:
        yield executor


@pytest.mark.parametrize("window", WINDOWS)
def test_result_does_not_depend_on_workers_or_pauses(reference_map, monkeypatch, processes, window):
    def run(**more):
        result = scan(*reference_map("nc_sids"), window=window, replications=60, seed=3, **more)
        return result.null_maxima.tolist(), [
            cluster.regions.tolist() for cluster in result.clusters
        ]

    plain = run()
    assert run(executor=processes) == plain
    monkeypatch.setattr(search, "SLICE_SECONDS", 0)
    monkeypatch.setattr(search, "NODES_PER_CALL", 7)
    assert run() == plain


def test_one_search_can_be_cancelled_midway(reference_map, monkeypatch):
    work_on, cursors = search.work_on, []

    def watched(windows, batch):
        batch = work_on(windows, batch)
        cursors.append(batch.cursor)
        return batch

    def cancel(done):
        if len(cursors) == 3:
            raise Cancelled

    monkeypatch.setattr(search, "work_on", watched)
    monkeypatch.setattr(search, "SLICE_SECONDS", 0)
    monkeypatch.setattr(search, "NODES_PER_CALL", 100)
    with monitored(cancel), pytest.raises(Cancelled):
        scan(*reference_map("nc_sids"), window="flexible", max_regions=62, replications=0)
    assert [(maps_done, nodes) for maps_done, _, _, nodes in cursors] == [
        (0, 100),
        (0, 200),
        (0, 300),
    ]


@pytest.fixture
def node_clock(monkeypatch):
    """Make a slice of search 5,000 nodes, and time pass at a microsecond a node, on one core."""
    clock, work_on = [0.0], search.work_on

    def counting(windows, batch):
        after = work_on(windows, batch)
        clock.append(1e-6 * (after.cursor[3] - batch.cursor[3]))
        return after

    monkeypatch.setattr(search, "SLICE_SECONDS", 0)
    monkeypatch.setattr(search, "NODES_PER_CALL", 5000)
    for module in (search, timing):
        monkeypatch.setattr(module, "work_on", counting)
    monkeypatch.setattr(timing, "perf_counter", lambda: sum(clock))
    monkeypatch.setattr(timing, "CORES", 1)
    return clock


@pytest.mark.parametrize(("name", "size"), [("nc_sids", 26), ("ny_leukemia", 30)])
def test_forecast_is_within_twice_the_work_done(reference_map, node_clock, name, size):
    xy, cases, expected, links = reference_map(name)
    windows = build_windows(xy, expected, links, "flexible", size)
    run_time = timing.forecast(windows, cases.sum(), 1000)
    node_clock.clear()
    clusters.find_clusters(clusters.null_of(windows, cases.sum(), 999, 1, False), cases)
    assert 0.5 < run_time.seconds / sum(node_clock) < 2
    assert not run_time.at_least


def test_forecast_is_a_lower_bound_if_no_map_is_finished(reference_map, node_clock, monkeypatch):
    xy, _, expected, links = reference_map("nc_sids")
    monkeypatch.setattr(timing, "_MOST_PATIENCE", 0.004)
    run_time = timing.forecast(build_windows(xy, expected, links, "flexible", 62), 667, 10**7)
    assert str(run_time) == "at least 14 hours"  # 5,000 nodes for each map


def test_a_scan_of_hours_is_announced_before_it_starts(reference_map):
    def cancel_once_told(done):
        if any("This scan takes" in text for text in notices):
            raise Cancelled

    options = {"window": "flexible", "max_regions": 62, "replications": 10**7}
    with pytest.MonkeyPatch.context() as patch, collecting_notices() as notices:
        patch.setattr(timing, "_MOST_PATIENCE", 0)
        with monitored(cancel_once_told), pytest.raises(Cancelled):
            scan(*reference_map("nc_sids"), **options)


def test_progress_rises_to_one(reference_map):
    shares = []
    with monitored(shares.append):
        scan(*reference_map("nc_sids"), seed=1)
    shares = [share for share in shares if share is not None]
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_small_circular_scan_needs_no_compiler():
    code = (
        "import sys; from geostat_widgets.core import scan;"
        "scan([[0, 0], [1, 0]], [5, 1], [1, 1], None); assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cases": [1, -9, 8, 1, 1]}, r"negative in 1 region \(1\)"),
        ({"cases": [1, np.nan, 8, 1, 1]}, "missing"),
        ({"expected": [1, 0, 1, 1, 1]}, r"none are expected, in 1 region \(1\)"),
        ({"expected": [0] * 5}, "above 0 in no region"),
        ({"model": "binomial", "expected": [5] * 5}, "outnumber"),
        ({"model": "binomial", "expected": [10.5] * 5}, "counts people"),
        ({"window": "square"}, "one of circular"),
        ({"window": "flexible", "adjacency": None}, "adjacency must"),
        ({"window": "flexible", "adjacency": np.eye(4)}, "adjacency must"),
        ({"max_regions": None}, "size limit"),
        ({"max_share": 50}, "give 0.5"),
        ({"max_share": 0.1}, "Every region"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(DataError, match=message):
        scan(**BASE | change)


def test_too_wide_a_flexible_window_is_refused(reference_map):
    with pytest.raises(DataError, match="at most 62"):
        scan(*reference_map("nc_sids"), window="flexible", max_regions=63)


@pytest.mark.parametrize("window", ["flexible", "annealing"])
@pytest.mark.parametrize(
    ("change", "notice", "regions"),
    [
        ({"cases": [0] * 5}, "no cases", []),
        ({"cases": [1, 8.5, 8, 1, 1]}, "fractional in 1 region", [[1, 2]]),
        ({"cases": [0, 9, 0, 9, 0], "expected": [0, 1, 0, 1, 5]}, "2 regions (0, 2)", [[1, 2, 3]]),
        ({"adjacency": np.zeros((5, 5))}, "No neighbour", [[1], [2]]),
        ({"xy": np.zeros((5, 2))}, "share a centroid", [[1, 2]]),
    ],
)
def test_odd_input_gets_a_notice_and_a_right_result(window, change, notice, regions):
    with collecting_notices() as notices:
        result = scan(**BASE | change, window=window, replications=9, seed=1)
    assert any(notice in text for text in notices)
    assert [cluster.regions.tolist() for cluster in result.clusters] == regions


@pytest.mark.parametrize("window", WINDOWS)
def test_even_risk_gives_no_cluster(window):
    cases = np.array([3, 7, 11, 13, 1])
    assert scan(ROW, cases, cases / 10, CHAIN, window=window, replications=9).clusters == ()


def test_share_limit_counts_the_population_given():
    result = scan(**BASE, max_regions=None, max_share=0.5, population=[1, 4, 4, 1, 1], seed=1)
    assert [cluster.regions.tolist() for cluster in result.clusters] == [[1], [2]]
