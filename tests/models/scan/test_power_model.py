import asyncio

import numpy as np
import pandas as pd
import pytest

import geostat_widgets as gw
from geostat_widgets.core._scan import Experiment, RunTime
from geostat_widgets.models._live import Engine
from geostat_widgets.models._power import Planting, Study

QUICK = {"hotspots": [[6, 7]], "total_cases": 80, "trials": 100, "replications": 99}


@pytest.mark.parametrize(
    ("preset", "figures"),
    [  # I(0,0), I(1,1), I(1,0), Q(1), Q(½) of an independent implementation
        ("A", [[0.98, 0.47, 0.88, 0.80, 0.88], [0.98, 0.15, 0.85, 0.36, 0.65]]),
        ("C", [[0.91, 0.00, 0.30, 0.53, 0.62], [0.95, 0.09, 0.58, 0.51, 0.73]]),
    ],
)
def test_presets_land_near_the_known_powers(tokyo, preset, figures):
    model = gw.PowerModel(tokyo.iloc[::-1], trials=4000)
    model.use_preset(preset)
    powers = model.summary[["usual_power", "joint_power", "marginal_power"]]
    assert model.preset == preset
    assert np.c_[powers, model.profiles.loc[[1, 0.5]].T] == pytest.approx(
        np.array(figures), abs=0.03
    )
    assert model.detection.found_circular.notna().sum() == 103


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_flexible_wins_at_every_r_on_the_bent_hot_spot(tokyo, seed):
    model = gw.PowerModel(tokyo, preset="bent", trials=300, replications=499, seed=seed)
    circular, flexible = model.tables.values()
    for r in np.linspace(0, 1, 21):
        error = circular.profile_error(r) + flexible.profile_error(r)
        assert flexible.profile(r) - circular.profile(r) > 3 * error
    share = tokyo.expected.iloc[list(model.hotspots[0])].sum() / tokyo.expected.iloc[159:].sum()
    assert model.total_cases == round(200 * (1 + 2 * share))


def test_a_script_keeps_hot_spot_c_also_on_a_part_of_tokyo(tokyo):
    west = tokyo[tokyo.code.astype(str) > "13110"]
    assert gw.PowerModel(tokyo).preset == gw.PowerModel(west).preset == "C"
    with pytest.raises(gw.DataError, match="lie in Tokyo"):
        gw.PowerModel(west, preset="bent")


def test_published_tables_give_every_published_value_on_any_data(reference, squares):
    model = gw.PowerModel(squares)
    for entry in reference("extended_power_tables")["tables"]:
        model.published = entry["cluster"]
        assert model.tables[entry["window"]].counts.tolist() == entry["counts"]
        for row in entry["extended_power"]:
            model.update(w_minus=row["w_minus"], w_plus=row["w_plus"])
            power = model.summary.extended_power[entry["window"]]
            cells = model.distribution.query("test == @entry['window']")
            assert power == pytest.approx(row["value"], abs=5e-4)
            assert power == pytest.approx((cells.probability * cells.weight).sum())


def test_published_profiles_of_hot_spot_c_put_the_right_test_ahead(tokyo):
    model = gw.PowerModel(tokyo, published="A")
    assert model.preset == "A"
    assert model.crossings.empty
    model.published = "C"
    assert model.preset == "C"
    assert (model.profiles.flexible > model.profiles.circular).all()
    model.toggle(200)
    assert (model.published, model.preset) == (None, None)


def test_crossing_names_who_is_ahead_on_either_side(tokyo):
    model = gw.PowerModel(tokyo)
    [crossing] = model.crossings.itertuples()
    lead = model.profiles[crossing.before] - model.profiles[crossing.after]
    assert ((lead > 0) == (lead.index < crossing.r)).all()


def test_power_with_no_raised_risk_is_alpha(squares):
    model = gw.PowerModel(squares, hotspots=[[6]], relative_risks=1, total_cases=900, trials=3000)
    assert model.summary.usual_power.tolist() == pytest.approx([0.05, 0.05], abs=0.012)


@pytest.mark.parametrize("name", ["nc_sids", "ny_leukemia"])
def test_other_data_open_on_a_design_worth_looking_at(name):
    model = gw.PowerModel(getattr(gw.datasets, name)(), tests="circular", replications=199)
    assert 0.8 < model.summary.usual_power["circular"] < 0.99


def test_penalties_keep_their_order_and_simulate_nothing(squares):
    model = gw.PowerModel(squares, **QUICK)
    tables = model.tables
    assert model.penalties == (0.5, 0.25)
    for name, value, penalties in [
        ("w_plus", 0.8, (0.8, 0.8)),
        ("w_minus", 0.4, (0.4, 0.4)),
        ("l0", 10, (0.4, 0.1)),
        ("l0", 2, (0.5, 0.5)),
        ("w_plus", 0, (0.5, 0)),
        ("w_plus", 1, (1, 1)),
    ]:
        setattr(model, name, value)
        assert model.penalties == penalties
    assert model.l0 == 1
    assert model.summary.extended_power.tolist() == model.summary.joint_power.tolist()
    assert model.tables is tables


def test_clicks_plant_several_clusters_each_with_its_risk(squares):
    model = gw.PowerModel(squares, **QUICK | {"hotspots": []})
    assert any("No true cluster" in text for text in model.notices)
    for row in (0, 1, 2, 1):
        model.toggle(row)
    model.plant(relative_risk=8)
    model.toggle(19)
    assert (model.hotspots, model.relative_risks) == (((0, 2), (19,)), (3, 8))
    assert model.tables["circular"].true_size == 3
    assert model.detection.found_circular["t"] > 0.9
    assert model.detection.hotspot[["a", "b", "t"]].tolist() == [1, 0, 2]


