"""A map in classes: which class each row is in, and what the legend calls them."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._classes import classify
from ...core._messages import number

NO_VALUE = "No value"


@dataclass(frozen=True, eq=False)
class Shading:
    """``index`` is each row's place in ``labels``, or -1 for `NO_VALUE`.

    ``edges`` are those of numeric classes, and ``values`` what a tooltip says of each row.
    """

    title: str
    kind: Literal["sequential", "diverging", "named"]
    labels: tuple[str, ...]
    index: IntArray
    shown: BoolArray
    values: FloatArray
    edges: FloatArray | None = None

    @property
    def row_labels(self) -> np.ndarray:
        return np.array([*self.labels, NO_VALUE], dtype=object)[self.index]

    @property
    def counts(self) -> IntArray:
        """The number of shown rows in each class, and last of those with no value."""
        return np.roll(np.bincount(self.index[self.shown] + 1, minlength=len(self.labels) + 1), -1)


def in_classes(
    title: str,
    values: FloatArray,
    shown: BoolArray,
    classes: int,
    scheme: str,
    *,
    diverging: bool = False,
) -> Shading:
    found = classify(values, classes, scheme)
    kind: Literal["sequential", "diverging"] = "diverging" if diverging else "sequential"
    return Shading(title, kind, range_labels(found.edges), found.index, shown, values, found.edges)


def range_labels(edges: FloatArray) -> tuple[str, ...]:
    """Name classes by their edges, with as many digits as tell those apart.

    >>> range_labels(np.array([1.0, 1.0, 1.0012, 2.5]))
    ('1', '1 to 1.001', '1.001 to 2.5')
    """
    for digits in range(3, 16):
        texts = [number(edge, digits) for edge in edges]
        if len(set(texts)) == len(set(edges)):
            break
    return tuple(low if low == high else f"{low} to {high}" for low, high in pairwise(texts))
