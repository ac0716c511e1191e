import numpy as np
import pandas as pd
import pytest
import shapely
from libpysal.graph import Graph
from pytest import approx
from scipy.spatial.distance import cdist
from shapely import affinity, box

from geostat_widgets import DataError, datasets
from geostat_widgets.core._messages import DataNotice, collecting_notices
from geostat_widgets.geodata._polygons import repair_polygons
from geostat_widgets.geodata._weights import (
    contiguity,
    default_band,
    distance_band,
    given_weights,
    inverse_distance,
    nearest,
    neighbors_of,
    restrict,
    styled,
)

CHAIN = b"0 4 towns code\r\n01 1\r\n02\r\n02 2\r\n01 03\r\n04 0\r\n\r\n03 1\r\n02\r\n"


def pairs(weights):
    dense = weights.toarray()
    assert (dense == dense.T).all()
    assert set(weights.data) <= {1}
    return np.argwhere(np.triu(dense)).tolist()


@pytest.mark.parametrize("kind", ["queen", "rook"])
def test_contiguity_agrees_with_spdep(reference, kind):
    found = contiguity(datasets.nc_sids().geometry, rook=kind == "rook")
    assert pairs(found) == sorted(reference("autocorrelation_nc_sids")[kind])


def test_tokyo_has_hairline_gaps_and_borders_without_shared_vertices(reference):
    scan = reference("scan_tokyo_kanagawa")
    with collecting_notices() as notices:
        areas = repair_polygons(datasets.tokyo_mortality()).geometry
        found = contiguity(areas)
    near = shapely.STRtree(areas).query(areas, "dwithin", 5).T
    assert pairs(found) == sorted(near[near[:, 0] < near[:, 1]].tolist())
    assert "Hairline gaps" in notices[-1]
    rows = cdist(scan["xy"], areas.centroid.get_coordinates()).argmin(axis=1)
    assert pairs(contiguity(areas.iloc[rows], by_vertex=True)) == sorted(scan["queen"])


@pytest.mark.filterwarnings("ignore:Hairline gaps")
@pytest.mark.parametrize(("angle", "offset"), [(0, 0), (33, 0), (71, 4e6)])
def test_neighbours_need_share_no_vertex(angle, offset):
    bricks = [box(0, 0, 9, 1), box(1, 1, 2, 2), box(3, 1, 5, 2), box(5, 2, 6, 3)]
    bricks += [shapely.Polygon([(7, 1), (8, 2), (7, 2)]), box(1, -1, 2, -0.001)]
    turned = [
        affinity.translate(affinity.rotate(brick, angle, (0, 0)), offset, offset)
        for brick in bricks
    ]
    assert pairs(contiguity(turned)) == [[0, 1], [0, 2], [0, 4], [2, 3]]
    assert pairs(contiguity(turned, rook=True)) == [[0, 1], [0, 2]]


@pytest.mark.parametrize("rook", [False, True])
def test_holes_parts_twins_overlaps_and_gaps(rook):
    enclave, twin = box(1, 1, 2, 2), box(9, 0, 10, 1)
    shapes = [box(0, 0, 3, 3) - enclave, enclave, None, box(3, 0, 4, 1) | box(8, 0, 9, 1)]
    shapes += [twin, twin.reverse(), box(0, 2.9, 1, 4)]
    with pytest.warns(DataNotice, match=r"Identical.*\(e, f\)"):
        found = contiguity(shapes, rook=rook, labels="abcdefg")
    assert pairs(found) == [[0, 1], [0, 3], [0, 6], [3, 4], [3, 5], [4, 5]]


def test_a_repeated_corner_is_no_edge_and_points_have_none():
    corner = [(1, 1), (1, 1)]
    shapes = [shapely.Polygon([(x, 1), *corner, (1, x), (x, x)]) for x in (0, 2)]
    assert pairs(contiguity(shapes, rook=True)) == []
    assert pairs(contiguity(shapes[:1])) == []
    with pytest.raises(DataError, match="need polygons"):
        contiguity([shapely.Point(0, 0)])


@pytest.mark.parametrize("dimensions", [2, 3])
def test_distance_weights_match_brute_force(dimensions):
    xy = np.random.default_rng(1).random((400, dimensions))
    distance = cdist(xy, xy) + np.diag(np.full(400, np.inf))
    assert (nearest(xy, 5).toarray() == (distance <= np.sort(distance)[:, [4]])).all()
    for band in 1e-9, 0.03, 0.9:
        assert (distance_band(xy, band).toarray() == (distance <= band)).all()
    assert default_band(xy) == approx(distance.min(axis=1).max())
    assert distance_band(xy).sum(axis=1).min() == 1
    np.testing.assert_allclose(inverse_distance(xy, 1.5).toarray(), distance**-1.5)
    np.testing.assert_allclose(inverse_distance(xy, 1, 0.1).toarray(), (distance <= 0.1) / distance)


