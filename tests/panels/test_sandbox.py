import ipywidgets
import numpy as np
import pytest

import geostat_widgets as gw
from geostat_widgets import core
from geostat_widgets.models._live import Engine
from geostat_widgets.views._kit.bound import descendants

TRUTH = core.Variogram("Exp", 0.2, 2, 80)


@pytest.fixture
def sandbox():
    panel = gw.Sandbox(TRUTH, seed=4)
    yield panel
    panel.close()


def press(panel, label):
    buttons = [w for w in descendants(panel) if isinstance(w, ipywidgets.Button)]
    [button] = [button for button in buttons if button.description == label]
    button.click()


def on_screen(panel):
    return " ".join(w.value for w in descendants(panel) if isinstance(getattr(w, "value", 0), str))


@pytest.mark.parametrize("revealed", [False, True])
def test_no_number_of_samples_is_an_error(sandbox, revealed):
    model = sandbox.model
    for fold in descendants(sandbox):
        if isinstance(fold, ipywidgets.ToggleButton) and fold.description == "By hand":
            fold.value = True
    model.update(revealed=revealed, layer="error" if revealed else "std", directions=(0, 90))
    for point in [(0, 0), (1000, 1000), (0, 1000), (20, 0), (50, 0), (300, 40), (500, 500)]:
        assert not Engine.of(model).scheduler.status.errors
        model.sample_at([point])
    press(sandbox, "+50 at random")
    assert len(model.samples) == 57 and not Engine.of(model).scheduler.status.errors
    press(sandbox, "Clear")
    assert len(model.samples) == 0 and not Engine.of(model).scheduler.status.errors


def test_samples_and_scores_are_those_of_the_core(sandbox):
    model = sandbox.model
    model.sample_at_random(60)
    xy, rows = model.data.get_coordinates().to_numpy(), list(model.sampled)
    field = 10 + core.random_field(xy, TRUTH, seed=4)
    np.testing.assert_array_equal(model.samples["value"], field[rows])
    for score, variogram in ((model.score, model.variogram), (model.true_score, TRUTH)):
        kriged = core.krige(xy[rows], field[rows], variogram, np.delete(xy, rows, axis=0))
        error = kriged.mean - np.delete(field, rows)
        assert score.rmse == pytest.approx(np.sqrt(np.mean(error**2)))
        within = np.abs(error) < 1.96 * np.sqrt(kriged.variance)
        assert score.coverage == pytest.approx(within.mean(), abs=2e-4)


def test_the_samples_give_the_same_fit_in_the_kriging_model(sandbox):
    sandbox.model.sample_at_random(80)
    again = gw.KrigingModel(sandbox.model.samples, cutoff=600, width=40)
    assert again.variogram.range == pytest.approx(sandbox.model.variogram.range)


def test_the_truth_stays_hidden_until_it_is_revealed(sandbox):
    model = sandbox.model
    model.sample_grid(8)
    assert ">Exp</td>" not in on_screen(sandbox) and "truth" not in model.surface.titles
    press(sandbox, "Reveal the truth")
    assert ">Exp</td>" in on_screen(sandbox) and model.layer == "truth"
    surface = model.surface
    np.testing.assert_allclose(surface["error"], surface["prediction"] - surface["truth"])
    before = model.samples
    press(sandbox, "New field")
    assert (model.revealed, model.layer, model.seed) == (False, "prediction", 5)
    assert model.samples.geometry.equals(before.geometry)
    assert (model.samples["value"] != before["value"]).all()


def test_a_cell_is_sampled_once_and_a_seed_gives_the_same_cells(sandbox):
    model = sandbox.model
    model.sample_at([(12, 13), (18, 11)])
    assert model.samples.get_coordinates().to_numpy().tolist() == [[15, 15]]
    model.sampled = ()
    model.sample_at_random(30)
    at_once, model.sampled = model.sampled, ()
    for _ in range(3):
        model.sample_at_random(10)
    assert model.sampled == at_once and len(at_once) == 30


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (lambda model: model.sample_at([(1001, 5)]), "Sample within it"),
        (lambda model: model.sample_at_random(1001), "at most 1,000"),
        (lambda model: model.sample_grid(10**6), "at most 1,000"),
        (lambda model: model.update(truth="Sph"), "core.Variogram"),
        (lambda model: model.update(truth=core.Variogram("Sph", 0, 0, 1)), "sill above 0"),
        (lambda model: setattr(model, "transform", "log"), "no use for transform"),
        (lambda model: model.update(outline=gw.datasets.meuse_area()), "no use for outline"),
        (lambda model: model.save("sandbox.geostat"), "KrigingModel"),
    ],
)
def test_what_cannot_be_done_is_refused_and_changes_nothing(sandbox, action, words):
    before = sandbox.model.settings
    with pytest.raises(gw.DataError, match=words):
        action(sandbox.model)
    assert sandbox.model.settings == before


def test_closing_releases_every_widget():
    live = ipywidgets.widgets.widget._instances
    before = set(live)
    panel = gw.Sandbox()
    panel.model.sample_at_random(40)
    panel.model.revealed = True
    panel.model.sampled = ()
    panel.close()
    assert set(live) <= before
