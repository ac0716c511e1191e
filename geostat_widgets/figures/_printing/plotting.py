"""A composed figure on an Axes: the user's own, or one that fills a new figure."""

from collections.abc import Callable
from numbers import Real
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...core._messages import DataError
from .._choosing import Composed
from .._lettering import lettered
from .._maps import Scene
from .._paper_maps import draw_map, map_size
from .chart import chart_size, draw_chart

_INCHES = 1, 50
_MAP_WIDTH = 7.0
_WHOLE = 0.005, 0.005, 0.99, 0.99


def plot(composed: Composed, ax: Axes | None = None, *, size: Any = None, **options: Any) -> Axes:
    """Draw on ``ax``, or else on a new figure of pyplot's."""
    if ax is None:
        from matplotlib import pyplot

        return fill(composed, pyplot.figure, size, **options)
    if not isinstance(ax, Axes):
        hint = f" To name a figure, write what={ax!r}." if isinstance(ax, str) else ""
        raise DataError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}.{hint}")
    # Beneath a chart, a caption would run into its neighbour in the plate.
    _draw(composed, ax, "", **options)
    return ax


def fill(
    composed: Composed,
    make: Callable[..., Figure],
    size: Any = None,
    *,
    caption: bool = True,
    **options: Any,
) -> Axes:
    """Make a figure of one map or chart. ``size`` is a width, or width and height, in inches."""
    width, height = _checked(size)
    if isinstance(composed, Scene):
        composed = composed.alone()
        shaping = {name: value for name, value in options.items() if name != "basemap"}
        snug = map_size(composed, width or _MAP_WIDTH, **shaping)
        ax = make(figsize=(width or snug[0], height or snug[1]), layout="none").add_axes(_WHOLE)
    else:
        snug = chart_size(composed.plot, width)
        ax = make(figsize=(snug[0], height or snug[1]), layout="constrained").add_subplot()
    _draw(composed, ax, composed.caption * caption, **options)
    return ax


def _draw(
    composed: Composed,
    ax: Axes,
    caption: str,
    *,
    title: str | None = None,
    legend: bool = True,
    **of_maps: Any,
) -> None:
    title = None if title is None else str(title)
    with lettered(ax):
        if isinstance(composed, Scene):
            draw_map(composed, ax, title=title, legend=legend, **of_maps)
        else:
            heading = composed.title if title is None else title
            draw_chart(composed.plot, ax, heading, caption, legend)


def _checked(size: Any) -> tuple[float | None, float | None]:
    if size is None:
        return None, None
    sides = list(size) if hasattr(size, "__len__") and len(size) == 2 else [size]
    if not all(
        isinstance(side, Real) and _INCHES[0] <= float(side) <= _INCHES[1] for side in sides
    ):
        raise DataError(
            "size must be a width, or a width and a height, in inches from "
            f"{_INCHES[0]} to {_INCHES[1]}, such as (6, 4); not {size!r}."
        )
    return float(sides[0]), float(sides[1]) if sides[1:] else None
