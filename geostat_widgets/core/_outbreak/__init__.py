"""Prospective scans that are repeated period by period, and what single periods show."""

from .alerting import Alerting
from .recurrence import DAYS, interval_in_words
from .series import Schedule
from .surveillance import Surveillance
from .tails import SURPRISES, surprise
from .tally import OutbreakTable
