"""Code to read and to copy."""

from traitlets import Unicode

from .._kit import Scripted, script


class CodeBox(Scripted):
    _esm = script(__file__, "code_box.js")
    title = Unicode().tag(sync=True)
    value = Unicode().tag(sync=True)

    def __init__(self, title: str) -> None:
        super().__init__(title=title, _dom_classes=["gw-code"])
