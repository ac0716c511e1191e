"""Local Moran on the Lucas County houses, beside pygeoda's fastest method."""

import tempfile
from pathlib import Path

import numpy as np
from scipy import sparse

from geostat_widgets import core, datasets
from geostat_widgets.core._work import CORES
from geostat_widgets.geodata._weights import nearest, neighbors_of, styled

from .harness import Row, has_python, speedup, timed

PERMUTATIONS = 999


def run(quick: bool = False) -> list[Row]:
    houses = datasets.lucas_houses().iloc[:: 25 if quick else 1]
    z = np.log(houses["price"].to_numpy(float))
    weights = styled(nearest(houses.get_coordinates().to_numpy(), 8), "row")
    ours, local = timed(lambda: core.local_moran(z, weights, permutations=PERMUTATIONS, seed=1))
    theirs = _pygeoda_seconds(z, weights, local) if has_python("pygeoda") else None
    job = f"Local Moran, {len(z):,} points, 8 neighbours, {PERMUTATIONS} permutations"
    return [speedup(job, ours, "pygeoda (lookup)", theirs, None if quick else 2)]


def _pygeoda_seconds(z: np.ndarray, weights: sparse.csr_array, local) -> float:
    import pygeoda

    n, values = len(z), z.tolist()
    entries = [f"{row} 8\n{' '.join(map(str, neighbors_of(weights, row)[0]))}" for row in range(n)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "houses.gal"
        path.write_text("\n".join([f"0 {n} houses id", *entries, ""]))
        same_weights = pygeoda.read_gal(str(path), [str(row) for row in range(n)])
    seconds, peer = timed(
        lambda: pygeoda.local_moran(
            same_weights,
            values,
            permutations=PERMUTATIONS,
            permutation_method="lookup",
            cpu_threads=CORES,
        )
    )
    # pygeoda divides the variance by n - 1, and its p-values are the smaller tail, not doubled.
    np.testing.assert_allclose(local.statistic * (n - 1) / n, peer.lisa_values(), atol=1e-9)
    gap = np.abs(local.p_value / 2 - peer.lisa_pvalues()).mean()
    if not gap < np.sqrt(0.5 / PERMUTATIONS):
        raise AssertionError(f"The p-values differ from pygeoda's by {gap:.3f} on average.")
    return seconds
