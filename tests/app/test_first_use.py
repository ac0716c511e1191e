"""What a newcomer sees after bringing a file, or wandering between the panels."""

import numpy as np
import pandas as pd
import pytest

import geostat_widgets as gw
from geostat_widgets.geodata._export import to_bytes
from geostat_widgets.models._live import Engine
from geostat_widgets.models._variable import Areas
from geostat_widgets.views._kit.bound import descendants


def described(widget, description):
    return next(w for w in descendants(widget) if getattr(w, "description", "") == description)


@pytest.fixture
def wells():
    random = np.random.default_rng(0)
    table = pd.DataFrame(random.uniform(1, 90, (40, 3)), columns=["x", "y", "Nitrate (mg/l)"])
    board = gw.explore(table.to_csv(index=False).encode(), "Nitrate (mg/l)")
    yield board
    board.close()


def test_a_unit_in_a_header_is_written_once(wells):
    assert Engine.of(wells.model).dataset.titled(wells.model.value) == "Nitrate (mg/l)"


def test_a_concentration_is_not_taken_for_a_count_of_events(wells):
    wells.show("Point pattern")
    assert wells.model.weights is None


@pytest.mark.parametrize(("name", "offered"), [("meuse", []), ("pm10_daily", ["date"])])
def test_only_dates_are_offered_as_the_time(name, offered):
    controls = gw.views.TimeControls(gw.KrigingModel(getattr(gw.datasets, name)()))
    assert [label for label, _ in described(controls, "Time column").options] == ["none", *offered]
    controls.close()


def test_other_mergers_leave_the_other_panels_their_data():
    board = gw.explore(gw.datasets.tokyo_mortality())
    board.show("Change zones")
    before = board.model
    described(board.panel, "Merge anew").click()
    assert not board.model.data.geometry.equals(before.data.geometry)
    board.show("Areas")
    assert (described(board, "Data").value, len(board.model.data)) == ("Tokyo mortality", 262)
    board.close()


def test_areas_without_a_name_of_their_own_are_told_apart_by_their_code():
    tracts = gw.datasets.ny_leukemia()
    names = Areas.of(gw.AreaModel(tracts, "Cases")).names
    assert len(set(names)) == len(tracts)
    assert names[80] == "36017990800" and names[0] == f"Binghamton city ({tracts.AREAKEY[0]})"


def test_areas_with_no_names_get_a_place_in_a_csv():
    counties = gw.datasets.nc_sids()[["BIR74", "geometry"]]
    found = gw.read(to_bytes(counties, "a.csv"), crs=counties.crs)
    assert counties.contains(found.geometry).all()
