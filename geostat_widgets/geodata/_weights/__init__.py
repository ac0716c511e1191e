"""Who neighbours whom, as (n, n) sparse weights in the order of the rows, with no diagonal."""

from .building import (
    can_link_all,
    contiguity,
    default_band,
    distance_band,
    inverse_distance,
    nearest,
    neighbors_of,
    restrict,
    styled,
)
from .files import WEIGHTS_SUFFIXES
from .gaps import metre_in, wide_gaps
from .given import given_weights
