"""The cluster scan model and its parts."""

from .checking import Checking
from .incidence import Cases, Incidence
from .model import ScanModel
from .reporting import Reporting
from .searching import Search
