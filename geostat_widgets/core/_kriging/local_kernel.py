"""Local kriging in compiled form: each lane builds and factorises one system."""

import numpy as np

from .._arrays import FloatArray, IntArray
from .._compiling import compiled
from .._lanes import LANES, if_zero, inlined, load, sqrt, store
from .covariance_kernel import correlate


@inlined
def _factorise(system: FloatArray, inverse: FloatArray, size: int, rows: int) -> None:
    """Run Cholesky's method four rows at a time, which solves the rows past ``size`` on the way."""
    stride = system.shape[1] * LANES
    for i in range(0, rows, 4):
        for j in range(min(i + 4, size)):
            first, other = i * stride, j * stride
            at = first + j * LANES
            a, b = load(system, at), load(system, at + stride)
            c, d = load(system, at + 2 * stride), load(system, at + 3 * stride)
            for k in range(j):
                factor, own = load(system, other + k * LANES), first + k * LANES
                a = a - factor * load(system, own)
                b = b - factor * load(system, own + stride)
                c = c - factor * load(system, own + 2 * stride)
                d = d - factor * load(system, own + 3 * stride)
            if j >= i:
                pivot = a if j == i else b if j == i + 1 else c if j == i + 2 else d
                store(inverse, j * LANES, 1.0 / sqrt(pivot))
            scale = load(inverse, j * LANES)
            store(system, at, a * scale)
            store(system, at + stride, b * scale)
            store(system, at + 2 * stride, c * scale)
            store(system, at + 3 * stride, d * scale)


@compiled
def _add_nested(work: FloatArray, count: int, nested: tuple[int, float, float]) -> None:
    """Mix a second structure into the correlations, in the rows of `whiten`'s ``work``."""
    squares, first, room, longer, second = work[0], work[1], work[2], work[4], work[5]
    shape, share, factor = nested
    for at in range(0, count, LANES):
        store(longer, at, load(squares, at) * factor)
    correlate(longer, second, room, count, shape)
    for at in range(0, count, LANES):
        store(first, at, load(first, at) * (1 - share) + load(second, at) * share)


@compiled
def whiten(
    samples: FloatArray,
    nearest: IntArray,
    rounds: IntArray,
    targets: FloatArray,
    primary: int,
    sills: FloatArray,
    shape: int,
    nested: tuple[int, float, float],
    system: FloatArray,
    whitened: FloatArray,
) -> None:
    """Fill ``whitened``, (columns, neighbours, targets), for (3, m) targets.

    A row of ``samples`` is x, y, z, the error variance, then the trend and the values. The first
    ``primary`` neighbours are of the first variable. ``sills`` holds partial sills and nuggets.
    The rows of ``system`` take the neighbours, the trend and values, and a batch's targets.
    """
    size, given = nearest.shape[1], len(whitened) - 1
    stride, axis, done = system.shape[1] * LANES, size * LANES, 0
    places, work = np.empty((4, size, LANES)), np.empty((6, axis))
    squares, correlations, room, inverse = work[0], work[1], work[2], work[3]
    for batch in range(len(rounds)):
        for lane in range(LANES):
            for j in range(size):
                row = nearest[batch * LANES + lane, j]
                for k in range(4):
                    places[k, j, lane] = samples[row, k]
                for k in range(given):
                    system[size + k, j, lane] = samples[row, 4 + k]
        for i in range(size + rounds[batch]):
            source, at, step, row = places.ravel(), i * LANES, axis, i
            if i >= size:
                source, at, step = targets.ravel(), done + at - axis, targets.shape[1]
                row += given
            x, y, z = load(source, at), load(source, step + at), load(source, 2 * step + at)
            before, own = min(i, size), int(primary <= i < size)
            for j in range(before):
                dx, dy = load(places, j * LANES) - x, load(places, axis + j * LANES) - y
                dz = load(places, 2 * axis + j * LANES) - z
                store(squares, j * LANES, dx * dx + dy * dy + dz * dz)
            correlate(squares, correlations, room, before * LANES, shape)
            if nested[1]:
                _add_nested(work, before * LANES, nested)
            for other in range(sills.shape[1]):
                partial_sill, nugget = sills[0, own, other], sills[1, own, other]
                for j in range(other * primary, min(before, size if other else primary)):
                    touching = if_zero(load(squares, j * LANES), nugget)
                    rising = load(correlations, j * LANES) * partial_sill
                    store(system, row * stride + j * LANES, rising + touching)
            if i < size:
                sill = sills[0, own, own] + sills[1, own, own]
                store(system, i * stride + at, load(places, 3 * axis + at) + sill)
                # Four rows at a time reach past the diagonal, where old numbers would pile up.
                for j in range(i + 1, min(i + 4, size)):
                    store(system, i * stride + j * LANES, x * 0.0)
        rows = size + given + rounds[batch]
        for at in range(rows * stride, (rows + -rows % 4) * stride, LANES):
            store(system, at, load(places, 0) * 0.0)
        _factorise(system, inverse, size, rows)
        for turn in range(rounds[batch]):
            for k in range(1 + given):
                row = size + (k - 1 if k else given + turn)
                for j in range(size):
                    solved = load(system, row * stride + j * LANES)
                    store(whitened, (k * size + j) * whitened.shape[2] + done, solved)
            done += LANES
