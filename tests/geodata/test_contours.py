import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pyproj import CRS

import geostat_widgets as gw
from geostat_widgets.geodata._export import write
from geostat_widgets.geodata._frame import Frame
from geostat_widgets.geodata._mesh import Mesh

CENTRE = np.array([180_000.0, 330_000.0])


def cone(inside=None):
    """The distance from the middle of a square of 2 km."""
    inside = np.ones((200, 200), dtype=bool) if inside is None else inside
    mesh = Mesh(Frame(CRS(28992)), tuple(CENTRE - 1000), (10.0, 10.0), inside)
    far = np.hypot(*(mesh.centres - CENTRE).T)
    return gw.Surface(mesh, {"prediction": far, "std": 2 * far}, {})


def test_the_contours_of_a_cone_are_circles():
    lines = cone().contours([600, 300, 5000])
    assert lines.crs == CRS(28992)
    assert lines["level"].tolist() == [300, 600]
    for level, line in zip(lines["level"], lines.geometry, strict=True):
        assert line.is_closed
        radii = np.hypot(*(shapely.get_coordinates(line) - CENTRE).T)
        np.testing.assert_allclose(radii, level, atol=0.05)
    assert cone().contours(600, of="std").length.sum() == pytest.approx(600 * np.pi, rel=1e-3)


def test_its_bands_are_rings_that_fill_the_mesh():
    bands = cone().contours([300, 600], filled=True)
    np.testing.assert_array_equal(bands["lower"], [np.nan, 300, 600])
    np.testing.assert_array_equal(bands["upper"], [300, 600, np.nan])
    discs = np.pi * np.array([0, 300, 600]) ** 2
    np.testing.assert_allclose(bands.area, np.diff([*discs, 2000**2]), rtol=1e-3)


def test_no_line_crosses_blank_cells():
    inside = np.ones((200, 200), dtype=bool)
    inside[:, 100:] = False
    half = cone(inside).contours([500])
    assert half.total_bounds[2] <= CENTRE[0]
    assert half.length.sum() == pytest.approx(500 * np.pi, rel=0.01)


@given(
    arrays(float, st.tuples(*[st.integers(1, 7)] * 2), elements=st.sampled_from([0, 1, 2, np.nan]))
)
def test_bands_tile_the_cells_even_where_values_equal_the_levels(grid):
    mesh = Mesh(Frame(None), (0.0, 0.0), (2.0, 3.0), np.ones(grid.shape, dtype=bool))
    surface = gw.Surface(mesh, {"z": grid.ravel()}, {})
    bands = surface.contours([0, 1, 1.5], filled=True)
    assert bands.is_valid.all()
    assert surface.contours([0, 1, 1.5]).is_valid.all()
    assert bands.area.sum() == pytest.approx(6 * np.isfinite(grid).sum())
    assert shapely.union_all(bands.geometry).area == pytest.approx(bands.area.sum())


@pytest.mark.parametrize("levels", ["500", [1, np.nan], [[1, 2]], None, range(1000)])
def test_other_levels_than_a_few_numbers_are_refused(levels):
    with pytest.raises(gw.DataError, match=r"[Ll]evels"):
        cone().contours(levels)


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".kml"])
@pytest.mark.parametrize("filled", [False, True])
def test_files_hold_them_in_their_place(tmp_path, suffix, filled):
    contours = cone().contours([300, 600], filled=filled)
    write(contours, tmp_path / f"c{suffix}")
    back = gpd.read_file(tmp_path / f"c{suffix}").to_crs(28992)
    column = "upper" if filled else "level"
    np.testing.assert_array_equal(back[column].astype(float), contours[column])
    assert (back.force_2d().hausdorff_distance(contours) < 0.01).all()
