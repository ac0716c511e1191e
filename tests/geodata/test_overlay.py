import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import geostat_widgets as gw
from geostat_widgets.core._messages import collecting_notices
from geostat_widgets.geodata._overlay import edges
from geostat_widgets.geodata._overlay.atoms import overlay
from geostat_widgets.geodata._overlay.pieces import overlaps, pieces
from geostat_widgets.geodata._polygons import repair_polygons

# On a small lattice, boxes often touch, nest or coincide.
box = st.tuples(st.integers(0, 3), st.integers(0, 3), st.integers(1, 4), st.integers(1, 4))
boxes = st.lists(box, min_size=1, max_size=6).map(
    lambda rows: np.array([shapely.box(x, y, x + w, y + h) for x, y, w, h in rows])
)
# Mended scribbles have holes, islands and parts that touch at a point, and often share an edge.
scribble = st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=3, max_size=10)
scribbles = st.lists(scribble, min_size=1, max_size=4).map(
    lambda rings: mended([shapely.Polygon(ring) for ring in rings])
)


def mended(shapes):
    valid = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    return np.where(shapely.area(valid) > 0, valid, None)


def turned(shapes, angle, about=(0, 0)):
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    return mended(shapely.transform(shapes, lambda xy: (xy - about) @ turn + about))


def as_table(cut):
    table = np.zeros([len(shapes) for shapes in cut.sets])
    table[cut.first, cut.second] = cut.areas
    return table


def common(a, b):
    table, (i, j) = np.zeros((len(a), len(b))), shapely.STRtree(b).query(a)
    table[i, j] = shapely.area(shapely.intersection(a[i], b[j]))
    return table


@given(boxes)
def test_overlaps_are_those_of_all_pairs(shapes):
    expected = np.nonzero(np.triu(common(shapes, shapes), 1))
    np.testing.assert_array_equal(overlaps(shapes, 0), expected)


def test_a_twin_and_an_enclave_without_its_hole_overlap():
    shapes = np.array([None, *shapely.box([0, 0, 5, 6], [0, 0, 0, 1], [1, 1, 9, 7], [1, 1, 9, 2])])
    assert np.transpose(overlaps(shapes, 0.01)).tolist() == [[1, 2], [3, 4]]


@given(boxes, boxes)
def test_atoms_fill_each_source_and_give_each_target_its_part(sources, targets):
    sources = np.append(sources, shapely.box(0, 0, 9, 9))
    with collecting_notices():
        atoms = overlay(sources, targets)
    by_source = (atoms.source[:, None] == np.arange(len(sources))) * atoms.areas[:, None]
    assert by_source.sum(axis=0) == pytest.approx(shapely.area(sources))
    assert atoms.membership @ by_source == pytest.approx(common(targets, sources))
    assert shapely.area(atoms.shapes) == pytest.approx(atoms.areas)


@given(scribbles, scribbles, st.sampled_from([0, 0.3, np.pi / 2]), st.sampled_from([0, 1e6]))
def test_areas_from_edges_are_those_of_the_cut_shapes(first, second, angle, offset):
    expected = common(first, second)
    first, second = (turned(shapes, angle, (offset, -offset)) for shapes in (first, second))
    cut = pieces(first, second)
    np.testing.assert_allclose(as_table(cut), expected, atol=1e-11 + 1e-14 * offset)
    assert not shapely.is_empty(cut.shapes).any()


@given(scribbles)
def test_the_area_covered_twice_is_that_of_all_pairs(shapes):
    expected = np.triu(common(shapes, shapes), 1).sum()
    assert edges.area_covered_twice(shapes)[0] == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("name", ["boston_tracts", "ny_leukemia", "tokyo_mortality", "nc_sids"])
def test_real_boundaries_give_the_areas_of_shapely(name, monkeypatch):
    monkeypatch.setattr(edges, "_EDGES_PER_CHUNK", 2000)
    with collecting_notices():
        zones = np.array(repair_polygons(getattr(gw.datasets, name)()).geometry.values)[:150]
    areas, centre = shapely.area(zones), shapely.get_coordinates(zones).mean(axis=0)
    others = np.concatenate([turned(zones, 0.2, centre), zones[::3]])
    expected = common(zones, others) / areas[:, None]
    found = as_table(pieces(zones, others)) / areas[:, None]
    np.testing.assert_allclose(found, expected, rtol=0, atol=2e-10)
    shares = np.triu(common(zones, zones) / np.minimum.outer(areas, areas), 1)
    np.testing.assert_array_equal(overlaps(zones, 1e-9), np.nonzero(shares > 1e-9))


def test_overlaps_are_found_deep_within_two_maps_and_between_specks():
    x, y = np.indices((5, 5)).reshape(2, -1)
    cells = shapely.box(x, y, x + 1, y + 1)
    both = np.append(cells, shapely.transform(cells, lambda xy: xy + 0.5))
    specks = np.append(cells, shapely.box([1, 1], 1, 1 + 1e-8, 1 + 1e-8))
    for shapes in (both, specks):
        expected = np.nonzero(np.triu(common(shapes, shapes), 1))
        np.testing.assert_array_equal(overlaps(shapes, 0), expected)


def test_two_combs_are_too_ragged_for_edges_and_are_cut_instead():
    teeth = shapely.box(0, np.arange(0, 200, 2), 9, np.arange(1, 200, 2))
    combs = np.array([shapely.multipolygons(teeth)] * 2)
    combs[1] = shapely.transform(combs[1], lambda xy: xy + np.array([1, 0.25]))
    assert np.isnan(edges.Edges.of(combs).common_areas(np.array([0]), np.array([1]))).all()
    assert pieces(combs[:1], combs[1:]).areas.tolist() == [100 * 8 * 0.75]


def test_a_zone_as_thin_as_rounding_has_a_centre_for_each_atom():
    x, y = 500_000.0, 5_000_000.0
    hair = shapely.Polygon([(x, y), (x + 100, y + 70), (x + 100, y + 70 + 2e-9)])
    cells = shapely.box(x + np.arange(99), y, x + np.arange(1, 100), y + 80)
    with collecting_notices():
        atoms = overlay(np.array([hair]), cells)
    assert atoms.xy.shape == (len(atoms), 2)


def test_targets_that_overlap_slightly_leave_the_true_rest():
    targets = shapely.box([0, 0.995], 0, [1, 2], 1)
    assert overlay(shapely.box([0], 0, 3, 1), targets).areas == pytest.approx([1, 1.005, 1])


def test_areal_weighting_cuts_no_shape_until_the_atoms_are_read(monkeypatch):
    model = gw.ArealModel(gw.datasets.nc_sids(), "SID74", method="constant", cell_size=100_000)
    cut, intersection = [], shapely.intersection
    monkeypatch.setattr(shapely, "intersection", lambda a, b: cut.extend(a) or intersection(a, b))
    assert model.result["prediction"].sum() == pytest.approx(667)
    assert len(cut) < 10
    assert len(model.atoms) >= len(cut) > 100
