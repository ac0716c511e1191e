"""The point pattern model and its parts."""

from .association import PEOPLE_CLUSTER, Association, Reach
from .comparison import Comparison
from .density import Scale, Smoothing, rounded
from .events import Events, Recording
from .exposure import BUFFERED, CLAIMED, EMPTY, PLAIN, Exposure, InBuffers
from .model import PointPatternModel
from .people import People
from .risk import Area, Risk
from .sources import EMPTY_SOURCES, Siting, Sources
