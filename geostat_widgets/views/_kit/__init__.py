"""The parts that all views are built from."""

from ...figures._units import KILOMETRES_FROM, length_unit
from ...figures._writing import plain, written
from .bound import Block, Bound, M, Styled, View, dispose, set_class, undimmed
from .layout import Folds, Menu, Page, Tabs, When, column, row
from .notices import folded_notices, notice_lines
from .raster import NOTHING, png, stamp_discs
from .scripted import Scripted, script
from .sensor import Sensor
from .showing import Shown, shown_figures
from .table import Clickable, Table
from .writing import Readout, facts, hint, text
