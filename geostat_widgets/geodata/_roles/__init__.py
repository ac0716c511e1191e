"""What each column of a table is likely to be, by its name and its values, and which to use.

>>> import pandas as pd
>>> roles = Roles(pd.DataFrame({"UID": [71, 35], "deaths": [3, 8], "people": [410, 950]}))
>>> roles["UID"].role, guess_value(roles).column, guess_rate(roles)
('identifier', 'deaths', ('deaths', 'people'))
"""

from .counts import (
    amount_columns,
    guess_baseline,
    guess_cases,
    guess_controls,
    guess_expected,
    guess_population,
    guess_rate,
    guess_weights,
)
from .guess import Guess, Verdict
from .judging import Column, Role
from .labels import (
    date_columns,
    group_columns,
    guess_code,
    guess_group,
    guess_label,
    guess_name,
    guess_time,
)
from .markers import case_label, control_labels, guess_marker, marker_columns
from .table import CHOICES, Roles, choices_in
from .variables import (
    guess_analysis,
    guess_kind,
    guess_measurement,
    guess_ratio,
    guess_value,
    implied_bounds,
    no_variable,
    numeric_columns,
)

__all__ = [
    "CHOICES",
    "Column",
    "Guess",
    "Role",
    "Roles",
    "Verdict",
    "amount_columns",
    "case_label",
    "choices_in",
    "control_labels",
    "date_columns",
    "group_columns",
    "guess_analysis",
    "guess_baseline",
    "guess_cases",
    "guess_code",
    "guess_controls",
    "guess_expected",
    "guess_group",
    "guess_kind",
    "guess_label",
    "guess_marker",
    "guess_measurement",
    "guess_name",
    "guess_population",
    "guess_rate",
    "guess_ratio",
    "guess_time",
    "guess_value",
    "guess_weights",
    "implied_bounds",
    "marker_columns",
    "no_variable",
    "numeric_columns",
]
