"""Spatial scan statistics, and the power of cluster detection tests."""

from .clusters import MODELS, Cluster, ScanResult, find_clusters, null_total, people_at_risk, scan
from .experiment import REPLICATIONS, Calibration, Experiment, Test, as_regions, power_study
from .null import rejections
from .power_table import Estimate, PowerTable
from .scoring import RATIOS, Penalties, Scoring, Tables, crossings_of
from .search import is_loaded
from .timing import HOLD_SECONDS, RunTime, forecast
from .windows import WINDOWS, Windows, as_amounts, as_shares, build_windows
