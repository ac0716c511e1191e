"""Cases by region, date and stratum: from a long table or a list of cases to what a scan reads."""

from .calendar import Calendar
from .censuses import census_people
from .dating import TIME_UNITS, Dates
from .entries import Entries, labelled, strata_of
from .outline import Outline
from .placing import placed
from .tallying import Baseline, Tally, tally
from .year_parts import with_years
