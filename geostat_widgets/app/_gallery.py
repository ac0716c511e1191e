"""A card for each bundled example."""

from collections.abc import Callable

from ..views._kit import Clickable, plain
from ._examples import EXAMPLES, Example


class Gallery(Clickable):
    def __init__(self, on_choose: Callable[[Example], object]) -> None:
        super().__init__(lambda position: on_choose(EXAMPLES[position]))
        self.add_class("gw-gallery")
        self.value = "".join(
            f'<div data-key="{position}" tabindex="0" role="button" title="Open this example.">'
            f"<small>{plain(example.panel)}</small><b>{plain(example.title)}</b>"
            f'<p>{plain(example.question)}</p><p class="gw-hint">{plain(example.source)}</p></div>'
            for position, example in enumerate(EXAMPLES)
        )
