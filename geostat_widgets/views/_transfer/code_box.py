"""Code to read and to copy."""

from pathlib import Path

from anywidget import AnyWidget
from traitlets import Unicode


class CodeBox(AnyWidget):
    _esm = Path(__file__).with_name("code_box.js").read_text(encoding="utf-8")
    title = Unicode().tag(sync=True)
    value = Unicode().tag(sync=True)

    def __init__(self, title: str) -> None:
        super().__init__(title=title, _dom_classes=["gw-code"])
