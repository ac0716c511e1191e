import io
import json
import struct

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

import geostat_widgets as gw
from geostat_widgets.geodata._reading.wkb import _skip

NESTED = struct.pack("<BII", 1, 7, 1) * 150 + shapely.Point(1, 2).wkb


@pytest.mark.parametrize("flavor", ["iso", "extended"])
@pytest.mark.parametrize("byte_order", [0, 1])
@pytest.mark.parametrize("depth", [shapely.force_2d, shapely.force_3d])
def test_the_walk_ends_where_the_shape_does(flavor, byte_order, depth):
    ring = shapely.Point(0, 0).buffer(2) - shapely.Point(0, 0).buffer(1)
    parts = [shapely.Point(1, 2), ring.boundary, shapely.MultiPolygon([ring, ring])]
    shape = shapely.set_srid(depth(shapely.GeometryCollection(parts)), 4326)
    blob = shapely.to_wkb(shape, byte_order=byte_order, flavor=flavor, include_srid=flavor != "iso")
    assert _skip(blob, 0, 0) == len(blob)


def test_deep_nesting_is_refused_in_text_and_in_parquet():
    geo = {"version": "1.0.0", "primary_column": "g", "columns": {"g": {"encoding": "WKB"}}}
    content = io.BytesIO()
    pq.write_table(pa.table({"g": [NESTED]}, metadata={"geo": json.dumps(geo)}), content)
    for source in (content.getvalue(), f"z,shape\n1,{NESTED.hex()}\n".encode()):
        with pytest.raises(gw.DataError, match="too deeply"):
            gw.read(source)
