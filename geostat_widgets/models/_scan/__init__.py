"""The cluster scan model and its parts."""

from .checking import Checking
from .defaults import first_settings, outline_of
from .history import History
from .incidence import Cases, Incidence
from .limits import Limits
from .model import ScanModel
from .reporting import Reporting
from .searching import Search
from .tabling import Tabling
from .timing import Timing
