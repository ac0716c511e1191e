"""The files of SaTScan and FleXScan."""

from .flexscan import read_flexscan
from .recognising import Recognised, recognise
from .satscan import read_satscan
