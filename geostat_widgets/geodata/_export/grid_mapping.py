"""A CRS in the words of the CF conventions, for readers of NetCDF that ignore its WKT."""

import warnings
from typing import Any

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from .._frame import METRES_PER_DEGREE, WGS84
from .._mesh import Mesh

_MOST_SHIFT = 0.1
"""Metres by which the parameters may place a cell otherwise than the WKT does."""


def grid_mapping(mesh: Mesh, crs: CRS) -> dict[str, Any]:
    """Give the WKT, and CF's parameters too if they put the mesh in the same place."""
    (x, y), (dx, dy) = mesh.origin, mesh.step
    # GeoTransform is how GDAL and rioxarray place a grid of a single row or column.
    own = {
        "crs_wkt": crs.to_wkt(),
        "spatial_ref": crs.to_wkt(),
        "GeoTransform": f"{x} {dx} 0 {y} 0 {dy}",
    }
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            parameters = _parameters(crs)
            return parameters | own if _agree(crs, CRS.from_cf(parameters), mesh) else own
    except (ProjError, KeyError):
        return own


def _parameters(crs: CRS) -> dict[str, Any]:
    parameters = _in_degrees_and_metres(crs).to_cf()
    del parameters["crs_wkt"]
    name, parallel = parameters["grid_mapping_name"], parameters.get("standard_parallel")
    # pyproj leaves out origins that CF asks for, and gives two scales where CF allows one.
    if name == "lambert_conformal_conic":
        parameters.setdefault("latitude_of_projection_origin", parallel)
    elif name == "polar_stereographic" and parallel is not None:
        parameters.setdefault("latitude_of_projection_origin", float(np.copysign(90, parallel)))
    elif name == "mercator" and "scale_factor_at_projection_origin" in parameters:
        parameters.pop("standard_parallel", None)
    return parameters


def _in_degrees_and_metres(crs: CRS) -> CRS:
    """Restate a projection's parameters, as pyproj hands CF their numbers without their units."""
    projection, meridian = crs.coordinate_operation, crs.prime_meridian
    if not crs.is_projected or crs.is_bound or projection is None:
        return crs
    definition = crs.to_json_dict()
    stated = definition["conversion"]["parameters"]
    for entry, parameter in zip(stated, projection.params, strict=True):
        amount = float(parameter.value) * parameter.unit_conversion_factor
        if parameter.unit_category == "linear":
            entry.update(value=amount, unit="metre")
        elif parameter.unit_category == "angular" and parameter.unit_name != "degree":
            entry.update(value=np.degrees(amount), unit="degree")
    if meridian and meridian.longitude:
        longitude = np.degrees(meridian.longitude * float(meridian.unit_conversion_factor))
        definition["base_crs"]["datum"]["prime_meridian"]["longitude"] = longitude
    return CRS.from_json_dict(definition)


def _agree(crs: CRS, other: CRS, mesh: Mesh) -> bool:
    x, y = np.meshgrid(*(np.linspace(axis[0], axis[-1], 5) for axis in mesh.axes))
    (east, north), (other_east, other_north) = (
        Transformer.from_crs(source, WGS84, always_xy=True).transform(x, y)
        for source in (crs, other)
    )
    across = ((east - other_east + 180) % 360 - 180) * np.cos(np.radians(north))
    shifts = np.hypot(across, north - other_north)[np.isfinite(north)] * METRES_PER_DEGREE
    return bool(len(shifts) and (shifts <= _MOST_SHIFT).all())
