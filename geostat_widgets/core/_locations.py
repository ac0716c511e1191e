"""Samples that share a location, and their averages."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ._arrays import FloatArray, IntArray
from ._messages import Labels, counted, first_named, notify


@dataclass(frozen=True, eq=False)
class Locations:
    """The distinct ``points`` among some rows, and the position there of each row."""

    points: FloatArray
    of_row: IntArray
    first_row: IntArray

    @classmethod
    def of(cls, xy: FloatArray, *, in_row_order: bool = False) -> Self:
        """Find them. Sorted by coordinates, ties in distance break the same way in any order."""
        order = np.lexsort(xy.T[::-1])
        ordered = xy[order]
        new = np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))
        of_row = np.empty(len(xy), dtype=np.int64)
        of_row[order] = np.cumsum(new) - 1
        first_row = order[new]
        if in_row_order:
            first_row, rank = np.unique(first_row, return_inverse=True)
            of_row = rank[of_row]
        return cls(xy[first_row], of_row, first_row)

    @property
    def repeated(self) -> bool:
        return len(self.points) < len(self.of_row)

    def announce(self, what: str = "samples", labels: Labels = None) -> None:
        """Say which rows are averaged, if any are."""
        if self.repeated:
            sharing = np.bincount(self.of_row) > 1
            rows = np.flatnonzero(sharing[self.of_row])
            names = f"{'rows ' * (labels is None)}{first_named(rows, labels)}"
            notify(
                f"{len(rows):,} {what} share {counted(int(sharing.sum()), 'location')} and are "
                f"averaged there ({names})."
            )

    def mean(self, values: FloatArray, weights: FloatArray | None = None) -> FloatArray:
        """Average (rows,) or (rows, p) values by location."""
        if not self.repeated:
            return values[self.first_row]
        if values.ndim == 2:
            return np.column_stack([self.mean(column, weights) for column in values.T])
        weighted = values if weights is None else values * weights
        return np.bincount(self.of_row, weighted) / np.bincount(self.of_row, weights)

    def pool(self, values: FloatArray, errors: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Average by precision, given error variances; exact values outweigh all others."""
        if not self.repeated or not errors.any():
            return self.mean(values), errors[self.first_row]
        exact = np.bincount(self.of_row, errors == 0) > 0
        precision = np.where(exact[self.of_row], errors == 0, 1 / np.where(errors > 0, errors, 1))
        pooled_error = np.where(exact, 0.0, 1 / np.bincount(self.of_row, precision))
        return self.mean(values, precision), pooled_error
