from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import geostat_widgets as gw
from geostat_widgets.core._messages import Caution
from geostat_widgets.geodata._mesh import japanese_codes
from geostat_widgets.geodata._reading import open_source
from geostat_widgets.geodata._roles import Roles, numeric_columns

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
FILES = Path(__file__).parent / "layouts"


def read(text, **choices):
    return gw.read(text.encode(), **choices)


def said(frame):
    return " ".join(frame.attrs["notices"])


def remedies(frame):
    return [text.remedy.reading for text in frame.attrs["notices"] if isinstance(text, Caution)]


@pytest.mark.parametrize("language", ["en", "ja"])
def test_degrees_and_minutes_in_columns_of_their_own(language):
    frame = gw.read(FILES / f"degrees_minutes_{language}.csv")
    lon, lat = [139.1, 139.75, 139.35, 139.95, 140.25, 140.6], [35.2, 35.5, 35.9, 36.05, 36.7, 36.3]
    np.testing.assert_allclose(frame.get_coordinates().T, [lon, lat])
    assert frame.crs == 4326
    assert "put together" in said(frame)
    assert numeric_columns(Roles(frame)) == [frame.columns[5]]


@pytest.mark.parametrize(
    "header",
    [
        "LatD,LatM,LatS,NS,LonD,LonM,LonS,EW",
        "LATDEG,LATMIN,LATSEC,LATHEM,LONGDEG,LONGMIN,LONGSEC,LONGHEM",
        "deg_lat,min_lat,sec_lat,a,deg_lon,min_lon,sec_lon,b",
        "Latitude Degrees,Latitude Minutes,Latitude Seconds,N/S,"
        "Longitude Degrees,Longitude Minutes,Longitude Seconds,E/W",
        "lat,min,sec,hem,lon,min,sec,hem",
        "lat (°),lat ('),lat (''),a,lon (°),lon ('),lon (''),b",
        "site_lat_deg,site_lat_min,site_lat_sec,a,site_lon_deg,site_lon_min,site_lon_sec,b",
        "緯度_度,緯度_分,緯度_秒,南北,経度_度,経度_分,経度_秒,東西",
        "緯度度,緯度分,緯度秒,南北,経度度,経度分,経度秒,東西",
        "Latitude,,,,Longitude,,,\ndeg,min,sec,,deg,min,sec,",
    ],
)
def test_seconds_and_hemispheres(header):
    frame = read(f"{header}\n33,15,36,S,070,30,00,W\n0,30,0,N,0,45,18.0,E\n")
    np.testing.assert_allclose(frame.get_coordinates(), [(-70.5, -33.26), (0.755, 0.5)])
    assert (frame.crs, numeric_columns(Roles(frame))) == (4326, [])


def test_a_minus_holds_for_the_whole_angle_also_at_zero_degrees():
    frame = read(
        "lat_d,lat_m,lon_d,lon_m\n-33,15,-0,30\n0,-30,-70,-45\n51,75,1,0\n51,6,1,0\n1,0,1,0\n"
    )
    np.testing.assert_allclose(frame.get_coordinates()[:2], [(-0.5, -33.25), (-70.75, -0.5)])
    assert frame.geometry[2] is None
    assert "over 60: row 4" in said(frame)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lat,NS,lon,EW\n33.5,S,70.25,W\n", (-70.25, -33.5)),
        ("lon,lat,aspect\n70.25,33.5,S\n", (70.25, 33.5)),
        ("lon,lat,min,max\n70,33,5,20\n", (70, 33)),
        ("lon,lat,min\n70.5,33.5,5\n", (70.5, 33.5)),
        ("lat,lon,lat_min,lat_max,lon_min,lon_max\n33,20,32,34,19,21\n", (20, 33)),
        ("lat,lat_min,lon,lon_min,lat_dd,lon_dd\n33,30,70,15,-33.5,70.25\n", (70.25, -33.5)),
        ("lat_va,long_va,dec_lat_va,dec_long_va\n410406,991121,41.07,-99.19\n", (-99.19, 41.07)),
        ("X,x,y\n1,5593,8849\n", (5593, 8849)),
    ],
)
def test_columns_that_only_look_like_a_part_of_the_place(text, expected):
    assert read(text).get_coordinates().iloc[0].tolist() == list(expected)


