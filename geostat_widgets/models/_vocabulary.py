"""What other packages call our settings, for the messages about a name that we lack."""

from collections.abc import Iterable
from difflib import get_close_matches

# The words of gstat, PyKrige, GSTools, SciKit-GStat, PySAL, spdep, rflexscan and spatstat.
_THEIRS = {
    "family": "model variogram_model cov_model",
    "neighbors": "nmax n_closest_points max_points n_neighbors",
    "partial_sill": "psill",
    "range": "len_scale",
    "smoothness": "kappa nu",
    "cutoff": "maxlag max_dist",
    "mean": "beta",
    "drift": "external_drift ext_drift",
    "trend": "drift_terms formula degree",
    "angle": "anisotropy_angle",
    "grid": "newdata",
    "permutations": "nsim",
    "replications": "nsim simcount permutations",
    "simulations": "nsim permutations",
    "weights": "w listw",
    "k": "n_neighbors neighbors neighbours",
    "classes": "k",
    "max_regions": "clustersize k",
    "window": "scanmethod",
    "cases": "observed",
    "bandwidth": "sigma bw",
    "target": "target_df",
    "seed": "random_state random_seed",
    "palette": "cmap",
    "executor": "n_jobs",
}
# Where a value must change too, or no setting stands for theirs. Each needs the setting before it.
_EXPLAINED = {
    "width": ("nlags n_lags", "Set width, the length of a bin: cutoff / {name}."),
    "partial_sill": ("sill", "Set partial_sill, which is the sill less the nugget."),
    "nugget": ("variogram_parameters", "Set nugget, partial_sill and range."),
    "ratio": ("anis anisotropy_scaling", "Set angle, and ratio: the short range over the long."),
    "average_over": ("block", "For block kriging, call model.average(polygons)."),
}
_OF_READING = {"x", "y", "crs", "encoding", "decimal", "censored", "sentinels", "swap"}


def hint_for(name: str, settings: Iterable[str], likeness: float = 0.6) -> str:
    """Say what to write instead, or nothing.

    >>> hint_for("nmax", ["neighbors"]), hint_for("neighbours", ["neighbors"])
    ('Here it is called neighbors.', 'Did you mean neighbors?')
    """
    known = [setting for setting in settings if not setting.startswith("_")]
    if name in _OF_READING:
        return f"It belongs to gw.read: pass gw.read(source, {name}=...) as the data."
    for ours, (theirs, advice) in _EXPLAINED.items():
        if ours in known and name in theirs.split():
            return advice.format(name=name)
    for ours, theirs in _THEIRS.items():
        if ours in known and name in theirs.split():
            return f"Here it is called {ours}."
    return "".join(f"Did you mean {near}?" for near in get_close_matches(name, known, 1, likeness))
