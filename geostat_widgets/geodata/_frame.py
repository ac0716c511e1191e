"""The plane in which an analysis measures: true metres wherever the data have a CRS."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Self

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS, Geod, Transformer
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import LambertAzimuthalEqualAreaConversion
from pyproj.exceptions import ProjError

from ..core._arrays import FloatArray
from ..core._messages import DataError, counted, first_few, notify, number
from ._numbering import first_row_of, numbered
from ._places import distinct_objects

WGS84 = CRS.from_epsg(4326)
_GEOD = Geod(ellps="WGS84")
_MOST_DISTORTION = 0.01
_MANY_CORNERS = 1_000_000
METRES_PER_DEGREE = np.pi * _GEOD.a / 180


@lru_cache(maxsize=32)
def transformer(source: CRS, target: CRS) -> Transformer:
    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise DataError(
            f"There is no way from the CRS {source.name} to {target.name}. Check the data's CRS."
        ) from None


def _apply(source: CRS, target: CRS, xy: FloatArray, inverse: bool = False) -> FloatArray:
    direction = "INVERSE" if inverse else "FORWARD"
    x, y = np.array(xy[:, 0]), np.array(xy[:, 1])
    # pyproj takes an array of one point for a scalar, which NumPy deprecates.
    east, north = (axis.tolist() if len(xy) == 1 else axis for axis in (x, y))
    return np.column_stack(transformer(source, target).transform(east, north, direction=direction))


@dataclass(frozen=True)
class Frame:
    """Planar coordinates for one analysis, and the way to and from a web map.

    ``crs`` is that of the plane: the data's own if it is sound, else a local equal-area one. If
    no plane is within 1 % (``chords``), the plane only carries geometry, and `positions` gives
    three-dimensional points for distances. Without a CRS the plane is the data's own.
    """

    crs: CRS | None
    source_crs: CRS | None = None
    chords: bool = False
    centre: tuple[float, float] = (0.0, 0.0)
    """Longitude and latitude, or without a CRS the data's own coordinates."""
    map_scale: float = 1.0
    """Without a CRS: the degrees on the map of one unit."""
    all_around: bool = False
    """Whether the data are points at all longitudes, so that the usual map of the world suits."""
    polar: bool = False
    """Whether many of the data are points beyond 85°, where a web map ends."""

    @classmethod
    def of(cls, data: gpd.GeoDataFrame | gpd.GeoSeries) -> Self:
        """Choose the frame for a layer, with a notice if its coordinates have to change."""
        corners = _corners(data)
        crs = data.crs
        if crs is None or not (crs.is_geographic or crs.is_projected):
            low, high = corners.min(axis=0), corners.max(axis=0)
            x, y = (low + high) / 2
            return cls(None, crs, False, (x, y), 0.1 / (float((high - low).max()) or 1.0))
        lonlat = _apply(crs, WGS84, corners)
        _check_on_earth(lonlat, data)
        probes = lonlat[_probe_rows(corners, lonlat)]
        centre = _centre(probes)
        points = _only_points(np.asarray(data.geometry.values))
        around = points and (abs(centre[1]) == 90 or bool(_gaps(probes)[1].max() < 60))
        polar = points and bool(np.mean(np.abs(lonlat[:, 1]) > 85) > 0.1)
        polar &= abs(centre[1]) > 70
        if crs.is_projected and "Pseudo" not in crs.to_2d().coordinate_operation.method_name:
            metric = _in_metres(crs.to_2d())
            if _distortion(metric, probes) <= _MOST_DISTORTION:
                if metric != crs.to_2d():
                    notify(f"Coordinates were converted from {crs.axis_info[0].unit_name} to m.")
                return cls(metric, crs, False, centre, all_around=around, polar=polar)
        local: CRS = ProjectedCRS(
            LambertAzimuthalEqualAreaConversion(centre[1], centre[0]),
            name=f"Equal-area plane about longitude {centre[0]:g}, latitude {centre[1]:g}",
        )
        local = CRS.from_wkt(local.to_wkt())
        chords = not _distortion(local, probes) <= _MOST_DISTORTION
        if chords:
            notify(
                "The data span too much of the globe for a flat map (distortion over 1 %), so "
                "distances are straight chords through the Earth."
            )
        else:
            notify(f"Coordinates in {crs.name} were projected to a local plane, for true metres.")
        return cls(local, crs, chords, centre, all_around=around, polar=polar)

    @property
    def unit(self) -> str:
        return "units" if self.crs is None else "m"

    @property
    def meridian(self) -> float:
        """The longitude in the middle of the map."""
        return 0.0 if self.all_around or self.crs is None else self.centre[0]

    @cached_property
    def drawn(self) -> "Frame":
        """The frame that puts the plane on a web map. Near a pole, it shows the plane as it is."""
        if not self.polar:
            return self
        x, y = self.from_map(self.centre)[0]
        return Frame(None, centre=(x, y), map_scale=1e-7)

    def length(self, amount: float) -> str:
        """Write a distance with its unit."""
        if self.crs is not None and amount >= 10_000:
            return f"{number(amount / 1000)} km"
        written = number(amount)
        return f"{written} {self.unit.removesuffix('s') if written == '1' else self.unit}"

    def project(self, layer: gpd.GeoDataFrame | gpd.GeoSeries) -> np.ndarray:
        """Give a layer's geometries in the plane. One with no CRS is taken to be in the data's."""
        shapes = np.asarray(layer.geometry.values)
        source = layer.crs or self.source_crs
        if self.crs is None:
            if source is not None and source != self.source_crs:
                raise DataError(
                    f"One layer is in {source.name}, but the main data have no CRS, so the two "
                    "cannot be laid over each other. Give the main data their CRS."
                )
            return shapely.force_2d(shapes) if shapely.has_z(shapes).any() else shapes
        if layer.crs is None and source is not None:
            notify(f"A layer has no CRS, and is taken to be in the data's: {source.name}.")
        if source == self.crs and not shapely.has_z(shapes).any():
            return shapes
        return shapely.transform(shapes, lambda xy: self.from_crs(xy, source))

    def points(self, layer: gpd.GeoDataFrame | gpd.GeoSeries) -> FloatArray:
        """Give one (n, 2) point for each row: within it if a line or polygon, NaN if missing."""
        shapes = np.asarray(layer.geometry.values)
        if self.crs is not None and layer.crs is not None and _only_points(shapes):
            return self.from_crs(point_coordinates(shapes), layer.crs)
        shapes = self.project(layer)
        return point_coordinates(
            shapes if _only_points(shapes) else shapely.point_on_surface(shapes)
        )

    def positions(self, xy: FloatArray) -> FloatArray:
        """Give the coordinates that `core` measures in: ``xy`` itself, or (n, 3) for chords."""
        if not self.chords:
            return xy
        lon, lat = np.radians(self.to_map(xy)).T
        normal = _GEOD.a / np.sqrt(1 - _GEOD.es * np.sin(lat) ** 2)
        ring = normal * np.cos(lat)
        height = normal * (1 - _GEOD.es) * np.sin(lat)
        return np.column_stack([ring * np.cos(lon), ring * np.sin(lon), height])

    def from_crs(self, xy: FloatArray, crs: CRS | None) -> FloatArray:
        """Bring (n, 2) coordinates of another CRS into the plane."""
        if self.crs is None or crs is None or crs == self.crs:
            return xy
        return _apply(crs, self.crs, xy)

    def to_crs(self, xy: FloatArray, crs: CRS | None) -> FloatArray:
        """Bring (n, 2) points of the plane into another CRS."""
        if self.crs is None or crs is None or crs == self.crs:
            return xy
        return _apply(crs, self.crs, xy, inverse=True)

    def to_map(self, xy: ArrayLike) -> FloatArray:
        """Give (n, 2) longitudes and latitudes, unbroken across the 180th meridian."""
        points = np.asarray(xy, dtype=np.float64).reshape(-1, 2)
        if self.crs is None:
            return (points - self.centre) * self.map_scale
        lonlat = self.to_crs(points, WGS84)
        with np.errstate(invalid="ignore"):
            lonlat[:, 0] = (lonlat[:, 0] - self.meridian + 180) % 360 - 180 + self.meridian
        return lonlat

    def from_map(self, lonlat: ArrayLike) -> FloatArray:
        """Undo `to_map`."""
        points = np.array(lonlat, dtype=np.float64).reshape(-1, 2)
        if self.crs is None:
            return points / self.map_scale + self.centre
        points[:, 0] = (points[:, 0] + 180) % 360 - 180
        return self.from_crs(points, WGS84)

    @cached_property
    def units_per_map_metre(self) -> float:
        """What a metre on the map's ground stands for."""
        return 1.0 if self.crs is not None else 1 / (self.map_scale * METRES_PER_DEGREE)


