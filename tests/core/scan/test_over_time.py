from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.special import xlogy
from scipy.stats import hypergeom

from benchmarks import sizes_over_time as sizes
from geostat_widgets.core import scan
from geostat_widgets.core._messages import DataError, collecting_notices
from geostat_widgets.core._scan import (
    Cells,
    Durations,
    Exposure,
    Record,
    Rules,
    TimeScan,
    build_windows,
    search,
    sweep,
    warn_over_time,
)
from geostat_widgets.core._scan.dealing import Dealer
from geostat_widgets.core._work import Cancelled, monitored

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.core._messages.DataNotice")

MODELS = ["poisson", "binomial", "permutation"]
ROW = np.c_[np.arange(12.0), np.zeros(12)]


def prepared(xy, cases, people, links=None, window="circular", size=None, **more):
    model, rules = more.pop("model", "poisson"), more.pop("rules", Rules())
    exposure = None if model == "permutation" else Exposure.of(np.asarray(people, float))
    record = Record(
        np.shape(cases), Cells.of(np.array(cases, float)), exposure, model == "binomial"
    )
    limits = {"max_regions": size, "max_share": None if size else 0.5, "rules": rules}
    lay_out = partial(build_windows, xy, adjacency=links, window=window, **limits)
    return TimeScan(record, lay_out, Durations(**more))


def every_ratio(masks, runs, cases, people, model, rules):
    """Score each window in each run, by the difference of the two maximised likelihoods."""
    total = cases.sum()
    people = np.outer(cases.sum(1), cases.sum(0)) if model == "permutation" else people
    during = np.array([[first <= t < stop for t in range(cases.shape[1])] for first, stop in runs])
    c, m, everyone = masks @ cases @ during.T, masks @ people @ during.T, people.sum()

    def fit(c, m):
        rate = c / np.where(m > 0, m, 1)
        return xlogy(c, rate) + (xlogy(m - c, 1 - rate) if model == "binomial" else 0)

    high = (c * everyone > total * m) & (c >= rules.min_cases) & (rules.direction != "low")
    low = (c * everyone < total * m) & (rules.direction != "high")
    return (fit(c, m) + fit(total - c, everyone - m) - fit(total, everyone)) * (high | low)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("window", ["circular", "flexible"])
@settings(max_examples=25)
@given(st.integers(0, 2**32), st.sampled_from(["high", "low", "both"]), st.booleans())
def test_clusters_and_null_maxima_equal_brute_force(brute, window, model, seed, side, prospective):
    rng = np.random.default_rng(seed)
    n, periods, size = rng.integers(3, 11), rng.integers(2, 7), int(rng.integers(1, 7))
    xy, _, sizes, links = brute.random_map(seed, n)
    people = sizes[:, None] * rng.integers(1, 4, (n, periods))
    cases = rng.binomial(
        people, (rng.choice([0.03, 0.3]) * rng.lognormal(size=people.shape)).clip(0, 1)
    )
    assume(0 < cases.sum() < people.sum())
    least, most = sorted(rng.integers(1, periods + 1, 2).tolist())
    rules = Rules(side, rng.choice([0, 2, 5]))
    options = {"model": model, "rules": rules, "least": least, "most": most}
    ours = prepared(xy, cases, people, links, window, size, prospective=prospective, **options)
    result = ours.scan(5, seed, n)
    runs = [
        (first, stop)
        for stop in range(periods if prospective else 1, periods + 1)
        for first in range(stop)
        if least <= stop - first <= most
    ]
    masks = brute.windows(xy, links, window, size)
    score = partial(every_ratio, people=people, model=model, rules=rules)

    skipped = periods - most if prospective else 0
    for seen, llr in zip(
        Dealer.of(ours.record, skipped).maps(5, seed, 0), result.null_maxima, strict=True
    ):
        # What the scan does not read is put into the first period, so that the margins are kept.
        whole = np.c_[np.zeros((n, skipped), int), seen]
        if skipped and model == "permutation":
            continue
        whole[0, 0] += cases.sum() - seen.sum()
        assert llr == pytest.approx(score(masks, runs, whole).max(), abs=1e-7)

    for cluster in result.clusters:
        run = [(cluster.periods.start, cluster.periods.stop)]
        own = score(np.isin(range(n), cluster.regions)[None], run, cases).item()
        assert run[0] in runs
        assert [cluster.llr, own] == pytest.approx([score(masks, runs, cases).max()] * 2, abs=1e-7)
        masks = masks[~masks[:, cluster.regions].any(axis=1)]
    assert score(masks, runs, cases).max(initial=0) < 1e-7


@pytest.mark.parametrize("model", ["poisson", "binomial"])
@pytest.mark.parametrize("total", [30, 3000, 40_000_000])
def test_maps_side_by_side_get_the_maxima_of_maps_searched_singly(monkeypatch, model, total):
    rng = np.random.default_rng(total)
    people = np.ceil(rng.lognormal(size=150) * total / 40)
    data = rng.random((150, 2)), rng.binomial(people.astype(int), total / people.sum()), people
    job = partial(scan, *data, None, max_regions=None, max_share=0.5, model=model, seed=1)
    monkeypatch.setattr(search, "_WORTH_LANES", 10**18)
    singly = job(replications=70).null_maxima
    monkeypatch.setattr(search, "_WORTH_LANES", 0)
    np.testing.assert_allclose(job(replications=70).null_maxima, singly, rtol=1e-6)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("side", "mean"), [("high", 0.1), ("low", 2), ("both", 30)])
