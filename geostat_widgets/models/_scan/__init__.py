"""The cluster scan model and its parts."""

from .checking import Checking
from .defaults import first_settings, outline_of
from .history import History
from .incidence import Cases, Incidence
from .limits import Limits
from .model import ScanModel
from .playing import Counts, Moment, Playing
from .replacing import with_places
from .replay import Replay, Replayed
from .reporting import IN_TIME, Reporting
from .searching import Search
from .tabling import Tabling
from .timing import Timing
