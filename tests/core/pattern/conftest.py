from types import SimpleNamespace

import numpy as np
import pytest
import shapely


def _with_arrays(record, window):
    arrays = {name: np.array(v) if isinstance(v, list) else v for name, v in record.items()}
    return SimpleNamespace(**{**arrays, "window": window})


@pytest.fixture(scope="session")
def amacrine(reference):
    record = reference("point_pattern_amacrine")
    return _with_arrays(record, shapely.box(*record["window"]))


@pytest.fixture(scope="session")
def islands(reference):
    """Random points in a concave window with a hole and a second part, and spatstat's results."""
    record = reference("point_pattern_islands")
    return _with_arrays(record, shapely.from_wkt(record["window"]))
