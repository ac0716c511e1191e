"""What a power study's report tells if its clusters are an outbreak."""

from collections.abc import Iterator

import pandas as pd

from ...core._messages import counted, number
from ...models._power import Design, PowerModel
from .._content import Table, exact, percent, with_error


def _timeliness(model: PowerModel) -> pd.DataFrame:
    assert model.timeliness is not None
    return model.timeliness


def finding(model: PowerModel) -> Iterator[str]:
    table, unit = _timeliness(model), model.time_unit
    yield (
        f"These are the outcomes of {counted(table['trials'].min(), 'simulated outbreak')}, each "
        f"watched for {counted(model.follow_up, unit)}."
    )
    for test, row in table.iterrows():
        delay = f", after {number(row['delay'], 2)} {unit}s on average" * bool(row["detection"])
        yield (
            f"The {test} scan finds {percent(row['detection'])} of them{delay}, at the price of "
            f"{number(row['false_alarms_a_year'], 2)} false alarms a year."
        )


def timeliness(model: PowerModel) -> Iterator[Table]:
    table = _timeliness(model)
    titles = {
        "detection": "Share of the outbreaks found",
        "delay": f"Mean delay of those ({model.time_unit}s)",
        "false_alarms_a_year": "False alarms a year",
    }
    yield Table(
        "How soon an outbreak is found, with Monte Carlo standard errors.",
        ["", *map(str, table.index)],
        [
            [title, *map(with_error, table[key], table[f"{key}_error"])]
            for key, title in titles.items()
        ],
    )


def series(model: PowerModel) -> Iterator[str]:
    unit, usual = model.time_unit, Design.of(model).usual_cases
    yield (
        f"Each of {_timeliness(model)['trials'].min():,} trials (seed {model.seed}) simulated "
        f"Poisson counts, with a mean of {exact(usual)} cases a {unit} on the whole map. The risk "
        f"rose in {unit} {model.outbreak_start:,}, and stayed so for "
        f"{counted(model.follow_up, unit)}."
    )
    yield (
        f"After each of those, a prospective scan (Kulldorff 2001) sought clusters of up to "
        f"{counted(model.max_duration, unit)}, and of at most half the time so far. The first "
        "signal that held a true region counted as the detection, with a delay of 1 in the first "
        f"{unit}. False alarms were counted in as many series with no outbreak."
    )
