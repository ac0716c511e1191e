import subprocess
import sys
import warnings

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import geostat_widgets as gw
from geostat_widgets.geodata._reading import Upload, open_source
from geostat_widgets.geodata._roles import Roles, numeric_columns

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")


def said(frame):
    return " ".join(frame.attrs["notices"])


def test_a_layer_passes_through_as_a_copy():
    meuse = gw.datasets.meuse()[::-1]
    copy = gw.read(meuse)
    pd.testing.assert_frame_equal(copy, meuse)
    assert copy.attrs == meuse.attrs
    copy.loc[0, "zinc"] = 0
    assert meuse.loc[0, "zinc"] == 1022
    assert gw.read(meuse.geometry).geom_equals(meuse).all()


def test_a_frame_keeps_its_index_and_is_read_only_once():
    table = pd.DataFrame({"Lon": [5.5, None, 6], "LAT": [50, 51, 52], "z": ["<1", "2", "3"]})
    table.index = ["c", "a", "a"]
    before = table.copy()
    with pytest.warns(gw.DataNotice):
        frame = gw.read(table)
    pd.testing.assert_frame_equal(table, before)
    assert list(frame.index) == ["c", "a", "a"]
    assert list(frame.geometry) == [shapely.Point(5.5, 50), None, shapely.Point(6, 52)]
    assert frame.attrs["coordinates"] == ("Lon", "LAT")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        again = gw.read(frame)
    pd.testing.assert_frame_equal(again, frame)
    assert again.attrs == frame.attrs


def test_columns_are_chosen_by_label_then_by_number_from_one():
    table = pd.DataFrame({"a": [10], "B": [20], "c": [30]})
    assert gw.read(table, x=3, y="b").geometry[0] == shapely.Point(30, 20)
    assert gw.read(pd.DataFrame([[10, 20]]), x=0, y=1).geometry[0] == shapely.Point(10, 20)
    assert gw.read(gpd.GeoDataFrame(table), x=1, y=2).geometry[0] == shapely.Point(10, 20)
    with pytest.raises(gw.DataError, match="numbered 1 to 3"):
        gw.read(table, x=0, y=1)


def test_plain_x_and_y_have_no_crs_even_if_they_look_like_degrees():
    frame = gw.read(pd.DataFrame({"x": [139.7, 139.8], "y": [35.6, 35.7]}))
    assert frame.crs is None
    assert "crs=4326" in said(frame)
    assert not said(gw.read(pd.DataFrame({"x": [0.1, 9.5], "y": [0.2, 8.5]})))


def test_longitudes_may_run_to_360():
    frame = gw.read(pd.DataFrame({"lon": [179.5, 181, 359], "lat": [-17, -18, 0]}))
    assert (frame.geometry.x.tolist(), said(frame)) == ([179.5, 181, 359], "")


def test_impossible_latitudes_are_swapped_back_or_refused():
    table = pd.DataFrame({"lon": [35.6, 35.7], "lat": [139.7, 139.8]})
    assert gw.read(table).geometry.x.tolist() == [139.7, 139.8]
    assert "swapped" in said(gw.read(table))
    with pytest.raises(gw.DataError, match=r"row 3\. .*swapped"):
        gw.read(pd.DataFrame({"lon": [139.7, 35.7], "lat": [35.6, 139.8]}))


def test_likely_swaps_are_pointed_out():
    stations, meuse = gw.datasets.pm10(), gw.datasets.meuse()
    swapped = pd.DataFrame({"lon": stations.lat, "lat": stations.lon})
    assert "may be swapped" in said(gw.read(swapped))
    assert gw.read(swapped, swap=True).geom_equals(stations).all()
    utm = meuse.to_crs(32631).get_coordinates()
    assert "may be swapped" in said(gw.read(utm, x="y", y="x", crs=32631))
    assert not said(gw.read(utm, crs=32631))


def test_wkt_and_wkb_columns():
    frame = gw.read(b'id,shape\n1,"SRID=4326;POLYGON ((5 5, 6 5, 6 6, 5 5))"\n2,POINT (1\n')
    assert (frame.crs.to_epsg(), frame.geometry[0].area, frame.geometry[1]) == (4326, 0.5, None)
    point = shapely.set_srid(shapely.Point(5, 50), 4326)
    frame = gw.read(pd.DataFrame({"geom": [shapely.to_wkb(point, hex=True, include_srid=True)]}))
    assert (frame.crs.to_epsg(), frame.geometry[0]) == (4326, point)


def test_a_source_is_opened_once_and_built_with_any_choices():
    text = b"id,lon,lat,cd,zn\n1,51.2,5.5,<0.4,-9999\n2,51.3,5.6,2.5,80\n3,51.4,5.7,1.5,95\n"
    raw = open_source(Upload("soil.csv", text))
    offer = raw.proposal
    assert (offer.x, offer.y, offer.crs.to_epsg()) == ("lon", "lat", 4326)
    assert offer.swap
    assert (list(raw.censored), raw.sentinels) == (["cd"], {"zn": (-9999,)})
    chosen = raw.build(x="3", y="2", crs="4258", censored="half", sentinels="keep")
    assert (chosen.geometry[0].x, chosen["cd"][0], chosen["zn"][0]) == (5.5, 0.2, -9999)
    assert np.isnan(raw.build()[["cd", "zn"]].iloc[0]).all()


def test_numeric_columns_put_measurements_first():
    table = pd.DataFrame({"n": range(9), "x": 1.0, "y": 2.0, "flat": 1, "z": np.sqrt(range(9))})
    assert numeric_columns(Roles(table)) == ["z", "flat", "n"]


def test_reading_a_layer_loads_no_file_library():
    code = (
        "import sys, geopandas; before = set(sys.modules); import geostat_widgets as gw;"
        "gw.read(geopandas.GeoSeries.from_xy([1], [2]));"
        "assert not {'openpyxl', 'pyogrio', 'pyarrow', 'scipy'} & (set(sys.modules) - before)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
