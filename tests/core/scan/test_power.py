from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import beta

from geostat_widgets import datasets
from geostat_widgets.core import PowerTable, power_study, scan
from geostat_widgets.core._messages import DataError
from geostat_widgets.core._scan import Experiment
from geostat_widgets.geodata._power_presets import PRESETS, STUDY_ROWS
from geostat_widgets.geodata._power_tables import published_power_tables

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.core._messages.DataNotice")

PAPER = published_power_tables().tables


@pytest.fixture(scope="module")
def tokyo(reference_map):
    xy, _, expected, links = reference_map("tokyo_kanagawa")
    return xy, expected, links


def test_published_tables_give_the_published_powers(reference):
    for entry in reference("extended_power_tables")["tables"]:
        table = PAPER[entry["cluster"]][entry["window"]]
        assert table.counts.tolist() == entry["counts"]
        for row in entry["extended_power"]:
            power = table.extended_power(row["w_minus"], row["w_plus"])
            assert power == pytest.approx(row["value"], abs=5e-4)
        assert table.profile([1, 0.5]) == pytest.approx(
            [row["value"] for row in entry["extended_power"][3:]], abs=5e-4
        )


def test_powers_have_binomial_errors():
    table = PAPER["C"]["flexible"]
    for estimate, hits, trials in [
        (table.usual_power, 890, 1000),
        (table.joint_power, 138, 1000),
        (table.marginal_power, 850, 1000),
        (table.conditional_power, 850, 890),
    ]:
        p = hits / trials
        assert estimate == pytest.approx((p, np.sqrt(p * (1 - p) / trials)))
    assert np.isnan(PowerTable([[0, 0]], 5).conditional_power.value)


def test_profiles_cross_where_algebra_says():
    exact, loose = PowerTable([[0, 50]], 100), PowerTable([[0, 0], [0, 100]], 100)
    assert exact.crossings(loose) == pytest.approx([0.75])  # 0.5 = sqrt(1 - r)
    assert exact.crossings(exact) == ()


@pytest.mark.parametrize("prior", [(1, 1), (2, 5), (3, 1)])
def test_expected_power_integrates_the_profile(prior):
    table = PAPER["C"]["circular"]
    area, _ = quad(
        lambda r: table.extended_power(1 / 4, r / 4) * beta.pdf(r, *prior),
        0,
        1,
        points=4 / np.arange(5, 16),
        limit=500,
    )
    assert table.expected_power(*prior).value == pytest.approx(area, abs=1e-5)


def test_expected_cost_counts_silent_trials_as_missing_everything():
    table = PowerTable([[0, 1, 0], [0, 0, 0], [0, 0, 2]], 4)
    costs = 10 * np.array([1, 0.5, 0.5, 2])
    assert table.expected_cost(0.5, 10) == pytest.approx((costs.mean(), costs.std() / 2))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: PowerTable([[0, 0.5]], 1), "whole numbers"),
        (lambda: PowerTable([[0, 0, 1]], 1), "more true regions"),
        (lambda: PowerTable([[0, 2]], 1), "add up"),
        (lambda: PowerTable([1, 2], 9), "shape"),
        (lambda: PAPER["A"]["circular"].extended_power(0.2, 0.5), "w_plus <= w_minus"),
        (lambda: PAPER["A"]["circular"].profile(2), "between 0 and 1"),
    ],
)
def test_bad_tables_and_penalties_are_refused(call, message):
    with pytest.raises(DataError, match=message):
        call()


def test_presets_name_the_papers_municipalities():
    areas = datasets.tokyo_mortality()
    assert np.flatnonzero(areas.prefecture.isin(["Tokyo", "Kanagawa"])).tolist() == [*STUDY_ROWS]
    areas = areas.iloc[STUDY_ROWS]
    for key, names in [("A", "Nakano Suginami Nerima"), ("C", "Nakano Suginami Musashino Mitaka")]:
        spot = areas.iloc[PRESETS[key].regions]
        assert [name.split("-")[0] for name in spot["name"]] == names.split()
        share = spot.expected.sum() / areas.expected.sum()
        assert PRESETS[key].total_cases == round(200 * (1 + 2 * share))


