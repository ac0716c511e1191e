"""The bundled examples, each with the question that it answers."""

from typing import NamedTuple


class Example(NamedTuple):
    dataset: str
    title: str
    panel: str
    question: str
    source: str


EXAMPLES = (
    Example(
        *("meuse", "Meuse soil", "Kriging"),
        "Where has the river left zinc in its flood plain?",
        "155 topsoil samples, the Netherlands",
    ),
    Example(
        *("pm10", "German PM10", "Kriging"),
        "How clean is the air between the stations?",
        "69 rural stations, mean of 2005",
    ),
    Example(
        *("pm10_daily", "Daily PM10", "Kriging"),
        "Where, and how often, is the daily limit exceeded?",
        "The same stations, day by day",
    ),
    Example(
        *("lucas_houses", "Lucas houses", "Kriging"),
        "What does a house cost, street by street?",
        "25,357 sales, Ohio",
    ),
    Example(
        *("tokyo_mortality", "Tokyo mortality", "Areas"),
        "Which municipalities stand out from their surroundings?",
        "262 municipalities, 1990",
    ),
    Example(
        *("nc_sids", "Infant deaths", "Autocorrelation"),
        "Do neighbouring counties have like rates?",
        "100 counties, North Carolina",
    ),
    Example(
        *("ny_leukemia", "NY leukaemia", "Scan"),
        "Is there a cluster of cases, or only chance?",
        "281 tracts, upstate New York",
    ),
    Example(
        *("nc_outbreak", "Simulated outbreak", "Scan"),
        "Is something starting now, and when could we have known?",
        "Simulated cases by county, week and age",
    ),
    Example(
        *("boston_tracts", "Boston houses", "Change zones"),
        "Can the values of tracts be recovered from those of towns?",
        "506 tracts in 92 towns",
    ),
    Example(
        *("snow_deaths", "Soho cholera", "Point pattern"),
        "Around which pump did people die?",
        "John Snow's map, London, 1854",
    ),
)
