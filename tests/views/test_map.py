import base64
import io

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from pyproj import Transformer

from geostat_widgets.core._messages import collecting_notices
from geostat_widgets.figures._colors import ColorScale
from geostat_widgets.geodata._frame import Frame
from geostat_widgets.geodata._mesh import Mesh
from geostat_widgets.views._kit.raster import png
from geostat_widgets.views._map.framing import Extent
from geostat_widgets.views._map.images import MeshLayer, PointLayer, PolygonLayer
from geostat_widgets.views._map.map import Map

BLACK_WHITE = ColorScale.of_classes({"even": "#000000", "odd": "#ffffff"})
MERCATOR = Transformer.from_crs(4326, 3857, always_xy=True)


def painted_at(layer, lonlat):
    """Read an overlay as Leaflet shows it: stretched evenly in Web Mercator."""
    (south, west), (north, east) = layer._overlay.bounds
    image = Image.open(io.BytesIO(base64.b64decode(layer._overlay.url.split(",")[1])))
    top, bottom, y = (
        MERCATOR.transform(0 * np.array(lat), lat)[1] for lat in (north, south, lonlat[:, 1])
    )
    column = ((lonlat[:, 0] - west) % 360) / (east - west) * image.width
    row = (top - y) / (top - bottom) * image.height
    return np.asarray(image.convert("RGBA"))[row.astype(int), column.astype(int)]


def map_of(west, south, east, north, crs=4326):
    corners = gpd.points_from_xy([west, east, east, west], [south, south, north, north], crs=4326)
    data = gpd.GeoDataFrame(geometry=corners).to_crs(crs)
    with collecting_notices():
        frame = Frame.of(data)
    return Map(frame, frame.points(data)), shapely.polygons(frame.points(data))


@pytest.mark.parametrize(
    ("box", "size"),
    [
        ((5, 62, 35, 80), 120_000),
        ((-60, 50, 60, 70), 300_000),
        ((170, 62, -165, 72), 80_000),
        ((139, 35, 141, 37), "2nd"),
    ],
)
def test_every_cell_is_painted_in_its_place(box, size):
    map, area = map_of(*box)
    mesh = Mesh.covering(map.frame, area, size)
    row, column = np.divmod(mesh.cells, mesh.inside.shape[1])
    map.fit(mesh.centres, margin=0.15)
    layer = MeshLayer(map)
    layer.show(mesh, (row + column) % 2, BLACK_WHITE)
    to_degrees = Transformer.from_crs(mesh.crs, 4326, always_xy=True)
    for corner in [(-1, -1), (1, -1), (1, 1), (-1, 1)]:
        near_corner = mesh.native_centres + 0.38 * np.multiply(corner, mesh.step)
        pixels = painted_at(layer, np.column_stack(to_degrees.transform(*near_corner.T)))
        assert (pixels[:, 0] == 255 * ((row + column) % 2)).all()
        assert (pixels[:, 3] == 255).all()
    map.close()


def test_holes_islands_and_deep_zoom_are_painted_and_found():
    map, _ = map_of(10, 50, 10.1, 50.1, 32632)
    x, y = map.frame.from_map([10.05, 50.05])[0]
    ring = shapely.Point(x, y).buffer(3000).difference(shapely.Point(x, y).buffer(2000))
    layer = PolygonLayer(map, np.array([shapely.Point(x, y).buffer(1000), ring]))
    layer.show([0, 1], BLACK_WHITE)
    places = np.array([[x, y], [x + 1500, y], [x + 2500, y]])
    assert [layer.at(place) for place in places] == [0, None, 1]
    assert painted_at(layer, map.frame.to_map(places))[:, [0, 3]].tolist() == [
        [0, 255],
        [0, 0],
        [255, 255],
    ]
    close = np.array([[x + 2999, y - 1], [x + 2999.8, y + 1]])
    map.fit(np.add(close, [[-1, -1], [2, 1]]))
    assert (painted_at(layer, map.frame.to_map(close)) == 255).all()
    map.close()


@pytest.mark.parametrize("shape", [(1, 1), (1, 300), (300, 1), (57, 83)])
def test_pillow_reads_an_indexed_picture_back(shape):
    random = np.random.default_rng(0)
    indices = random.integers(256, size=shape[::-1], dtype=np.uint8).T
    palette = random.integers(256, size=(256, 4), dtype=np.uint8)
    content = png(indices, palette)
    Image.open(io.BytesIO(content)).verify()
    assert (np.asarray(Image.open(io.BytesIO(content)).convert("RGBA")) == palette[indices]).all()


@given(st.integers(0, 10**6), st.integers(2, 200))
def test_a_map_opens_with_all_points_in_view_and_none_under_the_legend(seed, count):
    random = np.random.default_rng(seed)
    world = 0.5 + random.uniform(size=(count, 2)) * 10 ** random.uniform(-6, -2, 2)
    size, legend = np.array([760, 680]), np.array([175, 265])
    centre, zoom = Extent.of(world, 0.04).view(size, legend)
    pixels = (world - centre) * 256 * 2**zoom + size / 2
    assert ((pixels > 0.039 * size) & (pixels < 0.961 * size)).all()
    assert not (pixels > size - legend).all(axis=1).any()
    assert (np.ptp(pixels, axis=0) / size).max() > 0.5


def test_a_legend_that_fills_a_small_map_does_not_shrink_the_data():
    extent = Extent.of(np.array([[0.5, 0.5], [0.501, 0.501]]), 0.04)
    crowded, free = (extent.view((220, 300), legend) for legend in [(175, 265), (0, 0)])
    assert (*crowded[0], crowded[1]) == (*free[0], free[1])


def test_the_point_under_the_pointer_is_found():
    map, area = map_of(10, 50, 11, 51)
    xy = shapely.get_coordinates(area)[:4] * 0.9
    layer = PointLayer(map)
    layer.show(xy, [0, 1, 1, 0], BLACK_WHITE)
    assert [layer.at(place + 100) for place in xy] == [0, 1, 2, 3]
    assert layer.at(xy.mean(axis=0)) is None
    assert painted_at(layer, map.frame.to_map(xy))[:, 0].tolist() == [0, 255, 255, 0]
    map.close()
