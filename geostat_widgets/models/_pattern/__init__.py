"""The point pattern model and its parts."""

from .association import Association, Reach
from .density import Scale, Smoothing, rounded
from .events import Events, Recording
from .exposure import BUFFERED, CLAIMED, EMPTY, PLAIN, Exposure, InBuffers
from .model import PointPatternModel
from .sources import EMPTY_SOURCES, Siting, Sources
