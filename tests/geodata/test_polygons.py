import geopandas as gpd
import pytest
import shapely
from shapely import LineString, MultiPoint, Point, box

from geostat_widgets import DataError, datasets
from geostat_widgets.core._messages import collecting_notices
from geostat_widgets.geodata._polygons import polygonize, repair_polygons


def layer(*shapes, crs=None):
    names = list("abcdefgh"[: len(shapes)])
    return gpd.GeoDataFrame({"name": names}, geometry=list(shapes), index=names, crs=crs)


def test_only_the_invalid_polygons_of_a_copy_change():
    tokyo = datasets.tokyo_mortality().iloc[::-1].rename_geometry("outline")
    with collecting_notices() as notices:
        repaired = repair_polygons(tokyo)
    assert notices[0].startswith("10 invalid polygons were repaired")
    assert repaired.is_valid.all()
    assert (~tokyo.is_valid).sum() == 10
    assert repaired[tokyo.is_valid].equals(tokyo[tokyo.is_valid])
    assert repaired.area.tolist() == pytest.approx(tokyo.area.tolist(), rel=1e-3)
    assert repaired.crs == tokyo.crs


def test_repairs_keep_all_area_and_nothing_else():
    faulty = layer(
        shapely.MultiPolygon([box(0, 0, 2, 1), box(1, 0, 3, 1)]),
        shapely.GeometryCollection([box(0, 0, 1, 1), LineString([(5, 5), (6, 6)])]),
        shapely.Polygon([(0, 0), (1, 0), (5, 0), (1, 0), (1, 2), (0, 2)]),
        shapely.Polygon([(0, 0), (1, 1), (2, 2)]),
        shapely.Polygon(),
        None,
    )
    with collecting_notices() as notices:
        repaired = repair_polygons(faulty)
    assert repaired.area.iloc[:3].tolist() == [3, 1, 2]
    assert set(repaired.geom_type.iloc[:3]) == {"Polygon"}
    assert repaired.geometry.isna().tolist() == [False] * 3 + [True] * 3
    assert "(a, b, c)" in notices[0]
    assert "(d, e, f)" in notices[1]


def test_other_geometry_is_refused():
    with pytest.raises(DataError, match=r"\(b\); the first is a Point"):
        repair_polygons(layer(box(0, 0, 1, 1), Point(0, 0)))
    with pytest.raises(DataError, match="No row has a polygon"):
        repair_polygons(layer(shapely.Polygon()))


def test_counties_come_back_from_their_boundaries():
    counties = datasets.nc_sids()
    parts = counties.explode()
    points = parts.set_geometry(parts.representative_point())
    labels = points.dissolve(level=0).to_crs(3857).iloc[::-1]
    with collecting_notices():
        found = polygonize(counties.boundary, labels)
    assert found.crs == counties.crs
    assert found.index.equals(labels.index)
    assert found.geom_equals(counties.iloc[::-1]).all()


def test_every_flaw_of_lines_and_labels_is_reported():
    walls = [LineString([(x, 0), (x, 1)]) for x in (1, 2)] + [LineString([(3, 0), (3, 2)])]
    lines = layer(box(0, 0, 4, 1).boundary, *walls)
    labels = layer(Point(0.5, 0.5), Point(1.2, 0.5), Point(1.8, 0.5), Point(9, 9), Point(3, 0.5))
    with collecting_notices() as notices:
        found = polygonize(lines, labels)
    assert found.area.fillna(0).tolist() == [1, 1, 1, 0, 0]
    for phrase in "1 dangling line", "no polygon there (d, e)", "label (b, c)", "2 faces with no":
        assert phrase in " ".join(notices)


def test_an_enclave_is_a_hole_in_its_surroundings():
    lines = layer(*(box(*b).boundary for b in [(0, 0, 3, 3), (1, 1, 2, 2), (5, 0, 6, 1)]))
    found = polygonize(lines, layer(MultiPoint([(0.5, 0.5), (5.5, 0.5)]), Point(1.5, 1.5)))
    assert found.area.tolist() == [9, 1]


def test_layers_that_make_no_polygon_are_refused():
    ring, inside = layer(box(0, 0, 2, 2).boundary), layer(Point(1, 1))
    for lines, labels, message in [
        (layer(LineString([(0, 0), (1, 1)])), inside, "enclose no area"),
        (ring, layer(Point(5, 5)), "No label lies inside"),
        (inside, ring, "must be lines"),
        ("roads.shp", inside, "no geometry"),
    ]:
        with pytest.raises(DataError, match=message):
            polygonize(lines, labels)
