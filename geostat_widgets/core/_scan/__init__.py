"""Spatial scan statistics, and the power of cluster detection tests."""

from .clusters import Cluster, ScanResult, scan
from .experiment import Experiment, Finding, Trial, power_study
from .power_table import Estimate, PowerTable
from .timing import RunTime
from .windows import WINDOWS

__all__ = [
    "WINDOWS",
    "Cluster",
    "Estimate",
    "Experiment",
    "Finding",
    "PowerTable",
    "RunTime",
    "ScanResult",
    "Trial",
    "power_study",
    "scan",
]
