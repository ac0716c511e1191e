"""Fisher's scoring within bounds: the way down to the nearest valley of a deviance."""

from collections.abc import Callable

import numpy as np

from .._arrays import FloatArray
from .._work import checkpoint
from .likelihood import Evaluation

Evaluate = Callable[[FloatArray], Evaluation | None]
"""Takes parameters on scales where 1 is a large step. None stands for an unusable model."""
_NUDGE = 1e-4
_LONGEST_STEP = 2.0
_MOST_STEPS = 40


def _slopes(evaluate: Evaluate, at: FloatArray, here: Evaluation) -> tuple[FloatArray, FloatArray]:
    """Give the deviance's gradient and expected curvature, from how each term moves."""
    gradient, moves = np.zeros(len(at)), np.zeros((len(at), 2, len(here.residual)))
    for k, nudge in enumerate(_NUDGE * np.eye(len(at))):
        if (near := evaluate(at + nudge)) is not None:
            gradient[k] = (near.deviance - here.deviance) / _NUDGE
            widening = near.log_std - here.log_std
            shift = near.residual - here.residual + here.residual * widening
            moves[k] = np.nan_to_num([2 * widening, 2**0.5 * shift]) / _NUDGE
    flat = moves.reshape(len(at), -1)
    curvature = flat @ flat.T
    # Takes out the error of a one-sided difference, which would move the valley's floor.
    return gradient - _NUDGE / 2 * curvature.diagonal(), curvature


def _step(
    gradient: FloatArray, curvature: FloatArray, low: FloatArray, high: FloatArray
) -> FloatArray:
    """Minimise the quadratic within a box."""
    from scipy.optimize import lsq_linear

    scale = np.sqrt(curvature.diagonal() + 1e-12)
    root = np.linalg.cholesky(curvature / np.outer(scale, scale) + 1e-8 * np.eye(len(scale)))
    wanted = -np.linalg.solve(root, gradient / scale)
    return lsq_linear(root.T, wanted, (low * scale, high * scale), method="bvls").x / scale


def descend(
    evaluate: Evaluate, start: FloatArray, bounds: FloatArray, enough: float
) -> tuple[FloatArray, Evaluation] | None:
    """Step down until the deviance falls by less than ``enough``. ``bounds`` is (2, parameters)."""
    at, reach = start.clip(*bounds), _LONGEST_STEP
    if (here := evaluate(at)) is None:
        return None
    for _ in range(_MOST_STEPS):
        checkpoint()
        gradient, curvature = _slopes(evaluate, at, here)
        while True:
            step = _step(gradient, curvature, *(bounds - at).clip(-reach, reach))
            promised = -step @ (gradient + curvature @ step / 2)
            if promised < enough or reach < _NUDGE:
                return at, here
            there = evaluate(at + step)
            if there is not None and there.deviance < here.deviance:
                break
            reach = np.abs(step).max() / 4
        fall, slope = here.deviance - there.deviance, float(-step @ gradient)
        # Where the curvature was misjudged, a parabola along the step finds a better length.
        length = min(slope / max(2 * (slope - fall), 1e-12), 4.0)
        if not 0.7 < length < 1.4:
            other = (at + length * step).clip(*bounds)
            if (better := evaluate(other)) is not None and better.deviance < there.deviance:
                step, there = other - at, better
        at, here = at + step, there
        reach = min(2 * reach, _LONGEST_STEP) if fall > promised / 4 else np.abs(step).max() / 2
    return at, here