def test_repeated_points_are_neighbours_with_finite_weights():
    xy = [[0, 0], [0, 0], [0, 0], [2, 0], [7, 0]]
    assert pairs(distance_band(xy, 1)) == [[0, 1], [0, 2], [1, 2]]
    assert nearest(xy, 2).toarray()[:3, :3].tolist() == (1 - np.eye(3)).tolist()
    with pytest.warns(DataNotice, match="arbitrary"):
        crowded = nearest(xy, 1)
    assert (crowded.sum(axis=1) == 1).all()
    assert not crowded.diagonal().any()
    with pytest.warns(DataNotice, match=r"repeat in 3 rows \(0, 1, 2\)"):
        assert inverse_distance(xy).toarray()[0] == approx([0, 1 / 2, 1 / 2, 1 / 2, 1 / 7])
    with pytest.raises(DataError, match="one location"):
        inverse_distance(xy[:3])


def test_absurd_numbers_of_links_are_refused_or_avoided():
    xy = np.vstack([np.random.default_rng(1).random((3000, 2)), [[50, 50]]])
    with pytest.raises(DataError, match="9,003,000 links"):
        distance_band(xy, 100)
    with pytest.raises(DataError, match="fewer neighbours"):
        nearest(xy, 2000)
    with pytest.raises(DataError, match="less than the number of rows"):
        nearest(xy[:4], 4)
    with collecting_notices() as notices:
        assert 0 < inverse_distance(xy).nnz <= 1_000_000
    assert "too many pairs" in notices[0]


def test_rows_without_a_value_are_left_out_before_styling():
    line = distance_band([[x, 0] for x in range(5)], 1)
    with pytest.warns(DataNotice, match=r"Islands.*1 row \(e\)"):
        kept = restrict(line, np.arange(5) != 3, labels="abcde")
    rows = styled(kept, "row")
    assert rows.sum(axis=1).tolist() == [1, 1, 1, 0]
    assert [part.tolist() for part in neighbors_of(rows, 1)] == [[0, 2], [0.5, 0.5]]
    assert pairs(styled(rows, "binary")) == [[0, 1], [1, 2]]


def test_libpysal_weights_follow_the_rows(tmp_path):
    counties = datasets.nc_sids().set_index("FIPS")
    graph = Graph.build_contiguity(counties, rook=False)
    graph.to_gal(tmp_path / "nc.gal")
    shuffled = counties.sample(frac=1, random_state=1)
    expected = pairs(contiguity(shuffled.geometry))
    for source in graph, graph.to_W(), tmp_path / "nc.gal", (tmp_path / "nc.gal").read_bytes():
        assert pairs(given_weights(source, shuffled)) == expected
        assert pairs(given_weights(source, shuffled.reset_index(), "FIPS")) == expected
    with pytest.warns(DataNotice, match="matched with column 'FIPS'"):
        assert pairs(given_weights(graph, shuffled.reset_index())) == expected
    with pytest.warns(DataNotice, match="60 rows"):
        assert pairs(given_weights(graph, shuffled[:40])) == pairs(
            contiguity(shuffled[:40].geometry)
        )


def test_one_way_weights_keep_their_values():
    graph = Graph.from_dicts({"b": ["a"], "a": ["c"], "c": []}, {"b": [2], "a": [3], "c": []})
    for source in graph, graph.to_W():
        found = given_weights(source, pd.DataFrame(index=list("abc")))
        assert found.toarray().tolist() == [[0, 0, 3], [2, 0, 0], [0, 0, 0]]


def test_gal_ids_are_found_as_numbers_or_row_numbers():
    assert pairs(given_weights(CHAIN, pd.DataFrame({"code": [4.0, 3, 2, 1]}))) == [[1, 2], [2, 3]]
    with pytest.warns(DataNotice, match="counted from 1"):
        assert pairs(given_weights(CHAIN, pd.DataFrame({"z": [5] * 4}))) == [[0, 1], [1, 2]]


@pytest.mark.parametrize(
    ("source", "table", "message"),
    [
        (CHAIN, {"code": [1, 2, 3, 9]}, r"lack 1 row \(9\) of column 'code'"),
        (CHAIN, {"code": [1, 2, 3, 3]}, "Ids repeat"),
        (CHAIN, {"id": [1, 2, 3, 4], "rank": [2, 1, 3, 4]}, "Name the column"),
        (CHAIN, {"z": {1: 0, 2: 0}}, "not sure that the index"),
        (CHAIN[:-4], {"code": [1]}, "not a whole GAL file"),
        (CHAIN.replace(b"0 4", b"0 5"), {"code": [1]}, "not a whole GAL file"),
        (CHAIN.replace(b"01 03", b"01 07"), {"code": [1]}, "no entry for neighbours 07"),
        (b"", {"code": [1]}, "not a whole GAL file"),
        (b"\xff\xfe\x00", {"code": [1]}, "not a whole GAL file"),
        ("no-such-file.gal", {"code": [1]}, "cannot be read"),
        ([1, 2], {"code": [1]}, "Graph or W"),
    ],
)
def test_weights_that_do_not_fit_are_refused(source, table, message):
    with pytest.raises(DataError, match=message):
        given_weights(source, pd.DataFrame(table))