def test_planting_alone_numbers_the_hot_spots_and_gives_each_a_risk(squares):
    planting = Planting.alone(squares, hotspots=[[1]], relative_risks=2)
    planting.plant([0, 3], 5)
    assert (planting.numbers()[:4].tolist(), planting.risks) == ([2, 1, 0, 2], (2, 5))


def test_own_test_sees_and_names_the_rows_of_the_data(squares):
    seen = []

    def fullest(cases):
        seen.append(cases)
        return [cases.argmax()]

    model = gw.PowerModel(squares, **QUICK, excluded=[0, 1], tests=[])
    model.add_test("fullest", fullest)
    assert model.summary.usual_power.to_dict() == {"fullest": 1}
    maps = np.array(seen)
    assert maps.shape == (100, 20)
    assert not maps[:, :2].any()
    shares = np.bincount(maps.argmax(axis=1), minlength=20) / 100
    assert model.detection.found_fullest.fillna(0).tolist() == shares.tolist()
    model.add_test("stray", lambda cases: [0])
    with pytest.raises(gw.DataError, match="leaves out"):
        _ = model.tables


def test_one_map_marks_false_positives_and_negatives(squares):
    model = gw.PowerModel(squares, **QUICK, excluded=[0], own_tests={"mine": lambda cases: [7, 8]})
    model.draw()
    first = model.drawn
    assert first.cases.sum() == 80
    assert first.found_mine["f":"i"].tolist() == [
        "true negative",
        "false negative",
        "true positive",
        "false positive",
    ]
    assert pd.isna(first.found_mine["a"])
    model.draw()
    assert (model.trial, model.layer) == (1, "trial")
    assert not model.drawn.cases.equals(first.cases)


def test_cancel_keeps_the_trials_done_and_run_goes_on_from_them(squares):
    calls = []

    def counting(cases):
        calls.append(1)
        if len(calls) == 30:
            model.cancel()
        return [cases.argmax()]

    async def cancel_then_run():
        shown = []
        Engine.of(model).scheduler.watch([Study.shown.cell(Engine.of(model))], shown.append)
        assert Engine.of(model).scheduler.settle(60)
        kept = shown[-1].tables["circular"]
        assert shown[-1].state == "cancelled"
        assert 0 < kept.trials < 30
        assert model.tables["circular"].trials == kept.trials
        assert any(f"after {kept.trials} of 100 trials" in text for text in model.notices)
        shorter = gw.PowerModel(squares, **QUICK | {"trials": kept.trials})
        assert kept.counts.tolist() == shorter.tables["circular"].counts.tolist()
        model.run()
        assert Engine.of(model).scheduler.settle(60)
        assert len(calls) == 30 + 100 - kept.trials

    model = gw.PowerModel(squares, **QUICK, own_tests={"mine": counting})
    asyncio.run(cancel_then_run())
    whole = gw.PowerModel(squares, **QUICK).tables["flexible"]
    assert model.tables["flexible"].counts.tolist() == whole.counts.tolist()
    assert model.tables["flexible"].detections.tolist() == whole.detections.tolist()


def test_views_wait_for_run_after_a_change_and_before_a_long_study(squares, monkeypatch, watch):
    model = gw.PowerModel(squares, **QUICK)
    shown = watch(model, Study.shown)
    assert shown[0].trials < shown[-3].trials < shown[-1].trials == 100
    model.toggle(8)
    assert (shown[-1].state, shown[-1].tables) == ("waiting", {})
    model.run()
    assert shown[-1].tables["flexible"].true_size == 3

    monkeypatch.setattr(Experiment, "run_time", lambda *_: RunTime(11_000, False))
    model = gw.PowerModel(squares, **QUICK)
    assert any("takes about 3 hours" in text for text in model.notices)
    shown = watch(model, Study.shown)
    assert (shown[-1].state, shown[-1].tables) == ("waiting", {})
    model.run()
    assert shown[-1].tables["flexible"].trials == 100


def test_settings_give_the_same_analysis_and_every_export_is_a_table(squares):
    model = gw.PowerModel(squares, **QUICK, totals="poisson", l0=5, prior=(2, 5), max_share=0.3)
    twin = gw.PowerModel(model.data, **model.settings)
    assert twin.settings == model.settings
    for name in (result.name for result in model._exports.values()):
        if name in ("timeliness", "delays"):
            assert getattr(model, name) is None
            continue
        assert len(getattr(model, name))
        pd.testing.assert_frame_equal(getattr(twin, name), getattr(model, name))
    assert model.detection.index.equals(squares.index)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"hotspots": [6, 7]}, "list of lists"),
        ({"hotspots": [[20]]}, "from 0 to 19"),
        ({"hotspots": [[1, 2], [2]]}, r"overlap \(c\)"),
        ({"excluded": [6]}, r"left out \(g\)"),
        ({"relative_risks": [2, 3]}, "one per hot spot"),
        ({"relative_risks": 0}, "above 0"),
        ({"total_cases": 20.5}, "whole number"),
        ({"alpha": 0.001}, "no p-value can reach"),
        ({"tests": [len]}, "use add_test"),
        ({"tests": []}, "no test"),
        ({"own_tests": {"circular": len}}, "no window has"),
        ({"w_minus": 0.2, "w_plus": 0.5}, "w_plus <= w_minus"),
        ({"w_minus": 0.2, "l0": 2}, "w_plus <= w_minus"),
        ({"prior": (0, 1)}, "above 0"),
        ({"preset": "A"}, "lie in Tokyo"),
        ({"preset": "B"}, "one of A, C"),
    ],
)
def test_bad_designs_name_their_cause(squares, settings, message):
    with pytest.raises(gw.DataError, match=message):
        _ = gw.PowerModel(squares, **QUICK | settings).summary
