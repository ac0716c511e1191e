"""Any map or chart of a model, by its name: on Matplotlib's axes, or as a file."""

from .._choosing import Composed, ComposedChart, compose, figure_names
from .files import DPI, render, write_figure
from .plates import picture_of
from .plotting import plot