def _only_points(shapes: np.ndarray) -> bool:
    return bool((shapely.get_type_id(shapes) <= 0).all())


def point_coordinates(points: np.ndarray) -> FloatArray:
    """Give (n, 2) coordinates of shapely points, NaN for a missing or empty one."""
    found, rows = shapely.get_coordinates(points, return_index=True)
    xy = np.full((len(points), 2), np.nan)
    xy[rows] = found
    return xy


def _sampled(data: gpd.GeoDataFrame | gpd.GeoSeries) -> np.ndarray:
    """Give the shapes; of a large table that repeats its polygons, each only in its first row."""
    shapes = np.asarray(data.geometry.values)
    if shapely.get_num_coordinates(shapes).sum() < len(shapes) + _MANY_CORNERS:
        return shapes
    once = np.full(len(shapes), None)
    own = distinct_objects(shapes)[0]
    once[own] = shapes[own]
    return once


def _corners(data: gpd.GeoDataFrame | gpd.GeoSeries) -> FloatArray:
    corners = shapely.get_coordinates(_sampled(data))
    corners = corners[np.isfinite(corners).all(axis=1)]
    if not len(corners):
        raise DataError("No row has a location. Check the coordinate columns or the geometry.")
    return corners


def _check_on_earth(lonlat: FloatArray, data: gpd.GeoDataFrame | gpd.GeoSeries) -> None:
    off = ~((np.abs(lonlat[:, 1]) <= 90) & (np.abs(lonlat[:, 0]) <= 360))
    if off.any():
        corners, rows = shapely.get_coordinates(_sampled(data), return_index=True)
        rows = np.unique(rows[np.isfinite(corners).all(axis=1)][off])
        names = numbered(data.index, rows[:6], first_row_of(data))
        raise DataError(
            f"{counted(len(rows), 'row lies', 'rows lie')} off the Earth in {data.crs.name} "
            f"({first_few(names)}). Check the CRS, and whether x and y are swapped."
        )


