"""What each chart shows. To import a module here lists its charts among those of their model."""

from . import areas as area_charts
from . import autocorrelation as autocorrelation_charts
from . import course as course_charts
from . import funnel as funnel_chart
from . import outbreaks as outbreak_charts
from . import pattern as pattern_charts
from . import power as power_charts
from . import predictions as prediction_charts
from . import rezoning as rezoning_charts
from . import scans as scan_charts
from . import variograms as variogram_charts
from .chart import AnyChart, ModelChart, charts_of
from .shapes import variogram_formula
