"""GeoPackage and Parquet."""

import io
import json
import sqlite3
import struct
from contextlib import closing
from decimal import Decimal

import geopandas as gpd
import pandas as pd
import pyarrow.parquet as pq
import pytest
import shapely
from pyproj import CRS

import geostat_widgets as gw
from geostat_widgets.geodata._reading import limits

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
SQUARE = shapely.box(0, 0, 900, 900)


@pytest.fixture
def layer():
    return gpd.GeoDataFrame({"z": [1.5, 2.5], "n": [1, 2]}, geometry=[SQUARE] * 2, crs=6677)


@pytest.fixture
def edited(layer, tmp_path):
    """Give the path and the bytes of a GeoPackage after some SQL."""

    def edited(*statements):
        path = tmp_path / "areas.gpkg"
        layer.to_file(path, SPATIAL_INDEX="NO")
        with closing(sqlite3.connect(path)) as database:
            database.executescript(";".join(statements))
        return path, path.read_bytes()

    return edited


def with_shape(wkb):
    return f"UPDATE areas SET geom = x'{(b'GP' + struct.pack('<BBi', 0, 1, 6677) + wkb).hex()}'"


def test_a_multisurface_with_straight_edges_is_a_multipolygon(edited):
    for source in edited(with_shape(struct.pack("<BII", 1, 12, 1) + SQUARE.wkb)):
        found = gw.read(source)
        assert found.geometry[0] == shapely.MultiPolygon([SQUARE])
        assert found.attrs["notices"] == ()


def test_arcs_become_segments_with_a_notice(edited):
    for source in edited(with_shape(struct.pack("<BII6d", 1, 8, 3, -100, 0, 0, 100, 100, 0))):
        found = gw.read(source)
        assert found.length[0] == pytest.approx(314.16, abs=0.1)
        assert "arcs of 2 shapes" in found.attrs["notices"][0]


def test_a_crs_in_the_wkt2_column_is_read(edited):
    custom = CRS("+proj=eqearth +lon_0=140 +datum=WGS84")
    for source in edited(
        "ALTER TABLE gpkg_spatial_ref_sys ADD definition_12_063 TEXT",
        "UPDATE gpkg_spatial_ref_sys SET organization = 'NONE', definition = 'undefined', "
        f"definition_12_063 = '{custom.to_wkt()}' WHERE srs_id = 6677",
    ):
        assert gw.read(source).crs == custom


def test_an_unknown_code_falls_back_on_the_definition(edited):
    for source in edited("UPDATE gpkg_spatial_ref_sys SET organization_coordsys_id = 999999"):
        assert gw.read(source).crs.to_epsg() == 6677


def test_values_of_another_type_than_their_column_are_kept(edited):
    for source in edited("UPDATE areas SET z = '<0.5', n = 1.25 WHERE fid = 1"):
        found = gw.read(source, censored="limit")
        assert (found["z"].tolist(), found["n"].tolist()) == ([0.5, 2.5], [1.25, 2])


def test_an_empty_layer_is_not_the_default(layer, tmp_path):
    path = tmp_path / "two.gpkg"
    layer[:0].to_file(path, layer="empty")
    layer.to_file(path, layer="filled")
    assert len(gw.read(path)) == len(gw.read(path, layer=2)) == 2


def test_no_view_runs_behind_the_layer_of_an_upload(edited):
    fails = "SELECT abs(-9223372036854775807 - 1) AS table_name, 1 AS feature_count"
    _, content = edited("DROP TABLE gpkg_ogr_contents", f"CREATE VIEW gpkg_ogr_contents AS {fails}")
    assert len(gw.read(content)) == 2


def test_a_view_is_read_by_path(edited):
    path, _ = edited(
        "ALTER TABLE areas RENAME TO kept", "CREATE VIEW areas AS SELECT geom, 2 * z AS z FROM kept"
    )
    assert gw.read(path)["z"].tolist() == [3, 5]


def test_the_edits_of_a_gis_that_has_the_file_open_are_read(edited):
    path, _ = edited("PRAGMA journal_mode = WAL")
    with closing(sqlite3.connect(path)) as database:
        database.executescript("UPDATE areas SET z = z + 1")
        assert gw.read(path)["z"].tolist() == [2.5, 3.5]


def test_a_default_counts_for_every_row(edited, monkeypatch):
    _, content = edited(f"ALTER TABLE areas ADD note TEXT DEFAULT '{'a' * 1000}'")
    monkeypatch.setattr(limits, "MOST_UNZIPPED_BYTES", 1500)
    with pytest.raises(gw.DataError, match="over the limit"):
        gw.read(content)


def test_a_geopackage_of_tiles_is_named(edited):
    with pytest.raises(gw.DataError, match="only a raster"):
        gw.read(edited("UPDATE gpkg_contents SET data_type = 'tiles'")[1])


def parquet(frame, **options):
    content = io.BytesIO()
    frame.to_parquet(content, **options)
    return content.getvalue()


def test_parquet_decimals_are_numbers(layer):
    columns = {"z": [Decimal("1.25"), None], "n": [Decimal(3), Decimal(4)], "x": 1, "y": 2}
    columns["key"] = [Decimal(10**18 + 1), Decimal(10**18 + 2)]
    for frame in (layer.assign(**columns), pd.DataFrame(columns)):
        found = gw.read(parquet(frame))
        assert (found["z"].dtype, found["z"][0], found["n"].dtype) == ("float64", 1.25, "int64")
        assert found["key"][0] == "1000000000000000001"


@pytest.mark.parametrize(
    "options", [{"write_covering_bbox": True}, {"geometry_encoding": "geoarrow"}]
)
def test_geoparquet_is_read_as_geopandas_reads_it(layer, options):
    layer = layer.assign(centre=layer.centroid.to_crs(4326), last=1).set_axis(["a", "b"])
    content = parquet(layer, **options)
    found, expected = gw.read(content), gpd.read_parquet(io.BytesIO(content))
    pd.testing.assert_frame_equal(found, expected, check_like=True)
    assert (found.crs, found["centre"].crs) == (expected.crs, expected["centre"].crs)


def test_an_unreadable_crs_in_parquet_is_left_out_or_replaced(layer):
    table = pq.read_table(io.BytesIO(parquet(layer)))
    geo = json.loads(table.schema.metadata[b"geo"])
    geo["columns"]["geometry"]["crs"] = {"type": "unheard of"}
    content = io.BytesIO()
    pq.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), content)
    assert gw.read(content.getvalue()).crs is None
    assert gw.read(content.getvalue(), crs=6677).crs == layer.crs
