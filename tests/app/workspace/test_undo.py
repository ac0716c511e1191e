import pytest

from geostat_widgets.models._keeping import differing
from geostat_widgets.views._kit.bound import descendants

pytestmark = pytest.mark.usefixtures("no_views")


def state(board):
    analyses = board._workspace.shown.analyses
    return board._chooser.value, {title: one.model.settings for title, one in analyses.items()}


def test_every_kind_of_step_is_taken_back_and_made_again(explore, soil, towns):
    board = explore(soil, "lead")
    kriging = board.model
    board.show("Autocorrelation")
    states = [state(board)]
    for step in (
        lambda: kriging.update(threshold=90),
        lambda: kriging.exclude(3),
        lambda: kriging.update(nugget=2),
        kriging.autotune,
        lambda: board.model.update(value="cadmium"),
        lambda: board.load(towns),
        lambda: board.model.update(classes=7),
    ):
        step()
        states.append(state(board))
        assert states[-1] != states[-2]
    for earlier in [*states[-2::-1], states[0]]:
        board.undo()
        assert state(board) == earlier
    assert "Your data (2)" not in board._chooser.options
    for later in [*states[1:], states[-1]]:
        board.redo()
        assert state(board) == later


def test_a_new_change_ends_redo_and_a_selection_is_no_step(explore, soil):
    board = explore(soil, "lead")
    model = board.model
    model.family = "Gau"
    model.selected = [1, 2]
    board.undo()
    assert model.family == "Sph"
    model.selected = [5]
    assert board._workspace.history.offers.redo == "the change of family"
    model.family = "Cir"
    board.redo()
    assert model.family == "Cir"


def test_undo_reaches_a_tab_that_was_opened_since(explore, soil):
    board = explore(soil, "lead")
    board.model.exclude(3)
    board.show("Autocorrelation")
    moran = board.model
    board.undo()
    assert board.model.excluded == moran.excluded == ()
    board.redo()
    assert board.model.excluded == moran.excluded == (3,)


def test_a_drag_is_one_step_with_the_values_that_come_after_its_end(explore, soil, from_page):
    board = explore(soil, "lead")
    model, first = board.model, board.model.settings
    page = next(part for part in descendants(board) if type(part).__name__ == "_Gestures")
    for event in ("press", 50, 55, "release", 60, "press", 70, "release", "move on", 80):
        from_page(page, did=event) if isinstance(event, str) else model.update(cutoff=event)
    assert [board.undo() or model.cutoff for _ in range(2)] == [70, 60]
    board.undo()
    assert not differing(first, model.settings)