def _probe_rows(corners: FloatArray, lonlat: FloatArray) -> np.ndarray:
    """Pick the outermost points and a spread of the others, whatever the rows' order."""
    both = np.hstack([corners, lonlat])
    by_longitude = np.argsort(lonlat[:, 0] % 360)
    gaps = np.argsort(np.diff(lonlat[by_longitude, 0] % 360))[-1:]
    spread = np.linspace(0, len(corners) - 1, 200).astype(int)
    outermost = np.concatenate([both.argmin(axis=0), both.argmax(axis=0)])
    return np.union1d(outermost, by_longitude[np.concatenate([spread, gaps, gaps + 1])])


def _gaps(lonlat: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Give the longitudes in order, and the step east from each to the next."""
    east = np.sort(lonlat[:, 0] % 360)
    return east, np.diff(east, append=east[0] + 360)


def _centre(lonlat: FloatArray) -> tuple[float, float]:
    """Find the middle of the shortest span of longitude that holds all points, or their pole."""
    east, gaps = _gaps(lonlat)
    lon = (east[gaps.argmax()] + gaps.max() / 2) % 360 - 180
    south, north = lonlat[:, 1].min(), lonlat[:, 1].max()
    around_pole = gaps.max() < 180 and (south > 45 or north < -45)
    lat = np.sign(north) * 90 if around_pole else (south + north) / 2
    return round(float(lon), 2), round(float(lat), 2)


def _in_metres(crs: CRS) -> CRS:
    if crs.axis_info[0].unit_conversion_factor == 1:
        return crs
    definition = ((crs.is_bound and crs.source_crs) or crs).to_json_dict()
    for axis in definition["coordinate_system"]["axis"]:
        axis["unit"] = "metre"
    for key in ("id", "ids"):
        definition.pop(key, None)
    return CRS.from_json_dict({**definition, "name": f"{crs.name}, in metres"})


def _distortion(crs: CRS, lonlat: FloatArray) -> float:
    """Give the worst relative error of a short step on the ground, in any of four directions."""
    lon, lat = np.tile(lonlat, (4, 1)).T
    bearing = np.repeat([0.0, 45.0, 90.0, 135.0], len(lonlat))
    ends = np.column_stack(_GEOD.fwd(lon, lat, bearing, np.full(len(lon), 100.0))[:2])
    with np.errstate(invalid="ignore"):
        steps = _apply(crs, WGS84, ends, True) - _apply(crs, WGS84, np.c_[lon, lat], True)
    return float(np.abs(np.hypot(*steps.T) / 100 - 1).max())
