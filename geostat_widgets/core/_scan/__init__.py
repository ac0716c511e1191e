"""Spatial scan statistics, and the power of cluster detection tests."""

from .cautions import warn_of_dispersion, warn_of_size_limit
from .circles import SIGNS, Rules, on_sphere
from .clusters import MODELS, find_clusters, null_of, null_total, people_at_risk, scan
from .durations import Durations
from .experiment import (
    REPLICATIONS,
    UPDATE_SECONDS,
    Calibration,
    Experiment,
    Finding,
    Test,
    Trial,
    usual_replications,
)
from .findings import Cluster, ScanResult
from .noisy_null import noisy_risks
from .null import TIE, rejections
from .over_time import TimeScan
from .planting import as_regions
from .power_table import Estimate, PowerTable
from .record import Cells, Exposure, Record
from .scoring import RATIOS, Penalties, Scoring, Tables, crossings_of
from .search import best_windows, is_loaded
from .slices import progress_between
from .study import power_study
from .time_cautions import warn_over_time
from .timing import HOLD_SECONDS, RunTime, forecast
from .windows import WINDOWS, Windows, as_amounts, as_shares, build_windows
