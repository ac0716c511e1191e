"""The power model and its parts."""

from .design import Design
from .findings import OUTCOMES, DrawnMap, Findings
from .measures import Measures, Timing
from .model import PowerModel
from .outbreak import USUAL_START, Outbreak
from .planting import USUAL_RISK, Planting
from .presets import Presets
from .study import Progress, Study, of_outbreaks