@pytest.mark.parametrize("name", ["collar.csv", "gslib_in_meter.dat", "row_names_comma.csv"])
def test_planar_files(name):
    frame = gw.read(FILES / name)
    assert (len(frame), frame.geometry[0], frame.crs) == (6, shapely.Point(5593, 8849), None)
    assert frame.iloc[0, -2] in (7.77, 307.77)


@pytest.mark.parametrize(
    ("x", "y", "crs"),
    [
        *((x, y, None) for x, y in [("XPT", "YPT"), ("UTME", "UTMN"), ("MGA_E", "MGA_N")]),
        *((x, y, None) for x, y in [("COLLAREAST", "COLLARNORTH"), ("Este", "Norte")]),
        *((x, y, None) for x, y in [("xcentre", "ycentre"), ("COLLARX", "COLLARY")]),
        *((x, y, None) for x, y in [("XUTM33", "YUTM33"), ("E_LV95", "N_LV95")]),
        *((x, y, 4326) for x, y in [("INTPTLONG", "INTPTLAT"), ("reclong", "reclat")]),
        *((x, y, 4326) for x, y in [("LONGNUM", "LATNUM"), ("LONGITUDE83", "LATITUDE83")]),
    ],
)
def test_names_of_coordinates(x, y, crs):
    frame = read(f"z,{y},{x}\n1,48,11\n2,49,12\n")
    assert (frame.attrs["coordinates"], frame.crs, frame.geometry[0].x) == ((x, y), crs, 11)


@pytest.mark.parametrize("header", ["max,may", "E,N", "vitamin_e,vitamin_n", "xylene,yield"])
def test_names_that_are_no_coordinates(header):
    with pytest.raises(gw.DataError, match="No coordinate columns"):
        read(f"{header}\n1,2\n3,4\n")


def test_longitude_and_latitude_give_the_crs_of_shapes_beside_them():
    frame = gw.read(FILES / "wkt_and_lonlat.csv")
    assert (frame.crs, said(frame), numeric_columns(Roles(frame))) == (4326, "", ["depth"])
    square = '"POLYGON ((5 50, 6 50, 6 51, 5 51, 5 50))"'
    assert read(f"lon,lat,wkt\n5.5,50.5,{square}\n").crs == 4326
    assert read(f"lon,lat,wkt\n25.5,40.5,{square}\n").crs is None


@pytest.mark.parametrize("shapes", [("POINT (41.5 -99.5)",) * 2, ("POINT (-99.5 41.5)", "")])
def test_points_that_are_swapped_or_lacking_come_from_longitude_and_latitude(shapes):
    frame = read("lon,lat,wkt\n" + "".join(f"-99.5,41.5,{shape}\n" for shape in shapes))
    assert (frame.crs, list(frame.geometry)) == (4326, [shapely.Point(-99.5, 41.5)] * 2)
    assert said(frame)


def test_a_census_by_mesh_codes():
    frame = gw.read(FILES / "mesh_codes.csv")
    np.testing.assert_allclose(
        frame.geometry[0].bounds, (139.7625, 35.675, 139.775, 35.675 + 1 / 120)
    )
    assert (frame["T9001"].tolist(), frame.crs) == ([120, 85, 240, 31], 4326)
    assert frame.attrs["coordinates"] == ("KEY_CODE",)
    assert frame.geometry[0].touches(frame.geometry[1])


@pytest.mark.parametrize(
    ("level", "parts"), [("1st", 1), ("2nd", 8), ("5x", 16), ("3rd", 80), ("half", 160)]
)
def test_each_cell_holds_the_point_that_its_code_was_made_from(level, parts):
    lonlat = np.random.default_rng(0).uniform((123, 24), (146, 45), (50, 2))
    cells = gw.read(pd.DataFrame({"メッシュコード": japanese_codes(lonlat, level)})).geometry.values
    assert shapely.contains_xy(cells, *lonlat.T).all()
    np.testing.assert_allclose(shapely.area(cells), 2 / 3 / parts**2)


