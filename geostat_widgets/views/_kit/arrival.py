"""Waiting for a Voila page, which connects only after the notebook has run.

The page copies the state of all widgets once, and is deaf to changes until it has built them. A
slow result that came in between would be lost, and its view would stay empty or dimmed for good.
"""

import os
from functools import cache

from anywidget import AnyWidget

from ...models._live import curtain


class _Arrival(AnyWidget):
    _esm = """export default {
      initialize({ model }) {
        const manager = model.widget_manager, report = () => model.send({});
        if (manager.restoredStatus === false) manager.restored.connect(report);
        else report();
      },
    };"""

    def close(self) -> None:
        super().close()
        self.layout.close()
        curtain.lift()


def is_under_voila() -> bool:
    return "VOILA_KERNEL_ID" in os.environ


@cache
def await_page() -> None:
    """Under Voila, keep late results until the page says that it has built every widget."""
    if is_under_voila():
        curtain.lower()
        _Arrival().on_msg(lambda widget, *_: widget.close())
