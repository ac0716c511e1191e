from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from scipy import stats

from geostat_widgets.core._outbreak import Alerting, Schedule, Surveillance
from geostat_widgets.core._scan import (
    Cells,
    Durations,
    Experiment,
    Exposure,
    Record,
    Rules,
    TimeScan,
    build_windows,
)

XY = np.indices((4, 4)).reshape(2, -1).T + np.random.default_rng(0).uniform(-0.2, 0.2, (16, 2))
LINKS = np.abs(np.rint(XY)[:, None] - np.rint(XY)).sum(axis=2) == 1
PEOPLE = np.random.default_rng(1).integers(1, 9, 16).astype(float)
SHARE, SPOT, SIZE = PEOPLE / PEOPLE.sum(), [5, 6, 10], 5


def watch(schedule, risk=3.0, replications=999, noise=0.0, windows=("circular", "flexible")):
    options = {"total_cases": 1, "replications": replications, "seed": 4}
    planted = Experiment(XY, PEOPLE, LINKS, [SPOT], [risk], **options)
    alerts = {
        kind: Alerting(
            build_windows(XY, PEOPLE, LINKS, kind, SIZE), schedule, 0.05, replications, 4
        )
        for kind in windows
    }
    return Surveillance(planted, alerts, noise), alerts


@pytest.mark.parametrize("window", ["circular", "flexible"])
def test_a_signal_is_the_best_of_all_windows_that_end_in_the_last_period(brute, window):
    schedule = Schedule(start=3, follow_up=5, max_duration=3, period_cases=20)
    study, alerts = watch(schedule, windows=[window])
    masks, signals = brute.windows(XY, LINKS, window, SIZE), 0
    series = study.simulate(range(25))
    # One column for each period: nothing is lumped but the baseline of two.
    assert schedule.lengths.tolist() == [2, 1, 1, 1, 1, 1]
    for scan in range(5):
        found = alerts[window].signals(series, scan, None)
        for cases, regions in zip(series[:, :, : scan + 2], found, strict=True):
            people = np.outer(PEOPLE, schedule.lengths[: scan + 2])
            runs = [np.arange(scan + 2) > scan + 1 - k for k in range(1, 4) if 2 * k <= 3 + scan]
            cells = np.array([np.outer(mask, run).ravel() for run in runs for mask in masks])
            llr = brute.ratios(cells, cases.ravel(), people.ravel())
            if regions.any():
                signals += 1
                assert regions.tolist() == masks[llr.argmax() % len(masks)].tolist()
    assert signals > 50


def test_delays_agree_with_a_prospective_scan_after_each_period():
    schedule = Schedule(start=9, follow_up=3, max_duration=2, period_cases=25)
    study, _ = watch(schedule, risk=2.2, replications=1999, windows=["circular"])
    series = study.simulate(range(60))
    scans, found = study.detect("circular", series)
    rules = Rules("high", 2, like_satscan=True)
    limits = {"max_regions": SIZE, "max_share": None, "rules": rules}
    lay_out = partial(build_windows, XY, adjacency=None, window="circular", **limits)
    compared = 0
    for cases, first, regions in zip(series, scans, found, strict=True):
        for scan in range(3 if first < 0 else first + 1):
            expected = np.outer(PEOPLE, schedule.lengths[: scan + 3])
            so_far = Cells.of(cases[:, : scan + 3].astype(float))
            record = Record(expected.shape, so_far, Exposure.of(expected))
            top = TimeScan(record, lay_out, Durations(True, 2)).scan(999, 0, 1).clusters[0]
            if 0.03 < top.p_value < 0.075:  # too close to call, for two sets of null maps
                continue
            compared += 1
            assert (scan == first) == (top.p_value <= 0.05 and np.isin(SPOT, top.regions).any())
            if scan == first:
                assert np.flatnonzero(regions).tolist() == top.regions.tolist()
    assert compared > 80 and len(set(scans.tolist())) == 4


@pytest.mark.parametrize("cases", [3, 40])
def test_false_alarms_keep_to_alpha_and_noise_raises_them(cases):
    schedule = Schedule(start=12, follow_up=4, max_duration=3, period_cases=cases)
    *_, tables = watch(schedule)[0].grow(["circular", "flexible"], 400)
    for table in tables:
        rate, error = table.alarm_rate
        # Few cases give few distinct ratios, and ties make a test cautious.
        assert (0.03 if cases < 5 else 0.05 - 3 * error) < rate < 0.05 + 3 * error
        assert table.figures(52)["false_alarms_a_year"].value == pytest.approx(52 * rate)
    if cases > 5:
        *_, [noisy] = watch(schedule, noise=0.5)[0].grow(["circular"], 200)
        assert noisy.alarm_rate.value > 0.15


def test_series_have_the_planted_risk_from_the_start_on():
    schedule = Schedule(start=10, follow_up=2, max_duration=3, period_cases=30)
    seen = watch(schedule)[0].simulate(range(400)).sum(axis=0)
    expected = 400 * 30 * np.outer(SHARE, [7, 1, 1, 1, 1])
    expected[SPOT, -2:] *= 3
    assert stats.chi2.sf(((seen - expected) ** 2 / expected).sum(), seen.size) > 0.01


def test_a_table_counts_the_trials_whatever_the_steps_and_workers():
    schedule, tests = Schedule(6, 2, 2, 40), ["circular", "flexible", "annealing"]
    whole, _ = watch(schedule, replications=39, windows=tests)
    *_, tables = whole.grow(tests, 20)
    in_parts, _ = watch(schedule, replications=39, windows=tests)
    with ThreadPoolExecutor(3) as pool:
        *_, early = in_parts.grow(tests, 7, executor=pool)
        *_, resumed = in_parts.grow(tests, 20, executor=pool, start=early)
    for test, table, other in zip(tests, tables, resumed, strict=True):
        for name in ("counts", "delays", "alarms", "detections"):
            assert np.array_equal(getattr(table, name), getattr(other, name))
        scans, found = whole.detect(test, whole.simulate(range(20)))
        delays = scans[scans >= 0] + 1
        assert table.found_by.tolist() == [(delays <= k).sum() / 20 for k in (1, 2)]
        assert table.mean_delay.value == pytest.approx(delays.mean())
        exact = (found == np.isin(np.arange(16), SPOT)).all(axis=1)
        assert table.joint_power.value == pytest.approx(exact.mean())
