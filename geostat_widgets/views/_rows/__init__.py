"""The table of a model's rows."""

from .table import RowFold, RowTable, lock_exclusions
