"""The families' correlations in compiled form, and the covariances of targets with all samples."""

from collections.abc import Iterator
from dataclasses import replace
from math import factorial, log, pi

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from .._arrays import FloatArray
from .._compiling import compiled
from .._lanes import LANES, Lanes, as_exponent, if_zero, inlined, least, load, sqrt, store
from .._variogram import in_ranges, structures
from .problem import Problem
from .shapes import CIRCULAR, GAUSSIAN, MATERN_3_2, MATERN_5_2, SPHERICAL, compiled_shape, in_space


def _circular_terms() -> tuple[float, ...]:
    """Cir is s^1.5 times a power series in s = 1 - u. Shorten that, as a polynomial in s - ½."""
    k = np.arange(60)
    binomials = np.cumprod(np.append(1, (0.5 - k[:-1]) / k[1:]))
    series = Polynomial(32**0.5 / pi * binomials * (-0.5) ** k / (k + 1.5))
    short = (
        series.convert(kind=Chebyshev, domain=[0, 1])
        .truncate(18)
        .convert(kind=Polynomial, domain=[0, 1], window=[-0.5, 0.5])
    )
    return tuple(map(float, short.coef))


_TILE = 8 * LANES
"""Targets that skip together the samples beyond the range, where Sph and Cir are 0."""
_CIRCULAR_TERMS = _circular_terms()
_EXP_TERMS = tuple(1 / factorial(k) for k in range(14))
_LOG_2, _LOG_2_HIGH, _LOG_2_LOW = log(2), 0.693145751953125, 1.4286068203094173e-06
_ROUNDER = 2.0**52 + 1023
"""Adding this rounds to a whole number, whose lowest bits are then a float's exponent."""


@inlined
def _polynomial(x: Lanes, terms: tuple[float, ...]) -> Lanes:
    """Sum an even number of terms, in pairs, so that few steps wait for one another."""
    square, last = x * x, len(terms) - 1
    total = x * terms[last] + terms[last - 1]
    for k in range(last - 2, 0, -2):
        total = total * square + (x * terms[k] + terms[k - 1])
    return total


@inlined
def _spherical(square: Lanes) -> Lanes:
    square = least(square, 1.0)
    return (square * 0.5 - 1.5) * sqrt(square) + 1.0


@inlined
def correlate(
    squares: FloatArray, result: FloatArray, room: FloatArray, count: int, shape: int
) -> None:
    """Turn the first ``count`` squared distances, in ranges, into correlations.

    Short passes beat one long one, as the processor can then work on several lanes at once.
    """
    if shape == SPHERICAL:
        for at in range(0, count, LANES):
            store(result, at, _spherical(load(squares, at)))
        return
    farthest = 1.0 if shape == CIRCULAR else 200.0
    for at in range(0, count, LANES):
        square = load(squares, at)
        store(result, at, least(square if shape == GAUSSIAN else sqrt(square), farthest))
    if shape == CIRCULAR:
        for at in range(0, count, LANES):
            s = 1.0 - load(result, at)
            store(result, at, s * sqrt(s) * _polynomial(s - 0.5, _CIRCULAR_TERMS))
    else:
        linear, quadratic = 1.0 * (shape in (MATERN_3_2, MATERN_5_2)), (shape == MATERN_5_2) / 3
        for at in range(0, count, LANES):
            u = load(result, at)
            rounded = _ROUNDER - u * (1 / _LOG_2)
            halvings = _ROUNDER - rounded
            store(room, at, (halvings * _LOG_2_HIGH - u) + halvings * _LOG_2_LOW)
            store(result, at, as_exponent(rounded) * ((u * quadratic + linear) * u + 1.0))
        for at in range(0, count, LANES):
            store(result, at, load(result, at) * _polynomial(load(room, at), _EXP_TERMS))


@inlined
def _extent(values: FloatArray, start: int, count: int) -> tuple[float, float]:
    low, high = np.inf, -np.inf
    for at in range(start, start + count):
        low, high = min(low, values[at]), max(high, values[at])
    return low, high


