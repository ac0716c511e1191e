"""The shape of a stretched kernel or buffer."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._arrays import FloatArray, as_finite, as_positive
from .._messages import DataError
from .._variogram import NO_DIRECTIONS


@dataclass(frozen=True)
class Ellipse:
    """Semi-axes ``along`` and ``across`` an ``angle``, in degrees clockwise from north."""

    along: float
    across: float
    angle: float = 0.0

    @classmethod
    def of_kernel(cls, bandwidth: float, angle: float = 0.0, ratio: float = 1.0) -> Self:
        along, turn = as_positive(bandwidth, "bandwidth"), as_finite(angle, "angle")
        if turn.ndim:
            raise DataError(f"angle must be one number of degrees, not {angle!r}.")
        return cls(along, along * as_positive(ratio, "ratio"), float(turn))

    @property
    def axes(self) -> FloatArray:
        """The two semi-axes as rows. They keep the plane's handedness."""
        sin, cos = np.sin(np.radians(self.angle)), np.cos(np.radians(self.angle))
        return np.array(
            [[self.along * sin, self.along * cos], [-self.across * cos, self.across * sin]]
        )

    @property
    def covariance(self) -> FloatArray:
        return self.axes.T @ self.axes

    def to_circle(self, xy: FloatArray) -> FloatArray:
        """Map points to where the ellipse is a circle of radius 1.

        >>> Ellipse(4.0, 2.0, angle=90).to_circle(np.array([[4.0, 2.0]])).round(9).tolist()
        [[1.0, 1.0]]
        """
        if self.along == self.across:
            return xy / self.along
        if xy.shape[1] != 2:
            raise DataError(NO_DIRECTIONS)
        return xy @ np.linalg.inv(self.axes)
