"""The power of one test, in one call."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

from numpy.typing import ArrayLike

from .._arrays import as_count
from .._messages import notify
from .experiment import Experiment, Test
from .power_table import PowerTable
from .timing import HOLD_SECONDS


def power_study(
    xy: ArrayLike,
    expected: ArrayLike,
    adjacency: Any,
    hotspots: Sequence[ArrayLike],
    relative_risks: ArrayLike,
    *,
    total_cases: float,
    window: Test = "circular",
    max_regions: int | None = 15,
    trials: int = 1000,
    alpha: float = 0.05,
    seed: int | None = None,
    executor: Executor | None = None,
    totals: str = "fixed",
    max_share: float | None = None,
    replications: int | None = None,
    noise: float = 0.0,
    overdispersed: bool = False,
) -> PowerTable:
    """Simulate how well a test finds clusters whose place is known.

    ``hotspots`` are lists of row indices, each with its relative risk. Every map has
    ``total_cases`` cases, or that many on average with ``totals="poisson"``. Each total has one
    table of ``replications`` null maxima: by default 9,999 if fixed, else 999. With one hot spot
    the most likely cluster counts; with several, all significant clusters are pooled.

    ``window`` is that of `scan`, or your own test: a function from the (n,) cases of a map to the
    row indices that it finds significant. One ``seed`` gives the same maps for every test.

    With ``noise``, each region of each map has a gamma risk of mean 1 and this standard deviation.
    ``overdispersed`` lets the window allow for that, as in `scan`. With a relative risk of 1, the
    usual power is the rate of false alarms.

    >>> row = [[x, 0] for x in range(8)]
    >>> table = power_study(row, [1] * 8, None, [[2, 3]], [9], total_cases=400, trials=50, seed=1)
    >>> table.joint_power.value
    1.0
    """
    experiment = Experiment(
        xy,
        expected,
        adjacency,
        hotspots,
        relative_risks,
        total_cases=total_cases,
        totals=totals,
        max_regions=max_regions,
        max_share=max_share,
        alpha=alpha,
        replications=replications,
        seed=seed,
        noise=noise,
        overdispersed=overdispersed,
    )
    run_time = experiment.run_time([window], as_count(trials, "trials"))
    if run_time.seconds > HOLD_SECONDS:
        notify(f"This study takes {run_time} on this machine. A smaller max_regions is quicker.")
    for tables in experiment.grow([window], trials, executor=executor):
        table = tables[0]
    return table
