"""A simulated field for students to sample, krige and check."""

from .field import SIDE, Survey
from .model import SandboxModel
from .scoring import Score, Scoring
