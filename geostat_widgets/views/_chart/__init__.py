"""The one chart, and its marks."""

from ...figures._marks import Axis, Band, Bars, Line, Mark, Picture, Points, Rule, raised
from .chart import Chart
from .variogram import FAMILY_TOOLTIPS, bin_points, formula, lags_to, model_curve
from .view import ChartView
