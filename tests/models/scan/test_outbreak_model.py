import asyncio

import numpy as np
import pandas as pd
import pytest

import geostat_widgets as gw
from geostat_widgets.core._outbreak import Surveillance
from geostat_widgets.figures._choosing import compose
from geostat_widgets.models._live import Engine
from geostat_widgets.models._power import Study

QUICK = {"max_regions": 4, "trials": 60, "replications": 99, "follow_up": 3, "max_duration": 2}


@pytest.fixture
def model(squares):
    planted = {"hotspots": [[6, 7]], "outbreak_start": 10, "period_cases": 40}
    return gw.PowerModel(squares, population="people", **planted, **QUICK)


def test_a_greater_risk_is_found_more_often_and_sooner_at_the_same_false_alarms(model):
    model.relative_risks = 2
    faint = model.timeliness
    model.relative_risks = 6
    strong = model.timeliness
    assert (faint.detection < 0.8).all() and (strong.detection == 1).all()
    assert (strong.delay < 1.1).all() and (faint.delay > 1.5).all()
    assert faint.false_alarms_a_year.equals(strong.false_alarms_a_year)
    assert model.delays.index.tolist() == [1, 2, 3]
    assert model.delays.loc[3].tolist() == model.summary.usual_power.tolist()
    assert strong.extended_power.equals(model.summary.extended_power)
    assert model.detection.found_circular[["g", "h"]].min() > 0.8


def test_the_unit_of_time_and_the_penalties_need_no_new_trials(model):
    tables = model.tables
    model.update(time_unit="day", w_minus=1, w_plus=1)
    assert model.tables is tables
    assert np.allclose(model.timeliness.false_alarms_a_year, 365.25 * model.false_alarms.rate)
    assert model.timeliness.extended_power.tolist() == model.summary.joint_power.tolist()


def test_an_outbreak_is_saved_exported_and_written_as_code(model, tmp_path):
    model.save(tmp_path / "study.geostat")
    assert gw.load(tmp_path / "study.geostat").timeliness.equals(model.timeliness)
    model.export(tmp_path / "delays.csv", "Delays")
    delays = pd.read_csv(tmp_path / "delays.csv", index_col="delay")
    assert np.allclose(delays[model.delays.columns], model.delays)
    scope = {}
    exec(model.to_python().replace("gw.PowerPanel(model)", ""), scope)
    assert scope["model"].timeliness.equals(model.timeliness)
    model.outbreak_start = None
    assert model.timeliness is None and model.delays is None


def test_a_cancelled_study_keeps_its_trials_and_goes_on(model, watch, monkeypatch):
    whole = gw.PowerModel(model.data, **model.settings).timeliness
    simulate, firsts = Surveillance.simulate, []

    def interrupted(self, trials, outbreak):
        firsts.append(trials.start)
        if len(firsts) == 3:
            model.cancel()
        return simulate(self, trials, outbreak)

    async def cancel_then_run():
        shown, scheduler = watch(model, Study.shown), Engine.of(model).scheduler
        assert scheduler.settle(60)
        assert shown[-1].state == "cancelled" and 0 < shown[-1].trials < 60
        model.run()
        assert scheduler.settle(60) and shown[-1].state == "done"

    monkeypatch.setattr(Surveillance, "simulate", interrupted)
    asyncio.run(cancel_then_run())
    assert model.timeliness.equals(whole) and firsts.count(0) == 2


def test_one_drawn_series_holds_the_cases_since_the_start(model):
    drawn = model.drawn
    assert drawn.expected.sum() == pytest.approx(3 * 40)
    assert drawn.cases[["g", "h"]].sum() > 2 * drawn.expected[["g", "h"]].sum()


def test_a_drawn_maps_caption_counts_regions_and_not_rows(squares):
    twice = pd.concat([squares, squares], ignore_index=True)
    settings = {"hotspots": [[6, 7, 26, 27]], "relative_risks": 20, "layer": "trial", **QUICK}
    model = gw.PowerModel(twice, population="people", **settings)
    assert "Circular: 2 of 2 true regions" in compose(model).caption


def test_what_an_outbreak_cannot_do_is_said(model):
    model.add_test("Mine", lambda cases: None)
    assert list(model.tables) == ["circular", "flexible"]
    assert any("leaves out Mine" in notice for notice in model.notices)
    with pytest.raises(gw.DataError, match=r"outbreak_start must be .* at least 2"):
        model.outbreak_start = 1
    model.overdispersed = True
    with pytest.raises(gw.DataError, match="cannot allow for overdispersion"):
        _ = model.timeliness
    model.published = "A"
    assert model.outbreak_start is None and model.summary.joint_power.circular == 0.738


@pytest.mark.parametrize("cases", [0.01, 1e8])
def test_the_shortest_baseline_works_with_hardly_any_cases_or_very_many(model, cases):
    model.update(outbreak_start=2, period_cases=cases, trials=20, max_duration=50)
    assert model.timeliness.detection.tolist() == [float(cases > 1)] * 2
