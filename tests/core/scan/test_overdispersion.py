from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

from benchmarks import sizes_scan
from geostat_widgets import DataError, core
from geostat_widgets.core._messages import collecting_notices
from geostat_widgets.core._scan import build_windows
from geostat_widgets.core._scan.dispersion import Dispersion
from geostat_widgets.core._scan.noisy_null import noisy_maps

XY = np.indices((8, 8)).reshape(2, -1).T
PEOPLE = np.full(64, 200)
SPOT = [9, 10, 17, 18]


def noisy_counts(seed, risk=1.0, mean=15, noise=0.3):
    rng = np.random.default_rng(seed)
    return rng.poisson(mean * risk * (rng.gamma(noise**-2, noise**2, 64) if noise else np.ones(64)))


def scanned(cases, people=PEOPLE, **options):
    options = {"max_regions": 8, "replications": 39, "seed": 1, "max_clusters": 3} | options
    with collecting_notices() as notices:
        return core.scan(XY, cases, people, None, **options), notices


@pytest.mark.parametrize("model", ["poisson", "binomial"])
def test_noise_raises_false_alarms_and_a_warning_unless_it_is_allowed_for(model):
    plain, allowed, warned = [], [], []
    for seed in range(60):
        result, notices = scanned(noisy_counts(seed), model=model, seed=seed)
        plain.append(result.clusters[0].p_value <= 0.05)
        warned.append(any("overdispersion" in notice for notice in notices))
        result, notices = scanned(noisy_counts(seed), model=model, seed=seed, overdispersed=True)
        allowed.append(result.clusters[0].p_value <= 0.05)
        assert not any("overdispersion" in notice for notice in notices)
    assert np.mean(plain) > 0.6
    assert np.mean(warned) > 0.9
    assert sum(allowed) <= stats.binom.ppf(0.99, 60, 0.05)


def test_a_threefold_risk_is_still_found_and_only_p_values_change():
    risk, hits = np.where(np.isin(np.arange(64), SPOT), 3, 1), 0
    for seed in range(30):
        cases = noisy_counts(seed, risk)
        plain, top = (scanned(cases, overdispersed=on)[0].clusters[0] for on in (False, True))
        assert (top.regions.tolist(), top.llr) == (plain.regions.tolist(), plain.llr)
        hits += top.p_value <= 0.05 and np.isin(top.regions, SPOT).any()
    assert hits >= 27


def test_a_strong_cluster_does_not_hide_a_weaker_one():
    risk = np.ones(64)
    risk[SPOT], risk[[45, 46, 53, 54]] = 6, 3
    result, _ = scanned(noisy_counts(0, risk, noise=0), overdispersed=True, replications=199)
    found = np.concatenate([c.regions for c in result.clusters if c.p_value <= 0.05])
    assert np.isin(SPOT, found).all()
    assert np.isin([45, 46, 53, 54], found).any()
    assert result.noise < 0.2
    for cluster in result.clusters:
        assert cluster.p_value == (1 + (result.null_maxima >= cluster.llr).sum()) / 200


@pytest.mark.parametrize("risk", [1, 3])
@pytest.mark.parametrize("mean", [0.5, 15])
def test_clean_counts_are_seldom_warned_of(risk, mean):
    people = np.random.default_rng(0).lognormal(0, 1, 64)
    risks = people / people.mean() * np.where(np.isin(np.arange(64), SPOT), risk, 1)
    warned = [scanned(noisy_counts(s, risks, mean, 0), people, seed=s)[1] for s in range(60)]
    assert sum(map(bool, warned)) <= 6


@pytest.mark.parametrize("people", [np.inf, 64 * 50])
def test_null_maps_keep_the_total_and_have_the_variance_that_is_estimated_from_them(people):
    windows = build_windows(XY, np.ones(64), None, "circular", 2, people=people)
    maps, _ = noisy_maps(windows, 640, 0.16, 400, np.random.default_rng(0))
    assert set(maps.sum(axis=1)) == {640}
    law = stats.nbinom(1 / 0.16, 1 / 2.6) if people == np.inf else stats.betabinom(50, 4.8, 19.2)
    assert maps.var(axis=1, ddof=1).mean() == pytest.approx(law.var(), rel=0.04)
    estimates = Dispersion(np.full(64, 10.0), people).fitted(maps, np.zeros(maps.shape, bool))
    assert estimates.mean() == pytest.approx(0.16, rel=0.08)


@pytest.mark.parametrize(
    ("cases", "people", "model"),
    [
        (np.arange(64) % 5 == 0, np.ones(64), "binomial"),
        (np.full(64, 2), np.full(64, 2), "binomial"),
        (np.arange(64) % 3 // 2 * 2, np.full(64, 2), "binomial"),
        (np.arange(64) == 3, PEOPLE, "poisson"),
        (900 * (np.arange(64) % 30 == 0), PEOPLE, "poisson"),
        (np.arange(64) % 4 * 0.3, np.arange(64) % 4, "poisson"),
        (np.zeros(64), PEOPLE, "poisson"),
        (np.full(64, 3), PEOPLE, "poisson"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_degenerate_counts_give_finite_null_maxima(cases, people, model):
    for overdispersed in (False, True):
        result, _ = scanned(cases * 1.0, people, model=model, overdispersed=overdispersed)
        assert np.isfinite([*result.null_maxima, result.noise]).all()


def test_workers_change_nothing_and_a_word_is_no_switch():
    alone, _ = scanned(noisy_counts(0), overdispersed=True)
    with ThreadPoolExecutor(3) as pool:
        shared, _ = scanned(noisy_counts(0), overdispersed=True, executor=pool)
    assert shared.null_maxima.tolist() == alone.null_maxima.tolist()
    with pytest.raises(DataError, match="True or False"):
        scanned(noisy_counts(0), overdispersed="no")


@pytest.mark.parametrize("totals", ["fixed", "poisson"])
def test_a_power_study_shows_the_false_alarms_and_their_remedy(totals):
    def power(risk, **options):
        options |= {"total_cases": 960, "max_regions": 6, "trials": 300, "replications": 199}
        study = core.power_study(XY, PEOPLE, None, [SPOT], risk, noise=0.3, seed=1, **options)
        return study.usual_power.value

    assert power(1) > 0.6
    assert power(1, overdispersed=True, totals=totals) <= 0.07
    assert power(3, overdispersed=True, totals=totals) > 0.9


def test_noise_cannot_be_negative():
    with pytest.raises(DataError, match="noise must be a number from 0"):
        core.power_study(XY, PEOPLE, None, [SPOT], 3, total_cases=9, noise=-1)


@pytest.mark.parametrize("window", ["circular", "flexible", "annealing"])
def test_every_window_holds_its_size_after_the_button(monkeypatch, window):
    monkeypatch.setitem(sizes_scan.EFFORT, window, (4, 100, 199, 39))
    bench = sizes_scan.Bench(window, "poisson", sizes_scan.NOISY, quick=False)
    after, before, _ = bench.rates(sizes_scan.NOISY, 1, 100)
    assert before > 0.6
    assert after <= stats.binom.ppf(0.99, 100, 0.05) / 100
