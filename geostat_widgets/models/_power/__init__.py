"""The power model and its parts."""

from .design import Design
from .findings import OUTCOMES, DrawnMap, Findings
from .measures import Measures
from .model import PowerModel
from .planting import USUAL_RISK, Planting
from .presets import Presets
from .study import Progress, Study
