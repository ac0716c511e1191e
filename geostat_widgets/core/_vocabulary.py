"""What other packages call our settings, for the messages about a name that we lack."""

from collections.abc import Callable, Iterable
from difflib import get_close_matches
from functools import wraps
from inspect import signature
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
T = TypeVar("T")

# The words of gstat, PyKrige, GSTools, SciKit-GStat, PySAL, spdep, rflexscan and spatstat.
_THEIRS = {
    "family": "model variogram_model cov_model",
    "variogram": "model variogram_model cov_model",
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
    "targets": "newdata",
    "realizations": "nsim",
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


def hint_for(name: str, settings: Iterable[str], likeness: float = 0.6, reads: bool = True) -> str:
    """Say what to write instead, or nothing. ``reads`` tells that the callee takes files.

    >>> hint_for("nmax", ["neighbors"]), hint_for("neighbours", ["neighbors"])
    ('Here it is called neighbors.', 'Did you mean neighbors?')
    """
    known = [setting for setting in settings if not setting.startswith("_")]
    if reads and name in _OF_READING:
        return f"It belongs to gw.read: pass gw.read(source, {name}=...) as the data."
    for ours, (theirs, advice) in _EXPLAINED.items():
        if ours in known and name in theirs.split():
            return advice.format(name=name)
    for ours, theirs in _THEIRS.items():
        if ours in known and name in theirs.split():
            return f"Here it is called {ours}."
    return "".join(f"Did you mean {near}?" for near in get_close_matches(name, known, 1, likeness))


def knows_peers(function: Callable[Arguments, T]) -> Callable[Arguments, T]:
    """Add a hint to the TypeError for a keyword that the function lacks."""
    known = signature(function).parameters

    @wraps(function)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> T:
        for name in kwargs:
            if name not in known:
                owner = function.__qualname__.removesuffix(".__init__")
                hint = hint_for(name, known, reads="data" in known)
                raise TypeError(f"{owner} has no argument {name!r}. {hint}".strip())
        return function(*args, **kwargs)

    return call
