import datetime

import pandas as pd
import pytest

from geostat_widgets import DataError, DataNotice
from geostat_widgets.core._messages import collecting_notices
from geostat_widgets.geodata._reading import AmbiguousDates, parse_dates
from geostat_widgets.geodata._reading.dates import looks_dated

SPELLINGS = {
    "2005-01-31": [
        *("2005-01-31", "2005/1/31", "31.01.2005", "1/31/05", "20050131", 20050131, 20050131.0),
        *("31-Jan-05", "January 31st, 2005", "Mon, 31 Jan 2005", "31. Januar 2005", 38383),
        *("２００５年１月３１日", "平成17年1月31日(月)", "H17.1.31", datetime.date(2005, 1, 31)),
    ],
    "2005-01-01": [2005, "2005年", "2005-Q1"],
    "2005-03-01": ["2005-03", "3/2005", 200503, "Mar 2005", "2005年3月"],
    "2005-08-01": ["August 2005", "1st August 2005"],
    "2005-01-31 15:30": [
        *("2005-01-31T15:30:00Z", "1/31/2005 3:30 PM", "2005-01-31T15:30+09:00", 200501311530),
        "2005年1月31日15時30分",
    ],
}


@pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
@pytest.mark.parametrize(("date", "cell"), [(d, c) for d, cs in SPELLINGS.items() for c in cs])
def test_usual_spellings(date, cell):
    assert parse_dates(pd.Series([cell], index=["a"]))["a"] == pd.Timestamp(date)


def test_ambiguous_days_ask_unless_another_row_tells():
    cells = pd.Series(["01/02/2005", "03/02/2005"])
    with pytest.raises(AmbiguousDates, match="day_first"):
        parse_dates(cells)
    assert parse_dates(cells, True).dt.month.tolist() == [2, 2]
    assert parse_dates(cells, False).dt.month.tolist() == [1, 3]
    assert parse_dates(pd.Series([*cells, "13/02/2005"])).dt.month.tolist() == [2, 2, 2]
    with pytest.raises(AmbiguousDates):
        parse_dates(pd.Series(["13/02/2005", "02/13/2005"]))


def test_cells_that_are_no_dates_are_reported():
    with pytest.warns(DataNotice, match="1 cell .*2005-02-30"):
        dates = parse_dates(pd.Series(["2005-02-30", None, "2005-02-28"]))
    assert dates.isna().tolist() == [True, True, False]
    with pytest.raises(DataError, match="no dates"):
        parse_dates(pd.Series(["north", "south"]))


@pytest.mark.parametrize(
    ("cells", "dates"),
    [
        (["2010-11", "2011-12", "2012-13"], ["2010-01", "2011-01", "2012-01"]),
        (["2009/10", "2010/11"], ["2009-01", "2010-01"]),
        (["1998–99", "1999–00", "2000–2001"], ["1998-01", "1999-01", "2000-01"]),
        (["2019-20"], ["2019-01"]),
        (["2010-11"], ["2010-11"]),
        (["2010-11", "2010-12", "2011-12"], ["2010-11", "2010-12", "2011-12"]),
    ],
)
def test_seasons_stand_for_their_first_year_and_months_stay_months(cells, dates):
    with collecting_notices() as notices:
        assert parse_dates(pd.Series(cells)).dt.strftime("%Y-%m").tolist() == dates
    assert any("Seasons" in notice for notice in notices) == (cells != dates)
    assert looks_dated(pd.Series(cells))