@compiled
def _covariances(
    targets: FloatArray, samples: FloatArray, shape: int, result: FloatArray, step: int
) -> None:
    """Add the covariances of sample k with (3, m) targets to ``result``, from ``k * step`` on.

    A row of ``samples`` is x, y, z, partial sill and nugget. The targets fill whole tiles.
    """
    count, ends = targets.shape[1], shape in (SPHERICAL, CIRCULAR)
    work, box = np.empty((3, _TILE)), np.empty((2, 3))
    squares, correlations, room = work[0], work[1], work[2]
    for start in range(0, count, _TILE):
        for axis in range(3):
            box[0, axis], box[1, axis] = _extent(targets[axis], start, _TILE)
        for k in range(len(samples)):
            gap = 0.0
            for axis in range(3):
                apart = samples[k, axis] - min(max(samples[k, axis], box[0, axis]), box[1, axis])
                gap += apart * apart
            if ends and gap >= 1:
                continue
            x, y, z = samples[k, 0], samples[k, 1], samples[k, 2]
            for at in range(0, _TILE, LANES):
                dx, dy = load(targets, start + at) - x, load(targets, count + start + at) - y
                dz = load(targets, 2 * count + start + at) - z
                store(squares, at, dx * dx + dy * dy + dz * dz)
            if shape != SPHERICAL:
                correlate(squares, correlations, room, _TILE, shape)
            partial_sill, nugget, first = samples[k, 3], samples[k, 4], k * step + start
            for at in range(0, _TILE, LANES):
                square = load(squares, at)
                # Sph is short enough to hide behind its square root.
                rising = _spherical(square) if shape == SPHERICAL else load(correlations, at)
                total = load(result, first + at) + if_zero(square, nugget)
                store(result, first + at, total + rising * partial_sill)


@inlined
def _spherical_term(targets: FloatArray, at: int, samples: FloatArray, k: int) -> Lanes:
    count = targets.shape[1]
    dx, dy = load(targets, at) - samples[k, 0], load(targets, count + at) - samples[k, 1]
    dz = load(targets, 2 * count + at) - samples[k, 2]
    square = dx * dx + dy * dy + dz * dz
    return _spherical(square) * samples[k, 3] + if_zero(square, samples[k, 4])


@compiled
def _spherical_sums(
    targets: FloatArray, samples: FloatArray, places: FloatArray, result: FloatArray
) -> None:
    """Do for Sph what `_covariances` does with a step of 0. ``places`` are the samples' columns.

    Square roots are all that Sph costs, so short tiles that skip more samples pay here.
    """
    count, padded = len(samples), places.shape[1]
    gaps, near = np.empty(padded), np.empty(count + 1, np.uint64)
    for start in range(0, targets.shape[1], 2 * LANES):
        gaps[:] = 0.0
        for axis in range(3):
            low, high = _extent(targets[axis], start, 2 * LANES)
            for at in range(0, padded, LANES):
                place = load(places, axis * padded + at)
                outside = least(least(place - low, high - place), 0.0)
                store(gaps, at, load(gaps, at) + outside * outside)
        found = np.uint64(0)
        for k in range(count):
            near[found] = k
            found += np.uint64(gaps[k] < 1)
        first, second = load(result, start), load(result, start + LANES)
        for k in near[:found]:
            first = first + _spherical_term(targets, start, samples, k)
            second = second + _spherical_term(targets, start + LANES, samples, k)
        store(result, start, first)
        store(result, start + LANES, second)


def _columns(points: FloatArray) -> FloatArray:
    """Give (3, m) coordinates, with spare zeros that fill the last tile."""
    columns = np.zeros((3, len(points) + -len(points) % _TILE))
    columns[: points.shape[1], : len(points)] = points.T
    return columns


def _sample_rows(problem: Problem) -> FloatArray:
    samples = np.empty((len(problem.points), 5))
    samples[:, :3] = in_space(problem.scaled)
    for other, rows in enumerate(problem.variables):
        samples[rows, 3:] = problem.partial_sill[0, other], problem.nugget[0, other]
    return samples


def _by_structure(problem: Problem) -> Iterator[Problem]:
    """Yield problems of one structure each, whose covariances add up."""
    if problem.shape.nested is None:
        yield problem
        return
    for k, part in enumerate(structures(problem.shape)):
        # The problem's nugget may have been raised above its shape's.
        part = replace(part, nugget=0.0 if k else problem.nugget[0, 0])
        if part.sill:
            yield problem.with_model(part)


def cross_covariances(problem: Problem, points: FloatArray) -> FloatArray:
    """Give ``problem.cross(points).T``, with spare columns that fill the last tile."""
    result = np.zeros((len(problem.points), len(points) + -len(points) % _TILE))
    for part in _by_structure(problem):
        targets, samples = _columns(in_ranges(part.shape, points)), _sample_rows(part)
        _covariances(targets, samples, compiled_shape(part.shape), result, targets.shape[1])
    return result


def weighted_covariances(problem: Problem, points: FloatArray, weights: FloatArray) -> FloatArray:
    """Give ``problem.cross(points) @ weights``, without ever holding the matrix."""
    result = np.zeros((1, len(points) + -len(points) % _TILE))
    for part in _by_structure(problem):
        targets, samples = _columns(in_ranges(part.shape, points)), _sample_rows(part)
        samples[:, 3:] *= weights[:, None]
        if (shape := compiled_shape(part.shape)) == SPHERICAL:
            _spherical_sums(targets, samples, _columns(part.scaled), result)
        else:
            _covariances(targets, samples, shape, result, 0)
    return result[0, : len(points)]
