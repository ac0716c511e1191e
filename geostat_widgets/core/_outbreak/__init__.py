"""Prospective scans that are repeated period by period, on simulated outbreaks."""

from .alerting import Alerting
from .recurrence import DAYS, interval_in_words
from .series import Schedule
from .surveillance import Surveillance
from .tally import OutbreakTable
