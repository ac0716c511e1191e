"""Kriging, its validation and simulation, all on one solver."""

from .blocks import Block, BlockKriger, lognormal_limits
from .doubt import MOST_DOUBTED, Ensemble, doubting
from .gaps import Gaps, MapError, map_error
from .kriger import Estimate, Kriger, load_compiled
from .likelihood import CONDITIONED_ON
from .local import MOST_NEIGHBORS
from .predict import Prediction, cokrige, krige, kriging_weights, prepare
from .problem import Problem, Targets
from .reml import ANY_MODEL, Form, RemlFitter, fit_likelihood
from .scales import NEAREST, Scales
from .simulate import random_field, realize, simulate
from .system import KrigingSystem
from .tuning import Candidate, Choices, Fitted, Outcome, Recipe, Search, reason_for
from .validation import (
    Validation,
    cross_validate,
    spatial_blocks,
    validate,
    validate_inverse_distance,
)
