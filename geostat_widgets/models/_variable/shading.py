"""A map in classes: which class each row is in, and what the legend calls them."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._classes import classify, whole_ends
from ...core._messages import distinct_labels, number

NO_VALUE = "No value"
Kind = Literal["sequential", "diverging", "named"]


@dataclass(frozen=True, eq=False)
class Shading:
    """``index`` is each row's place in ``labels``, or -1 for `NO_VALUE`.

    ``edges`` are those of numeric classes, and ``values`` what a tooltip says of each row.
    ``p_values`` are those of the local test that made the classes. Diverging colours part at
    ``centre``, and ``interval`` is the 95 % limits of each value.
    """

    title: str
    kind: Kind
    labels: tuple[str, ...]
    index: IntArray
    shown: BoolArray
    values: FloatArray
    edges: FloatArray | None = None
    caption: str = ""
    p_values: FloatArray | None = None
    centre: float = 0.0
    interval: tuple[FloatArray, FloatArray] | None = None

    def label_of(self, row: int) -> str:
        return (*self.labels, NO_VALUE)[self.index[row]]

    @property
    def row_labels(self) -> np.ndarray:
        return np.array([*self.labels, NO_VALUE], dtype=object)[self.index]

    @property
    def counts(self) -> IntArray:
        """The number of shown rows in each class, and last of those with no value."""
        return np.roll(np.bincount(self.index[self.shown] + 1, minlength=len(self.labels) + 1), -1)


def in_classes(
    title: str, kind: Kind, values: FloatArray, shown: BoolArray, classes: int, scheme: str
) -> Shading:
    found = classify(values, classes, scheme)
    whole = [(number(low), number(high)) for low, high in whole_ends(found.edges, values)]
    ends = whole or list(pairwise(distinct_labels(found.edges)))
    fullest = values[found.index == found.count.argmax()]
    if scheme == "quantile" and 2 * len(fullest) > found.count.sum() and not np.ptp(fullest):
        held, tied = _held_ends(found.index, values), int(found.count.argmax())
        ends = [*whole[:tied], held[tied], *whole[tied + 1 :]] if whole else held
    labels = tuple(low if low == high else f"{low} to {high}" for low, high in ends)
    return Shading(title, kind, labels, found.index, shown, values, found.edges)


def _held_ends(index: IntArray, values: FloatArray) -> list[tuple[str, str]]:
    """Name classes by the values that they hold, so that no other seems to hold a tied one."""
    held = [values[index == k] for k in range(index.max() + 1)]
    texts = distinct_labels([end for some in held for end in (some.min(), some.max())])
    return list(zip(texts[::2], texts[1::2], strict=True))