@pytest.mark.parametrize(
    ("key", "window", "figures"),
    [  # from an independent implementation, in 4,000 trials
        ("A", "circular", [0.98, 0.47, 0.88, 0.80, 0.88]),
        ("A", "flexible", [0.98, 0.15, 0.85, 0.36, 0.65]),
        ("C", "circular", [0.91, 0.00, 0.30, 0.53, 0.62]),
        ("C", "flexible", [0.95, 0.09, 0.58, 0.51, 0.73]),
    ],
)
def test_presets_give_the_known_powers(tokyo, key, window, figures):
    preset = PRESETS[key]
    table = power_study(
        *tokyo,
        [preset.regions],
        [3],
        total_cases=preset.total_cases,
        window=window,
        trials=4000,
        seed=1,
    )
    powers = [table.extended_power(*w) for w in [(0, 0), (1, 1), (1, 0)]]
    assert [*powers, *table.profile([1, 0.5])] == pytest.approx(figures, abs=0.03)


@pytest.mark.parametrize(
    ("window", "totals"), [("circular", "fixed"), ("flexible", "fixed"), ("flexible", "poisson")]
)
def test_power_without_a_cluster_is_alpha(tokyo, window, totals):
    table = power_study(
        *tokyo, [[3]], [1], total_cases=50, window=window, totals=totals, trials=4000, seed=2
    )
    assert table.usual_power.value == pytest.approx(0.05, abs=0.012)  # 3 standard errors


@pytest.mark.parametrize("hotspots", [[[13, 14]], [[13, 14], [60, 61]]])
def test_a_trial_reports_what_a_scan_of_its_map_finds_significant(tokyo, hotspots):
    xy, expected, links = tokyo
    options = {"replications": 199, "seed": 4, "max_regions": 8}
    experiment = Experiment(*tokyo, hotspots, 3.5, total_cases=150, totals="poisson", **options)
    true = set(np.concatenate(hotspots))
    for number in range(15):
        trial = experiment.draw(["flexible"], number)
        clusters = scan(xy, trial.cases, expected, links, window="flexible", **options).clusters
        counted = clusters if len(hotspots) > 1 else clusters[:1]
        found = {k for cluster in counted if cluster.p_value <= 0.05 for k in cluster.regions}
        [finding] = trial.findings
        assert set(finding.regions) == found
        assert set(finding.false_positives) == found - true
        assert set(finding.false_negatives) == true - found


def test_growing_tables_equal_shorter_studies_on_any_executor(tokyo):
    design, options = (*tokyo, [[13, 14]], [3]), {"total_cases": 99, "replications": 39, "seed": 5}
    windows = ["circular", "flexible", "annealing"]
    steps = list(Experiment(*design, **options).grow(windows, 40))
    assert steps[0][0].trials < steps[-1][0].trials == 40
    with ThreadPoolExecutor(3) as executor:
        for window, table in zip(windows, steps[1], strict=True):
            alone = power_study(
                *design, **options, window=window, trials=table.trials, executor=executor
            )
            assert alone.counts.tolist() == table.counts.tolist()
            assert alone.detections.tolist() == table.detections.tolist()


def test_own_test_sees_the_drawn_maps_and_may_report_any_number_of_regions(tokyo):
    seen = []

    def first_twenty(cases):
        seen.append(cases)
        return range(20) if len(seen) % 2 else None

    design, options = (*tokyo, [[19, 20]], [2]), {"total_cases": 80, "seed": 6}
    table = power_study(*design, **options, window=first_twenty, trials=10)
    assert table.counts[19, 1] == table.counts.sum() == 5
    assert table.detection_frequency.tolist() == [0.5] * 20 + [0] * 83
    assert seen[7].tolist() == Experiment(*design, **options).draw([], 7).cases.tolist()


def test_poisson_totals_may_be_zero(tokyo):
    table = power_study(*tokyo, [[3]], [1], total_cases=1e-9, totals="poisson", trials=5, seed=1)
    assert table.usual_power.value == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"hotspots": []}, "must be a hot spot"),
        ({"hotspots": [1, 2]}, "list of row indices"),
        ({"hotspots": [[103]]}, "0 to 102, not 103"),
        ({"hotspots": [[1, 2], [2]]}, "overlap"),
        ({"relative_risks": [2, 3]}, "per hot spot"),
        ({"total_cases": 20.5}, "whole number"),
        ({"alpha": 5}, "give 0.05"),
        ({"replications": 9}, "no p-value can reach"),
        ({"window": lambda cases: [-1]}, "A test's answer"),
    ],
)
def test_bad_designs_are_refused(tokyo, change, message):
    design = {"hotspots": [[1]], "relative_risks": 2, "total_cases": 20}
    with pytest.raises(DataError, match=message):
        power_study(*tokyo, **design | change)
