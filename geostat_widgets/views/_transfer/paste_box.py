"""A box for cells copied from a spreadsheet. They travel as an upload does, in pieces."""

from collections.abc import Callable

from ...geodata._reading import Upload
from ...models._opening import PASTED
from .upload import Uploader


class PasteBox(Uploader):
    def __init__(
        self, on_files: Callable[[tuple[Upload, ...]], object], on_error: Callable[[str], object]
    ) -> None:
        tooltip = "Copy cells with their headings from a spreadsheet, and paste them here."
        super().__init__("or paste a table here", tooltip, on_files, on_error)
        self.text_name, self.note = PASTED, ""

    def clear(self) -> None:
        self.send({"clear": True})
