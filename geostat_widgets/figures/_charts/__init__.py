"""What each chart shows. To import a module here lists its charts among those of their model."""

from .chart import AnyChart, ModelChart, charts_of
from .naming import chart_named, find_chart, folded
from .predictions import error_scale, time_series, validation
from .shapes import bin_points, model_curve
from .variograms import cloud, cross_variogram, second_variogram, variogram, variogram_map
