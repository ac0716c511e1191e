"""The base of the widgets that bring their own JavaScript."""

from pathlib import Path
from typing import Any
from uuid import uuid4

from anywidget import AnyWidget
from traitlets import Unicode


def script(beside: str, *names: str) -> str:
    """Join files into a module that calls ``keepListening`` when it is initialized."""
    paths = Path(__file__).with_name("scripted.js"), *map(Path(beside).with_name, names)
    return "".join(path.read_text(encoding="utf-8") for path in paths)


class Scripted(AnyWidget):
    _own_id = Unicode().tag(sync=True)

    def __init__(self, **traits: Any) -> None:
        own_id = uuid4().hex
        super().__init__(model_id=own_id, _own_id=own_id, **traits)
