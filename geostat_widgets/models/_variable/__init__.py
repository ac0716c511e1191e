"""What the atlas and the autocorrelation model share: areas, their variable, and its selection."""

from .areas import Areas, holds_polygons
from .bins import Binning
from .rates import Rates
from .selection import Selection
from .shading import NO_VALUE, Kind, Shading, in_classes
from .tables import AreaFiles, AreaRows
from .variable import Known, Variable
