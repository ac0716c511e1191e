"""Kriging, its validation and simulation, all on one solver."""

from .blocks import Block, BlockKriger, lognormal_limits
from .kriger import Estimate, Kriger
from .local import MOST_NEIGHBORS
from .predict import Prediction, cokrige, krige, kriging_weights, prepare
from .problem import Problem, Targets
from .simulate import random_field, realize, simulate
from .system import KrigingSystem
from .tuning import Candidate, Fitted, rank_candidates
from .validation import (
    Validation,
    cross_validate,
    spatial_blocks,
    validate,
    validate_inverse_distance,
)
