"""The still picture of a view, for saved notebooks and for front ends that show no widgets."""

import asyncio
import math
import os
from base64 import b64encode
from collections.abc import Callable
from functools import partial
from io import BytesIO
from typing import Any

from IPython import get_ipython
from IPython.display import DisplayHandle, display
from ipywidgets import Box, Widget
from PIL import Image

from ...core._work import Cancelled, monitored
from ...figures._choosing import compose
from ...models._errand import Errand
from ...models._live import Engine, ref
from .arrival import is_under_voila
from .showing import shown_figures, shown_models, shown_words

_PATIENCE = 5.0
"""Seconds to wait for the results, for a client that may have a person behind it."""
_AFTER_THE_PAGE = 1.5
"""Seconds in which the page builds the live view, and has the kernel to itself."""
_CAPTION = (
    "A still picture. Run the cell for the live view. If the picture stays, install ipywidgets, "
    "anywidget, bqplot and ipyleaflet where Jupyter is started, and start it again."
)
_HIDING_THE_EXCUSE = (
    ".jp-OutputArea-child:has(.gw-still-picture) + .jp-OutputArea-child"
    ":has(> .lm-Panel, > [data-mime-type='text/plain']):not(:has(.gw)) { display: none; }"
)
"""For "model not found" in the view's place. Without a view, there is no other style sheet."""


def leave_picture(view: Widget) -> dict[str, str]:
    """Give what to add to the view's own output, or show the picture in an output before it."""
    if not _is_wanted():
        return {}
    still, kernel = _Still(view), getattr(get_ipython(), "kernel", None)
    if kernel is None or not hasattr(kernel, "get_parent") or not _has_loop():
        return still.at_rest()
    request = kernel.get_parent()
    # nbconvert and papermill take no input, and stop the kernel as soon as the last cell is done.
    if not request.get("content", {}).get("allow_stdin"):
        # They store the widgets' state, and a page then ignores a picture in the view's own output.
        display({**still.at_rest(), "text/plain": ""}, raw=True)
        return {"text/plain": ""}
    if not _is_a_notebook(request) and still.settle(_PATIENCE):
        return still.at_rest()
    still.follow()
    return {}


def picture_boxes() -> None:
    """Let a user's own box of views leave a picture too. IPython asks only the outermost widget."""
    if (shell := get_ipython()) is not None and _is_wanted():
        formatter = shell.display_formatter.mimebundle_formatter
        if Box not in formatter:
            formatter.for_type(Box, _bundle_of)


def _bundle_of(box: Box) -> Any:
    bundle = box._repr_mimebundle_(include=None, exclude=None)
    is_a_view = "gw" in box._dom_classes
    if is_a_view or not isinstance(bundle, dict) or box.comm is None or not shown_models(box):
        return bundle
    return bundle | leave_picture(box)


def _is_wanted() -> bool:
    if is_under_voila() or os.environ.get("GEOSTAT_PICTURES") == "0":
        return False
    shell = get_ipython()
    # In most terminals, IPython shows text alone.
    return shell is None or "image/png" in shell.display_formatter.active_types


def _is_a_notebook(request: dict[str, Any]) -> bool:
    """A notebook can fill in an output later, and a console cannot."""
    # The classic notebook names no cell, but it alone still speaks this version of the protocol.
    is_classic = request.get("header", {}).get("version") == "5.2"
    return is_classic or bool({"cellId", "colab"} & request.get("metadata", {}).keys())


def _has_loop() -> bool:
    try:
        return asyncio.get_running_loop() is not None
    except RuntimeError:
        return False


class _Still:
    """Keeps what a view showed, and the settings that it had, when its cell ran."""

    def __init__(self, view: Widget) -> None:
        self._view = view
        self._note_state()

    def _note_state(self) -> None:
        self._engines = [Engine.of(model) for model in shown_models(self._view)]
        self._figures = [
            partial(compose, model, what, now=Engine.of(model).snapshot(), wait=False)
            for model, what in shown_figures(self._view)
        ]
        self._words = shown_words(self._view) if not self._figures and self.settle(-1) else []

    def settle(self, seconds: float) -> bool:
        return all(engine.scheduler.settle(seconds) for engine in self._engines)

    def at_rest(self) -> dict[str, str]:
        """Wait for the results, and give the picture."""
        self.settle(math.inf)
        return {"image/png": b64encode(self.job()()).decode()}

    def job(self) -> Callable[[], bytes]:
        """Read the widgets now; the rest may be done on any thread."""
        # Not on a worker, where the import could cross with the user's own of Matplotlib.
        from ...figures._printing import picture_of

        cancelled = any(engine.scheduler.status.cancelled for engine in self._engines)
        figures = [] if cancelled else self._figures
        words = [] if figures else self._words or shown_words(self._view)
        return partial(picture_of, figures, words or [[type(self._view).__name__]])

    def follow(self) -> None:
        """To replace the view's own output would make the page build it anew."""
        self._output: DisplayHandle = display(_marked(""), raw=True, display_id=True)
        self._later()

    def _later(self) -> None:
        asyncio.get_running_loop().call_later(_AFTER_THE_PAGE, self._begin)

    def _begin(self) -> None:
        if self._view.comm is None:
            return
        if not self.settle(-1):
            return self._later()
        errand = Errand()
        errand.task = partial(self._giving_way, self.job())
        outcome = ref(lambda: errand.outcome).key
        Engine.of(errand).scheduler.watch([outcome], self._publish, once=True)

    def _giving_way(self, job: Callable[[], bytes]) -> bytes | None:
        """Old settings may need a long computation, for which the live view must not wait."""

        def check(_done: float | None) -> None:
            if self._view.comm is None or not self.settle(-1):
                raise Cancelled

        try:
            with monitored(check):
                return job()
        except Cancelled:
            return None

    def _publish(self, png: bytes | None) -> None:
        if png is None:
            self._note_state()
            return self._later()
        data, width = b64encode(png).decode(), Image.open(BytesIO(png)).width
        name = type(self._view).__name__
        html = (
            f'<style>{_HIDING_THE_EXCUSE}</style><img class="gw-still-picture" width="{width}" '
            f'alt="Picture of the {name}" src="data:image/png;base64,{data}">'
            f"<br><small>{_CAPTION}</small>"
        )
        return self._output.update({**_marked(html), "image/png": data}, raw=True)


def _marked(html: str) -> dict[str, Any]:
    """A live view's style sheet hides this, so that it shows only where the view does not."""
    return {"text/html": f'<div class="gw-still">{html}</div>', "text/plain": ""}
