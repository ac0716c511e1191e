import numpy as np
import pytest
from pytest import approx

import geostat_widgets as gw


@pytest.fixture
def model():
    return gw.AutocorrelationModel(gw.datasets.meuse())


def joins(model, figure):
    return model.grid_tests.loc[["bb", "ww", "bw"], figure].tolist()


def test_the_grid_gives_the_lectures_corrected_figures(model):
    assert joins(model, "statistic") == [10, 10, 4]
    assert joins(model, "expected") == approx([6, 6, 12])
    assert joins(model, "variance") == approx([11, 11, 6])
    model.fill_grid("chequered")
    assert joins(model, "statistic") == [0, 0, 24]
    assert model.grid_tests.loc["moran", ["statistic", "expected"]].tolist() == approx(
        [-1, -1 / 15]
    )
    model.grid_sampling = "non-free"
    assert joins(model, "expected") == approx([5.6, 5.6, 12.8])


def test_a_click_turns_one_cell(model):
    model.toggle_cell(0, 3)
    assert joins(model, "statistic") == [10, 8, 6]


def test_one_colour_has_counts_but_no_moran(model):
    model.grid = np.ones((5, 5), dtype=bool)
    assert joins(model, "statistic") == [40, 0, 0]
    assert "one colour" in model.grid_tests.meaning["moran"]


@pytest.mark.parametrize("grid", [[[0, 1], [1, 0]], [[0, 1, 2]] * 3, [[0, 1, 1], [0]], "black"])
def test_other_grids_are_refused(model, grid):
    with pytest.raises(gw.DataError, match="a square of 0"):
        model.grid = grid
