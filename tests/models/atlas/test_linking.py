import pytest

import geostat_widgets as gw
from geostat_widgets.models._live import Engine
from geostat_widgets.models._variable import Variable


@pytest.fixture
def pair():
    atlas = gw.AreaModel(gw.datasets.tokyo_mortality(), "elderly", groups="Tokyo")
    tests = gw.AutocorrelationModel(atlas.data)
    atlas.link(tests)
    return atlas, tests


def test_variable_groups_and_selection_pass_both_ways(pair):
    atlas, tests = pair
    assert (tests.value, tests.denominator, tests.groups) == ("elderly", None, ("Tokyo",))
    tests.update(value="deaths", denominator="expected", groups=(), clicked=3)
    assert (atlas.value, atlas.denominator, atlas.clicked) == ("deaths", "expected", 3)
    atlas.select_between(1.2, 9)
    assert tests.selected == atlas.selected != ()
    atlas.layer = "residual"
    assert tests.layer == "local_moran"


def test_a_partner_never_sees_half_a_change(pair, monkeypatch):
    atlas, tests = pair
    seen = []
    monkeypatch.setattr(
        Engine.of(tests).scheduler, "wake", lambda changed: seen.append(Variable.of(tests).title)
    )
    atlas.update(value="deaths", denominator="expected", per=100)
    atlas.value = "unemployment"
    assert seen == ["deaths per 100 expected", "unemployment"]


@pytest.mark.parametrize("end", ["unlink", "close"])
def test_a_link_can_be_ended(pair, end):
    atlas, tests = pair
    getattr(tests, end)()
    atlas.value = "deaths"
    assert tests.value == "elderly"


def test_other_rows_cannot_be_linked(pair):
    atlas, _ = pair
    backwards = atlas.data.iloc[::-1].reset_index(drop=True)
    with pytest.raises(gw.DataError, match="same rows"):
        atlas.link(gw.AreaModel(backwards))
    with pytest.raises(gw.DataError, match="not a GeoDataFrame"):
        atlas.link(backwards)
