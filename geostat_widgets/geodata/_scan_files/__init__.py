"""The files of SaTScan and FleXScan."""

from .analysis import Analysis
from .flexscan import COORDINATES, read_flexscan
from .folder import leads_among
from .satscan import PARAMETERS, read_satscan
