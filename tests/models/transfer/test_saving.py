import datetime as dt
import io
import json
import pickle
import zipfile
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from pyproj import CRS

import geostat_widgets as gw
from geostat_widgets.geodata._reading import Upload, limits
from geostat_widgets.models._keeping import is_saved, saved_bytes

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
MANIFEST = "geostat-widgets.json"


@pytest.fixture(scope="module")
def saved():
    return saved_bytes(
        gw.KrigingModel(gw.datasets.meuse(), "zinc", outline=gw.datasets.meuse_area())
    )


def edited(content, change=lambda manifest: None, **replaced):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members[MANIFEST])
    change(manifest)
    result = io.BytesIO()
    with zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in (members | {MANIFEST: json.dumps(manifest)} | replaced).items():
            archive.writestr(name, member)
    return result.getvalue()


def shapes_in(manifest):
    return manifest["data"]["table"]["columns"][-1]


def test_the_file_of_version_1_still_gives_its_analysis():
    model = gw.load(Path(__file__).with_name("version-1.geostat"))
    assert (model.value, model.transform, model.cutoff, model.excluded) == (
        "zinc",
        "log",
        1500,
        (3,),
    )
    assert model.data["zinc"].tolist() == gw.datasets.meuse()["zinc"].tolist()
    assert (model.data.crs.to_epsg(), model.data.attrs["units"]["zinc"]) == (28992, "ppm")
    assert model.outline.geom_equals(gw.datasets.meuse_area()).all()
    assert not [notice for notice in model.notices if "release" in notice]


def test_every_kind_of_column_and_index_comes_back(assert_same):
    days = pd.date_range("2024-03-30", periods=4)
    columns = {
        0: np.float32([1.5, 2, -9999, 7]),
        ("a", 1): np.uint8([1, 2, 3, 4]),
        2.5: pd.array([1, None, 2**60 + 1, 4], dtype="Int64"),
        "flag": pd.array([True, None, False, True]),
        "code": ["01101", None, "東京", "nan"],
        "string": pd.array(["a", None, "", "\0"], dtype="string"),
        "class": pd.Categorical(["low", "high", None, "low"], ["low", "high", "x"], ordered=True),
        "day": days.as_unit("s").insert(1, pd.NaT)[:4],
        "zoned": days.tz_localize(ZoneInfo("Europe/Berlin")),
        "utc": days.tz_localize("UTC"),
        "span": days - days[0],
        "month": days.to_period("M"),
        "mixed": [dt.date(2024, 1, 2), Decimal("1.10"), b"\xff", {"a": [1, (2, float("inf"))]}],
        "other": gpd.points_from_xy(range(4), range(4), crs=4326),
        "where": gpd.points_from_xy([0, 900, 0, 900.1], [0, 0, 900, 800], [1, 2, 3, 4]),
    }
    index = pd.MultiIndex.from_arrays([[*"baab"], [9, 3, 3, 1]], names=["site", None])
    crs = CRS("+proj=tmerc +lat_0=36 +lon_0=139.8 +ellps=GRS80 +units=ft")
    data = gpd.GeoDataFrame(pd.DataFrame(columns).set_axis(index), geometry="where", crs=crs)
    data.attrs = {"units": {0: "µg"}}
    model = gw.KrigingModel(gw.read(data, sentinels="keep"), value=0)
    again = gw.load(saved_bytes(model))
    assert_same(again.data, model.data)
    assert again.data.attrs == model.data.attrs
    assert (again.data[0].min(), again.data["other"].crs, again.value) == (-9999, 4326, 0)


