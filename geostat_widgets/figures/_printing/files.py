"""A composed figure as the bytes of a file. pyplot takes no part, so any thread may ask."""

import os
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from io import BytesIO
from numbers import Real
from pathlib import Path
from typing import Any

from matplotlib import rcParams
from matplotlib.figure import Figure

from ...core._arrays import as_choice
from ...core._atomic import write_atomically
from ...core._messages import DataError, collecting_notices, notify
from ...models._model import Model
from .._choosing import Composed, compose
from .._lettering import has_postscript_font
from .plotting import fill

DPI = 300
_DPIS = 30, 2400
_MOST_PIXELS = 100_000_000
_AS_TEXT: dict[str, dict[str, Any]] = {
    "png": {},
    "pdf": {"pdf.fonttype": 42, "pdf.use14corefonts": False},
    "svg": {"svg.fonttype": "none", "svg.image_inline": True},
}
_UNDATED: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
_drawing = threading.RLock()
"""Matplotlib's caches and parameters are shared by all figures."""


def render(
    composed: Composed, format: str = "png", *, size: Any = None, dpi: Any = None, **options: Any
) -> bytes:
    """Give a "png", "pdf" or "svg" file. In a drawing, ``dpi`` is that of its pictures."""
    format, dpi = as_choice(format, "format", _AS_TEXT), DPI if dpi is None else dpi
    if not isinstance(dpi, Real) or not _DPIS[0] <= float(dpi) <= _DPIS[1]:
        raise DataError(f"dpi must be a number from {_DPIS[0]} to {_DPIS[1]:,}, not {dpi!r}.")
    make = partial(Figure, dpi=float(dpi))
    return drawn_file(lambda: fill(composed, make, size, **options).figure, format)


def drawn_file(draw: Callable[[], Any], format: str) -> bytes:
    """Give the file of the Figure that ``draw`` makes."""
    buffer = BytesIO()
    with _drawing, ExitStack() as meanwhile:
        with collecting_notices() as notices:
            figure = draw()
        for notice in notices:
            notify(notice)
        if (pixels := figure.bbox.width * figure.bbox.height) > _MOST_PIXELS:
            raise DataError(
                f"The figure would have {pixels / 1e6:,.0f} million pixels. Lower size or dpi."
            )
        if notices:
            # One notice stands for Matplotlib's warning about each letter that no font has.
            meanwhile.enter_context(warnings.catch_warnings())
            warnings.filterwarnings("ignore", "Glyph")
        # As Type 42, a font with PostScript outlines would be declared as what it is not.
        outlined = {"pdf.fonttype": 3} if format == "pdf" and has_postscript_font(figure) else {}
        meanwhile.enter_context(_parameters(_AS_TEXT[format] | outlined))
        # Each is given, as the user's own savefig parameters would change the size.
        whole = {"dpi": figure.dpi, "bbox_inches": figure.bbox_inches, "pad_inches": 0}
        figure.savefig(buffer, format=format, metadata=_UNDATED.get(format), **whole)
    return buffer.getvalue()


def write_figure(
    model: Model, path: str | os.PathLike[str], what: object = None, **options: Any
) -> None:
    format = as_choice(Path(path).suffix.lower().lstrip("."), "format", _AS_TEXT)
    write_atomically(path, render(compose(model, what), format, **options))


@contextmanager
def _parameters(wanted: dict[str, Any]) -> Iterator[None]:
    """Set what Matplotlib takes from nowhere else, for as long as the file is written.

    Its own ``rc_context`` would put all parameters back, undoing another thread's changes.
    """
    parameters: Any = rcParams
    before = {name: parameters[name] for name in wanted}
    parameters.update(wanted)
    try:
        yield
    finally:
        parameters.update(before)
