"""The one chart on the screen. What each chart shows is said in `figures`."""

from .chart import Chart
from .variogram import FAMILY_TOOLTIPS, formula
from .view import ChartView