def test_saving_twice_gives_the_same_bytes_and_no_folder_names(tmp_path):
    gw.datasets.pm10().to_file(tmp_path / "stations.gpkg")
    model = gw.KrigingModel(tmp_path / "stations.gpkg", "pm10")
    model.save(tmp_path / "a.geostat")
    assert (tmp_path / "a.geostat").read_bytes() == saved_bytes(gw.load(tmp_path / "a.geostat"))
    assert tmp_path.name.encode() not in zipfile.ZipFile(tmp_path / "a.geostat").read(MANIFEST)
    assert is_saved(tmp_path / "a.geostat")
    assert not is_saved(tmp_path / "stations.gpkg")
    with pytest.raises(gw.DataError, match=r"gw\.load"):
        gw.read(tmp_path / "a.geostat")
    with pytest.raises(gw.DataError, match=r"gw\.read"):
        gw.load(tmp_path / "stations.gpkg")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: m.update(version=3, data=None), "newer release.*Upgrade"),
        (lambda m: m.update(version="1"), "damaged"),
        (lambda m: m.update(model="FutureModel"), "FutureModel.*Upgrade"),
        (lambda m: m.update(model="os.system"), "this release lacks"),
        (lambda m: m.update(model="read"), "this release lacks"),
        (lambda m: m.pop("settings"), "damaged"),
        (lambda m: m["settings"].update(cutoff=-1), "cutoff must be"),
        (lambda m: m["settings"].update(cutoff={"eval": "1"}), "damaged"),
        (lambda m: m["data"]["table"]["index"].update(range=[0, 10**12, 1]), "limit"),
        (lambda m: m["data"]["table"].update(attrs={"dict": [["units", 3]]}), "damaged"),
        (
            lambda m: m["data"]["table"]["columns"].__setitem__(
                1, m["data"]["table"]["columns"][0]
            ),
            "damaged",
        ),
    ],
)
def test_a_newer_or_altered_file_gets_a_message(saved, change, message):
    with pytest.raises(gw.DataError, match=message):
        gw.load(edited(saved, change))


def test_any_cut_or_flipped_byte_is_reported_or_harmless(saved):
    for at in range(0, len(saved), len(saved) // 40):
        with pytest.raises(gw.DataError, match=r"damaged|not a saved"):
            gw.load(saved[:at])
        try:
            model = gw.load(saved[:at] + bytes([saved[at] ^ 0xFF]) + saved[at + 1 :])
        except gw.DataError:
            continue
        assert saved_bytes(model) == saved


def test_unknown_settings_are_named_and_never_applied(saved):
    model = gw.load(edited(saved, lambda m: m["settings"].update(future=1, executor=2, data=3)))
    assert model.executor is None
    assert "(data, executor, future)" in model.notices[-1]


def test_size_limits_hold_for_loading_and_for_saving(saved, monkeypatch, tmp_path):
    model = gw.load(saved)
    for limit in ("MOST_BYTES", "MOST_UNZIPPED_BYTES"):
        with monkeypatch.context() as patch:
            patch.setattr(limits, limit, 5000)
            with pytest.raises(gw.DataError, match="over the limit"):
                gw.load(saved)
            with pytest.raises(gw.DataError, match="too large to save"):
                model.save(tmp_path / "a.geostat")
    assert not list(tmp_path.iterdir())


def test_a_pickled_array_is_not_unpickled(saved, monkeypatch):
    content = io.BytesIO()
    np.save(content, np.array([Decimal(1)] * 155), allow_pickle=True)
    monkeypatch.setattr(pickle, "load", pytest.fail)
    with pytest.raises(gw.DataError, match="damaged"):
        gw.load(edited(saved, **{"arrays/0.npy": content.getvalue()}))


def test_data_given_as_a_path_are_not_read(saved, tmp_path):
    gw.datasets.meuse().to_file(path := tmp_path / "private.gpkg")
    with pytest.raises(gw.DataError, match="damaged"):
        gw.load(edited(saved, lambda m: m.update(data=str(path))))


def test_an_uploaded_crs_cannot_name_a_file(saved, tmp_path):
    grid = f"+proj=longlat +ellps=bessel +nadgrids={(tmp_path / 'grid.gsb').as_posix()}"
    for crs in (grid, CRS(grid).to_wkt(), CRS(grid).to_json(), f"+init={tmp_path}/list:1"):
        with pytest.raises(gw.DataError, match="CRS"):
            gw.load(Upload("a", edited(saved, lambda m, crs=crs: shapes_in(m).update(crs=crs))))


def test_a_tile_server_is_kept_from_a_path_but_not_from_an_upload(saved, tmp_path):
    tiles = "tiles/{z}/{x}/{y}.png"
    (path := tmp_path / "a").write_bytes(
        edited(saved, lambda m: m["settings"].update(basemap=tiles))
    )
    assert gw.load(path).basemap == tiles
    uploaded = gw.load(Upload("a", path.read_bytes()))
    assert (uploaded.basemap, "tile server" in uploaded.notices[-1]) == ("street", True)


def test_a_users_subclass_is_saved_as_the_model_that_it_extends():
    class Mine(gw.KrigingModel):
        pass

    assert type(gw.load(saved_bytes(Mine(gw.datasets.pm10())))) is gw.KrigingModel