def test_skipping_circles_changes_no_null_maximum(monkeypatch, model, side, mean):
    rng = np.random.default_rng(1)
    people = np.ceil(rng.lognormal(size=(120, 6)) * 10 * mean)
    cases = rng.binomial(people.astype(int), min(mean, 0.3))
    ours = prepared(rng.random((120, 2)), cases, people, model=model, rules=Rules(side))
    skipping = ours.null_maxima(64, 1)
    monkeypatch.setattr(sweep, "_MOST_GAINS", 0)
    np.testing.assert_array_equal(skipping, ours.null_maxima(64, 1))


@pytest.mark.parametrize("each", [1, 40])
def test_shuffled_dates_keep_the_margins_of_every_stratum(each):
    cells = Cells(
        *np.array([[0, 1, 1, 2, 3], [0, 0, 1, 1, 2], [0, 0, 0, 1, 1]]), np.full(5, 3.0 * each)
    )
    maps = Dealer.of(Record((4, 3), cells), 0).maps(64, 1, 0).astype(int)
    assert (maps.sum(axis=2) == np.array([3, 6, 3, 3]) * each).all()
    assert (maps.sum(axis=1) == np.array([6, 6, 3]) * each).all()
    # The first stratum has no case in the last period, and the second none in the first.
    assert not maps[:, :2, 2].any()
    assert not maps[:, 2:, 0].any()
    assert np.ptp(maps[:, 0, 0])


def test_permutation_p_value_of_a_two_by_two_table_is_fishers():
    ours = prepared(ROW[:2], [[4, 8], [8, 4]], None, size=1, model="permutation", prospective=True)
    top = ours.scan(3999, 1).clusters[0]
    assert (top.regions.tolist(), top.expected) == ([0], 6)
    assert top.p_value == pytest.approx(2 * hypergeom.sf(7, 24, 12, 12), abs=0.025)


@pytest.mark.parametrize(
    ("may_recur", "runs"), [(False, [range(1, 3)]), (True, [range(1, 3), range(6, 7)])]
)
def test_a_place_is_listed_again_at_another_time_only_under_satscans_rule(may_recur, runs):
    cases = np.full((12, 9), 10)
    cases[4, [1, 2, 6]] = 40
    rules = Rules(like_satscan=True, may_recur=may_recur)
    clusters = prepared(ROW, cases, np.ones((12, 9)), rules=rules, most=2).scan(0, 1).clusters
    assert [cluster.periods for cluster in clusters if 4 in cluster.regions] == runs


@pytest.fixture
def outbreak():
    cases = np.random.default_rng(1).poisson(20, (12, 8))
    cases[4:6, 5:] *= 2
    return cases


@pytest.mark.parametrize("window", ["circular", "flexible"])
def test_result_does_not_depend_on_workers_or_pauses(monkeypatch, outbreak, window):
    ours = prepared(ROW, outbreak, np.ones((12, 8)), np.eye(12, k=1), window, 4, prospective=True)
    plain = ours.scan(150, 3).null_maxima
    monkeypatch.setattr(sweep, "_WINDOWS_PER_CALL", 1)
    monkeypatch.setattr(sweep, "perf_counter", iter(range(0, 10**6, 2)).__next__)
    with ThreadPoolExecutor(3) as executor:
        np.testing.assert_array_equal(ours.scan(150, 3, executor=executor).null_maxima, plain)


def test_progress_rises_to_one_and_the_scan_can_be_cancelled(outbreak):
    ours, shares = prepared(ROW, outbreak, np.ones((12, 8))), []
    with monitored(shares.append):
        ours.scan(300, 1)
    shares = [share for share in shares if share is not None]
    assert (shares, shares[-1]) == (sorted(shares), 1)

    def stop(done):
        if (done or 0) > 0.2:
            raise Cancelled

    with pytest.raises(Cancelled), monitored(stop):
        ours.scan(300, 1)


def test_limits_that_leave_no_run_are_explained(outbreak):
    with pytest.raises(DataError, match="4 periods at most, so min_duration = 5"):
        prepared(ROW, outbreak, np.ones((12, 8)), least=5).scan(0, 1)


@pytest.mark.parametrize(
    "name", ["Poisson, noisy periods", "Poisson, noisy regions", "permutation"]
)
def test_overdispersed_scan_stops_the_false_alarms_of_the_plain_one(name):
    [design] = [each for each in sizes.DESIGNS if each.name == f"Overdispersed {name}"]
    alarms, warned = sizes.rates(design._replace(overdispersed=False), 20)
    assert alarms > 0.4
    assert warned > 0.6 * alarms
    assert sizes.rates(design, 30)[0] <= 0.1


@pytest.mark.parametrize(("season", "remedy"), [(1, None), (2, {"model": "permutation"})])
def test_a_season_everywhere_is_warned_of_and_an_outbreak_is_not(outbreak, season, remedy):
    outbreak[:, 6:] *= season
    ours = prepared(ROW, outbreak, np.ones((12, 8)), size=4)
    result = ours.scan(99, 1, 1)
    with collecting_notices() as warnings:
        warn_over_time(ours, result, 0.05, (4, None), None, False)
    assert [warning.remedy.settings for warning in warnings] == [remedy] * (season - 1)
