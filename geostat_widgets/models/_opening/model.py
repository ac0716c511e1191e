"""What a visitor is about to open: their file, and each choice about how to read it.

A visitor brings bytes and picks from lists. No setting here is ever taken as a path.
"""

from .._live import offered
from .._model import Dataless
from .drafting import Drafting
from .files import Files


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
    value = Drafting.value
    key = Drafting.key
    table_key = Drafting.table_key
    draft = Drafting.draft
    start = offered(Drafting.start)
    join_table = offered(Drafting.join_table)
    value_in = offered(Drafting.value_in)
