"""How the rows of a long table, or of a list of cases, are to be read."""

from typing import Any

import pandas as pd

from ...core._messages import collecting_notices, pass_on
from ...geodata._reading import open_source
from .._live import Part, Setting
from .._settings import Choice, Column, Columns, Switch


class Table(Setting[pd.DataFrame | None]):
    """A further table, which needs no coordinates: a DataFrame, or any file that `read` takes."""

    def validate(self, model: Any, value: Any) -> pd.DataFrame:
        if isinstance(value, pd.DataFrame):
            shapes = [name for name, kind in value.dtypes.items() if kind.name == "geometry"]
            table = pd.DataFrame(value).drop(columns=shapes)
            table.attrs = dict(value.attrs)
            return table
        with collecting_notices() as notices:
            table = open_source(value).table()
        pass_on(str(self.name).title(), notices)
        return self.validate(model, table)


class Tabling(Part):
    region = Column(help="The column that tells each row's region. By default, its shape does.")
    strata = Columns((), help="Groups such as age and sex, whose different risks are allowed for.")
    case_list = Switch(False, help="Each row is one case.")
    controls = Column(help="The number of people in each row who are no cases.")
    censuses = Table(help="A table of populations by region, date and stratum, to interpolate.")
    conventions = Choice(
        ("plain", "satscan"),
        None,
        help="Whose rules hold where SaTScan has its own. Scans in time use most of SaTScan's.",
    )
