"""How far single counts lie from those expected."""

import numpy as np
from scipy.special import gammainc, gammaincc

from .._arrays import FloatArray, IntArray

SURPRISES = ("Fewer", "As expected", "More", "Far more")


def surprise(cases: FloatArray, expected: FloatArray) -> IntArray:
    """Give positions in `SURPRISES`, by Poisson tails of 2.5 % on either side, and of 0.1 %.

    One case is no surprise, however few were expected.

    >>> surprise(np.array([0.0, 9, 10, 14, 1]), np.array([5.0, 5, 4, 4, 0.001])).tolist()
    [0, 1, 2, 3, 1]
    """
    as_many = np.where(cases > 1, gammainc(np.maximum(cases, 1), expected), 1.0)
    as_few = gammaincc(cases + 1, expected)
    return np.select([as_many <= 0.001, as_many <= 0.025, as_few <= 0.025], [3, 2, 0], 1)
