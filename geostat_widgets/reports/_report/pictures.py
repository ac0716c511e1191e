"""A report's figures, each drawn at the size that it has on the page."""

from base64 import b64encode
from dataclasses import dataclass
from io import BytesIO

from PIL import Image

from ...figures._choosing import compose
from ...figures._maps import Scene
from ...models._model import Model
from .._content import Figure

_DPI = 200
_WIDE, _HALF = 6.9, 3.3
"""Inches: the text of an A4 page, and one of two figures side by side."""
_CHART_HEIGHT, _MAIN_HEIGHT, _MAP_HEIGHT = 2.6, 5.4, 4.3
"""The main map fits under the finding, and two others fit on a page."""


@dataclass(frozen=True)
class Picture:
    """``width`` and ``height`` are in CSS pixels."""

    title: str
    caption: str
    base64: str
    width: int
    height: int
    is_wide: bool


def picture_of(model: Model, figure: Figure, is_main: bool) -> Picture:
    # Matplotlib is slow to import, and the method alone does not need it.
    from ...figures._paper_maps import map_size
    from ...figures._printing import render

    composed, size = compose(model, figure.what), (_HALF, _CHART_HEIGHT)
    if isinstance(composed, Scene):
        across, tall = map_size(composed, _WIDE)
        size = across, min(tall, _MAIN_HEIGHT if is_main else _MAP_HEIGHT)
    png = render(composed, "png", size=size, dpi=_DPI)
    width, height = (round(96 * pixels / _DPI) for pixels in Image.open(BytesIO(png)).size)
    encoded = b64encode(png).decode()
    return Picture(composed.title, figure.caption, encoded, width, height, size[0] > _HALF)
