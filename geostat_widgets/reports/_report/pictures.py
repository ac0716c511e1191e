"""A report's figures, each drawn at the size that it has on the page."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from io import BytesIO

from PIL import Image

from ...core._work import monitored_share
from ...figures._choosing import Composed, ComposedChart, compose
from ...figures._fitting import ems
from ...models._model import Model
from .._content import Figure
from .gaps import Gap, attempt, gaps_last

_DPI = 200
# All lengths are in inches, and follow page.css.
_TEXT_WIDTH, _PAIRED_WIDTH, _LONE_WIDTH, _CHART_HEIGHT = 6.9, 3.3, 4.2, 2.6
_MAP_HEIGHT = 4.3
"""Two such maps fit on a page."""
_MAIN_HEIGHTS = 3.4, 5.4
_FIRST_PAGE, _LINE, _EMS_IN_LINE = 7.7, 0.21, 42
"""What the first page has left beside its headings and a caption; and its lines of text."""


@dataclass(frozen=True)
class Picture:
    """``width`` and ``height`` are in CSS pixels."""

    title: str
    caption: str
    base64: str
    width: int
    height: int
    is_wide: bool


def pictures_of(
    model: Model, figures: Sequence[Figure], above: Sequence[str]
) -> list[Picture | Gap]:
    """Fit the first under the paragraphs ``above`` it, and put the charts side by side."""
    made = [attempt(_called(figure), partial(compose, model, figure.what)) for figure in figures]
    charts = [each for each in made if isinstance(each, ComposedChart)]
    pictures: list[Picture | Gap] = []
    for done, (figure, composed) in enumerate(zip(figures, made, strict=True)):
        if isinstance(composed, Gap):
            pictures.append(composed)
            continue
        if isinstance(composed, ComposedChart):
            is_lone = len(charts) % 2 and composed is charts[-1]
            room = _LONE_WIDTH if is_lone else _PAIRED_WIDTH, _CHART_HEIGHT
        else:
            room = _TEXT_WIDTH, _MAP_HEIGHT if done else _height_under(above)
        with monitored_share(done, len(figures)):
            pictures.append(attempt(_called(figure), partial(_drawn, composed, figure, room)))
    return gaps_last(pictures)


def _called(figure: Figure) -> str:
    return f"The figure “{figure.what}”"


def _height_under(paragraphs: Sequence[str]) -> float:
    """A map that would have to be too small goes to the next page, at its full size."""
    lines = sum(ems(text) // _EMS_IN_LINE + 2 for text in paragraphs)
    least, most = _MAIN_HEIGHTS
    return left if least <= (left := _FIRST_PAGE - _LINE * lines) < most else most


def _drawn(composed: Composed, figure: Figure, room: tuple[float, float]) -> Picture:
    # Matplotlib is slow to import, and a method alone does not need it.
    from ...figures._paper_maps import map_size
    from ...figures._printing import render

    size = room
    if not isinstance(composed, ComposedChart):
        across, tall = map_size(composed, room[0])
        size = across, min(tall, room[1])
    png = render(composed, "png", size=size, dpi=_DPI)
    width, height = (round(96 * pixels / _DPI) for pixels in Image.open(BytesIO(png)).size)
    encoded = b64encode(png).decode()
    return Picture(composed.title, figure.caption, encoded, width, height, room[0] > _PAIRED_WIDTH)
