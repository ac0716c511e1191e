"""Make the file behind `datasets.nc_outbreak`: ``python docs/simulate_outbreak.py``.

The counts are bundled, since a seed need not give the same numbers in every version of NumPy.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import geostat_widgets as gw

WEEKS = pd.date_range("2024-01-01", periods=30, freq="7D")
WEEKLY_RATES = {"0-19": 2e-5, "20-64": 1.5e-5, "65+": 9e-5}
OUTBREAK, FIRST_WEEK, RISK = ["Wayne", "Lenoir", "Greene", "Duplin"], "2024-06-17", 3.0

counties = gw.datasets.nc_sids()
people = 14 * counties.BIR79.to_numpy()
# The old live in the west, which a scan that ignores age takes for a cluster.
west, _, east, _ = counties.bounds.to_numpy().T
old = np.interp((west + east) / 2, [-82.5, -80.5], [0.4, 0.1])
shares = np.column_stack([0.3 * (1 - old), 0.7 * (1 - old), old])
table = pd.DataFrame(
    {
        "county": counties.NAME.repeat(len(WEEKLY_RATES)).to_numpy(),
        "age": list(WEEKLY_RATES) * len(counties),
        "population": (people[:, None] * shares).round(-1).astype(int).ravel(),
    }
)
risk = np.where(np.outer(table.county.isin(OUTBREAK), WEEKS >= FIRST_WEEK), RISK, 1.0)
usual = (table.population * table.age.map(WEEKLY_RATES)).to_numpy()
cases = np.random.default_rng(1).poisson(usual[:, None] * risk)
table = table.join(pd.DataFrame(cases, columns=WEEKS.strftime("%Y-%m-%d")))
table.to_csv(Path(gw.__file__).with_name("geodata") / "data" / "nc_outbreak.csv", index=False)