@pytest.mark.parametrize(
    ("code", "east", "north", "side"),
    [
        ("533946245", 4, 2, 2),
        ("5339461123", 1.5, 1.25, 0.25),
        ("53394611414", 1.625, 1.625, 0.125),
        ("5339461107", 1.7, 1, 0.1),
        ("5339-46-11", 1, 1, 1),
    ],
)
def test_the_other_levels_in_third_level_cells_from_533946(code, east, north, side):
    corners = np.array([(east, north), (east + side, north + side)]) / (80, 120)
    expected = (corners + np.array([139.75, 35 + 2 / 3])).ravel()
    np.testing.assert_allclose(read(f"mesh,n\n{code},1\n").geometry[0].bounds, expected)


@pytest.mark.parametrize("rows", ["KEY_CODE,n\n43443,1\n434430011,2\n", "mesh,n\n200,1\n"])
def test_other_codes_are_no_cells(rows):
    with pytest.raises(gw.DataError, match="No coordinate columns"):
        read(rows)


def test_rows_at_zero_have_no_place_unless_kept():
    path = FILES / "zero_zero.csv"
    frame = gw.read(path)
    assert frame.total_bounds.tolist() == [-99.4694, 41.0685, -99.0243, 41.7788]
    assert (len(frame), len(frame.attrs["notices"])) == (12, 1)
    assert "rows 12, 13" in said(frame)
    assert open_source(path).proposal.zeros == 2
    kept = gw.read(gw.read(path, sentinels="keep"))
    assert (kept.geometry[10], remedies(kept)) == (shapely.Point(0, 0), [{"sentinels": "missing"}])
    layer = gpd.GeoDataFrame(geometry=kept.geometry.values)
    assert gw.read(layer).geometry.isna().sum() == 2
    assert layer.geometry.notna().all()


@pytest.mark.parametrize(("names", "step"), [(("x", "y"), 10), (("lon", "lat"), 7.5)])
def test_the_origin_of_a_lattice_is_a_place(names, step):
    nodes = pd.DataFrame(np.mgrid[:4, :4].reshape(2, -1).T * step, columns=names)
    assert gw.read(nodes).geometry.notna().all()


def test_degrees_labelled_as_metres_get_a_warning_whose_remedy_ends_it():
    path = FILES / "degrees_labelled_metres.geojson"
    for source in (path, gpd.read_file(path)):
        assert remedies(gw.read(source)) == [{"crs": 4326}]
        assert remedies(gw.read(source, crs=4326)) == []
    assert remedies(read("x,y\n139.7,35.6\n139.8,35.7\n", crs=32654)) == [{"crs": 4326}]
    assert remedies(read("x,y\n0.5,0.5\n30.5,20.5\n", crs=32654)) == []


def test_parts_of_an_angle_can_carry_their_units():
    frame = read("lat_d,lat_m,lon_d,lon_m\n35°,12.0 min,139°,6′\n")
    np.testing.assert_allclose(frame.get_coordinates(), [(139.1, 35.2)])


def test_a_heap_at_zero_has_no_place_in_a_network_over_the_globe():
    stations = [(0, 51.5), (-23.5, 0), (1.5, 2.5), (139.5, 35.5)]
    for count, unplaced in ((1, 0), (9, 9)):
        table = pd.DataFrame(stations + [(0, 0)] * count, columns=["lon", "lat"])
        assert gw.read(table).geometry.isna().sum() == unplaced


def test_99_degrees_west_is_no_sentinel_beside_98():
    frame = read("lat_d,lat_m,lon_d,lon_m\n41,0,-99,30\n41,30,-98,15\n")
    assert frame.geometry.x.tolist() == [-99.5, -98.25]
