"""Sound polygons: repaired from faulty ones, or built from boundary lines and label points."""

from collections.abc import Collection

import geopandas as gpd
import numpy as np
import shapely
from shapely import GeometryType

from ..core._arrays import BoolArray, IntArray
from ..core._messages import DataError, counted, first_few, notify, warn
from ._naming import first_names
from ._places import distinct_objects
from ._reading import recording

_POLYGONS = (GeometryType.POLYGON, GeometryType.MULTIPOLYGON)
_LINES = (GeometryType.LINESTRING, GeometryType.LINEARRING, GeometryType.MULTILINESTRING)
_POINTS = (GeometryType.POINT, GeometryType.MULTIPOINT)


def repair_polygons(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Give a copy in which every geometry is a valid polygon or multipolygon, or else None.

    The index and the order are kept: a row with no area stays, with None for its geometry.

    >>> from geostat_widgets.core._messages import collecting_notices
    >>> bow_tie = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    >>> with collecting_notices() as notices:
    ...     repair_polygons(gpd.GeoDataFrame(geometry=[bow_tie])).area.tolist()
    [2.0]
    >>> notices
    ['1 invalid polygon was repaired (Row 2).']
    """
    shapes = _shapes(frame, "data")
    mixed = shapely.get_type_id(shapes) == GeometryType.GEOMETRYCOLLECTION
    _require(frame, shapes, (*_POLYGONS, GeometryType.GEOMETRYCOLLECTION), "polygons", "data")
    own, which = distinct_objects(shapes)
    shapes = shapes[own]
    faulty = ~_absent(shapes) & (mixed[own] | ~shapely.is_valid(shapes))
    shapes[faulty] = [_polygonal(shape) for shape in shapes[faulty]]
    shapes, faulty = shapes[which], faulty[which]
    absent = _absent(shapes)
    if absent.all():
        raise DataError("No row has a polygon with any area. Check the layer and its geometry.")
    shapes[absent] = None
    _report(
        frame, faulty & ~absent, "invalid polygon was repaired", "invalid polygons were repaired"
    )
    _report(
        frame,
        absent,
        "row has no polygon with any area, and is not on the map",
        "rows have no polygon with any area, and are not on the map",
    )
    return _with_shapes(frame, shapes, frame.crs)


def polygonize(
    lines: gpd.GeoDataFrame | gpd.GeoSeries, labels: gpd.GeoDataFrame
) -> gpd.GeoDataFrame:
    """Turn boundary lines into polygons, each with the attributes of the label point within it.

    The result has the index and order of ``labels`` and the CRS of ``lines``. Labels that share a
    face each get it; a multipoint label gets all of its faces; a label in no face, or on a
    boundary, gets None. Faces with no label, such as lakes, are left out. Each of these is a
    notice, as are lines that close no face, and is kept in ``attrs["notices"]``.

    >>> lines = gpd.GeoSeries.from_wkt(
    ...     ["LINESTRING (0 0, 3 0, 3 1, 0 1, 0 0)", "LINESTRING (1 0, 1 1)"]
    ... )
    >>> labels = gpd.GeoDataFrame(
    ...     {"name": ["east", "west"]}, geometry=gpd.points_from_xy([2, 0.5], [0.5, 0.5])
    ... )
    >>> polygonize(lines, labels).area.tolist()
    [2.0, 1.0]
    """
    attrs = dict(getattr(labels, "attrs", {}))
    with recording(attrs):
        polygons = _labelled_faces(lines, labels)
    polygons.attrs = attrs
    return polygons


def _labelled_faces(
    lines: gpd.GeoDataFrame | gpd.GeoSeries, labels: gpd.GeoDataFrame
) -> gpd.GeoDataFrame:
    strokes = _shapes(lines, "boundaries")
    _require(lines, strokes, _LINES, "lines", "boundaries")
    if not isinstance(labels, gpd.GeoDataFrame):
        raise DataError(f"The labels must be a GeoDataFrame, not {type(labels).__name__}.")
    points = _shapes(labels, "labels")
    _require(labels, points, _POINTS, "points", "labels")
    crs = lines.crs or labels.crs
    if lines.crs and labels.crs:
        points = np.asarray(labels.geometry.to_crs(crs).values)
    elif crs:
        bare = "labels" if lines.crs else "boundaries"
        notify(f"The {bare} have no CRS, and are taken to be in {crs.name}.")

    faces = _faces(strokes)
    parts, owner = shapely.get_parts(points, return_index=True)
    part, face = shapely.STRtree(faces).query(parts, predicate="within")
    if not len(part):
        raise DataError("No label lies inside the boundaries. Check the CRS of both layers.")
    label, face = np.unique(np.column_stack([owner[part], face]), axis=0).T
    shapes = np.full(len(points), None, dtype=object)
    shapes[label] = faces[face]
    for row in np.flatnonzero(np.bincount(label) > 1):
        shapes[row] = shapely.union_all(faces[face[label == row]])

    stray = _absent(points)
    stray[np.delete(owner, part)] = True
    _report(
        labels,
        stray,
        "label lies in no face or on a boundary, and gets no polygon there",
        "labels lie in no face or on a boundary, and get no polygon there",
    )
    _report_faces(labels, faces, label, face)
    return _with_shapes(labels, shapes, crs)


def _faces(strokes: np.ndarray) -> np.ndarray:
    # The union splits lines where they cross, and drops those that were drawn twice.
    noded = shapely.get_parts(shapely.union_all(shapely.force_2d(strokes)))
    faces, *unused = (shapely.get_parts(found) for found in shapely.polygonize_full(noded))
    if not len(faces):
        raise DataError("The boundaries enclose no area. Close the gaps between their ends.")
    loose = np.concatenate(unused)
    if len(loose):
        notify(
            f"{counted(len(loose), 'dangling line closes', 'dangling lines close')} no face, near "
            f"{_places(loose)}. A gap in a boundary joins the areas on either side."
        )
    return faces


def _report_faces(
    labels: gpd.GeoDataFrame, faces: np.ndarray, label: IntArray, face: IntArray
) -> None:
    held = np.bincount(face, minlength=len(faces))
    if (held > 1).any():
        warn(
            f"{counted(int((held > 1).sum()), 'face holds', 'faces hold')} more than one label "
            f"({first_names(labels, label[held[face] > 1])}), and each label gets the whole "
            "face. Look for a gap in the boundary between them."
        )
    bare = faces[held == 0]
    if len(bare):
        notify(
            f"{counted(len(bare), 'face with no label was', 'faces with no label were')} "
            f"left out, near {_places(bare)}."
        )


def _places(shapes: np.ndarray) -> str:
    points = shapely.get_coordinates(shapely.point_on_surface(shapes))
    return first_few((f"({x:.8g}, {y:.8g})" for x, y in points), limit=3)


def _shapes(layer: object, name: str) -> np.ndarray:
    if isinstance(layer, gpd.GeoSeries | gpd.GeoDataFrame) and hasattr(layer, "geometry"):
        return np.array(layer.geometry.values, dtype=object)
    raise DataError(f"The {name} have no geometry. Read them with gw.read first.")


def _absent(shapes: np.ndarray) -> BoolArray:
    return shapely.is_missing(shapes) | shapely.is_empty(shapes)


def _require(
    layer: gpd.GeoDataFrame, shapes: np.ndarray, types: Collection[int], kind: str, name: str
) -> None:
    wrong = ~_absent(shapes) & ~np.isin(shapely.get_type_id(shapes), list(types))
    if wrong.any():
        raise DataError(
            f"The {name} must be {kind}, but {counted(int(wrong.sum()), 'row is', 'rows are')} "
            f"not ({first_names(layer, wrong)}); the first is a {shapes[wrong][0].geom_type}. "
            f"Leave those out, or choose a layer of {kind}."
        )


def _polygonal(shape: shapely.Geometry) -> shapely.Geometry | None:
    if shape.geom_type == "GeometryCollection":
        return shapely.union_all([_polygonal(part) for part in shape.geoms])
    if shapely.get_type_id(shape) not in _POLYGONS:
        return None
    # The default method would cut the overlap of two parts out, as if it were a hole.
    return shapely.make_valid(shape, method="structure", keep_collapsed=False)


def _report(layer: gpd.GeoDataFrame, rows: BoolArray, singular: str, plural: str) -> None:
    if rows.any():
        notify(f"{counted(int(rows.sum()), singular, plural)} ({first_names(layer, rows)}).")


def _with_shapes(layer: gpd.GeoDataFrame, shapes: np.ndarray, crs: object) -> gpd.GeoDataFrame:
    return layer.set_geometry(gpd.array.from_shapely(shapes, crs=crs), crs=crs)
