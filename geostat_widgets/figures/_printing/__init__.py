"""Maps and charts on paper, drawn with Matplotlib."""

from .chart import print_chart
