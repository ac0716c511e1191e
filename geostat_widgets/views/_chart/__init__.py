"""The one chart, and its marks."""

from .chart import Chart
from .marks import Axis, Band, Bars, Line, Mark, Picture, Points, Rule, raised
from .variogram import FAMILY_TOOLTIPS, bin_points, formula, lags_to, model_curve
from .view import ChartView
