import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from geostat_widgets.core._messages import collecting_notices
from geostat_widgets.geodata._overlay.atoms import overlay
from geostat_widgets.geodata._overlay.pieces import overlaps

# On a small lattice, boxes often touch, nest or coincide.
box = st.tuples(st.integers(0, 3), st.integers(0, 3), st.integers(1, 4), st.integers(1, 4))
boxes = st.lists(box, min_size=1, max_size=6).map(
    lambda rows: np.array([shapely.box(x, y, x + w, y + h) for x, y, w, h in rows])
)


def common(a, b):
    return shapely.area(shapely.intersection(a[:, None], b))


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
