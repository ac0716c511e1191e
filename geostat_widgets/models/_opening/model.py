"""What a visitor is about to open: their file, and each choice about how to read it.

A visitor brings bytes and picks from lists. No setting here is ever taken as a path.
"""

from .._live import offered
from .._model import Dataless
from .drafting import Drafting
from .files import Files
from .meaning import Meaning


class Opening(Dataless):
    _parts = [Drafting]

    source = Files.source
    layer = Files.layer
    encoding = Files.encoding
    decimal = Files.decimal
    polygons = Files.polygons
    polygon_layer = Files.polygon_layer
    censored = Drafting.censored
    sentinels = Drafting.sentinels
    x = Drafting.x
    y = Drafting.y
    swap = Drafting.swap
    crs = Drafting.crs
    key = Drafting.key
    table_key = Drafting.table_key
    time = Drafting.time
    where = Drafting.where
    repeated = Drafting.repeated
    value = Meaning.value
    cases = Meaning.cases
    population = Meaning.population
    expected = Meaning.expected
    name = Meaning.name
    date = Meaning.date
    draft = Drafting.draft
    start = offered(Drafting.start)
    join_table = offered(Drafting.join_table)
    opens_on = offered(Drafting.opens_on)
