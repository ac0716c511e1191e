import esda
import geopandas as gpd
import libpysal
import numpy as np
import pandas as pd
import pytest
import shapely

import geostat_widgets as gw
from geostat_widgets.core._messages import Caution, collecting_notices
from geostat_widgets.geodata._reading import Upload, limits
from geostat_widgets.geodata._weights import building, given_weights

VALUES = [3, 5, 2, 8, 1, 4, 6, 7.0]


def gwt(links, header="0 8 tracts GEOID"):
    return "\r\n".join([header, *(" ".join(map(str, link)) for link in links), ""]).encode()


@pytest.fixture
def tracts():
    boxes = [shapely.box(k, 0, k + 1, 1) for k in range(8)]
    return gpd.GeoDataFrame(
        {"GEOID": [f"9900{k + 1}" for k in range(8)], "v": VALUES}, geometry=boxes
    )


def chain(size=lambda i, j: 1):
    pairs = [(i, j) for i in range(1, 9) for j in (i - 1, i + 1) if 1 <= j <= 8]
    return gwt((99000 + i, 99000 + j, size(i, j)) for i, j in pairs)


@pytest.mark.filterwarnings("ignore:DBF relating", "ignore::geostat_widgets.DataNotice")
@pytest.mark.parametrize("content", [chain(), chain(lambda i, j: i / j)], ids=["equal", "unequal"])
def test_morans_i_equals_esdas(tracts, tmp_path, content):
    path = tmp_path / "tracts.gwt"
    path.write_bytes(content)
    stream = libpysal.io.open(str(path))
    weights = stream.read()
    stream.close()
    values = tracts.set_index("GEOID")["v"][weights.id_order]
    model = gw.AutocorrelationModel(tracts[::-1], "v")
    for source in (path, content):
        model.use_weights(source)
        assert model.moran.statistic == pytest.approx(esda.Moran(values, weights, permutations=0).I)


def test_an_area_that_the_file_never_names_is_an_island():
    content = gwt([("b", "c", 2), ("c", "b", "0,5")], "0 3 my layer CODE")
    for table in (pd.DataFrame({"code": list("abc")}), pd.DataFrame({"other": list("abc")})):
        with collecting_notices() as notices:
            found = given_weights(Upload("a", content), table)
        assert found.toarray().tolist() == [[0, 0, 0], [0, 0, 2], [0, 0.5, 0]]
        assert "1 area no neighbours: a" in notices[0]
    with pytest.raises(gw.DataError, match="not sure which rows"):
        given_weights(gwt([(1, 2, 1)], "3"), pd.DataFrame({"z": [7, 8, 9]}))


def test_links_to_self_repeated_or_of_no_weight_are_reported():
    links = [(0, 0, 1), (0, 1, 5), (0, 1, 2), (1, 0, 0)]
    with collecting_notices() as notices:
        found = given_weights(gwt(links, "2"), pd.DataFrame(index=range(2)))
    assert found.toarray().tolist() == [[0, 2], [0, 0]] and len(notices) == 3


def test_distances_in_place_of_weights_are_a_warning(tracts):
    content = gwt((99001 + i, 99001 + j, abs(i - j)) for i, j in np.argwhere(1 - np.eye(8)))
    with collecting_notices() as notices:
        given_weights(content, tracts, links_only=True)
        given_weights(chain(), tracts)
        assert not notices
        given_weights(content, tracts)
    (message,) = notices
    assert isinstance(message, Caution)
    assert (message.remedy.settings["weights"].toarray() == 1 - np.eye(8)).all()


def test_a_gal_file_with_each_area_on_one_line_is_no_gwt():
    for content, count in ((b"3\n0 1 1\n1 2 0 2\n2 1 1\n", 3), (b"2\n0 1 1\n1 1 0\n", 2)):
        assert given_weights(content, pd.DataFrame(index=range(count))).nnz == 2 * count - 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (chain()[:-4], "Line 15 of the GWT file"),
        (chain().replace(b"0 8", b"0 7"), "names 8 areas"),
        (chain(lambda i, j: -1), "negative"),
        (b"VERSION@10.1;UNIQUEID@ID\n\0\0", "SWM"),
    ],
)
def test_a_refusal_names_its_cause(tracts, content, cause):
    with pytest.raises(gw.DataError, match=cause):
        given_weights(content, tracts)


@pytest.mark.parametrize(("module", "limit"), [(limits, "MOST_BYTES"), (building, "MOST_LINKS")])
def test_limits_hold(tracts, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 10)
    with pytest.raises(gw.DataError, match="over the limit"):
        given_weights(chain(), tracts)
