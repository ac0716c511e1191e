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
    guess_expected,
    guess_population,
    guess_rate,
    guess_weights,
)
from .guess import Guess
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
from .table import Roles, choices_in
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
