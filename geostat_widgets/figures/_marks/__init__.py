"""The plain marks that a chart is made of."""

from .marks import (
    Axis,
    Band,
    Bars,
    Line,
    Mark,
    Numbers,
    Picture,
    Plot,
    Points,
    Rule,
    flat,
    outlines,
    raised,
)
