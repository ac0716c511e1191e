"""The files that a visitor brings, parsed but not yet placed."""

from dataclasses import replace
from typing import Any

from ...geodata import _datasets
from ...geodata._origin import dataset_names
from ...geodata._reading import RawTable, Upload, open_source
from ...geodata._scan_files import Recognised, recognise
from .._foreign import foreign_scan
from .._keeping import Reopened, is_saved, reopen_all
from .._live import Among, Part, Setting, derived
from .._model import Model
from .._settings import Choice
from .wording import for_visitor

PASTED = "pasted text"
ENCODINGS = {
    "utf-8": "UTF-8",
    "cp932": "Japanese (Shift_JIS)",
    "euc_jp": "Japanese (EUC-JP)",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp949": "Korean",
}
Source = tuple[Upload, ...] | str
"""Files, or the name of a bundled dataset."""


class Brought(Setting[Source | None]):
    def validate(self, model: Any, value: Any) -> Source:
        uploaded = isinstance(value, tuple) and all(isinstance(part, Upload) for part in value)
        if not (uploaded or value in dataset_names()):
            raise self.refuse(value, "an upload or one of the examples")
        return value


class Files(Part):
    source = Brought(help="The data to open.")
    layer = Setting[Any](help="The sheet, layer or file to read.")
    encoding = Choice(ENCODINGS, None, help="Change this if letters look wrong.")
    decimal = Choice(".,", None, help="Whether 1,234 is about one or about a thousand.")
    polygons = Brought(help="The polygons that the table's rows belong to.")
    polygon_layer = Setting[Any](help="The layer that holds the polygons.")

    def follow(self, changed: Among) -> None:
        if changed(Files.polygons):
            self.polygon_layer = None

    @property
    def is_pasted(self) -> bool:
        return isinstance(self.source, tuple) and self.source[0].name == PASTED

    @derived
    def saved(self) -> Reopened | None:
        files = self.source
        is_one = self.polygons is None and isinstance(files, tuple) and len(files) == 1
        return reopen_all(files[0]) if files and is_one and is_saved(files[0]) else None

    @derived
    def program(self) -> Recognised | None:
        is_brought = self.polygons is None and isinstance(self.source, tuple)
        return recognise(self.source) if is_brought else None

    @derived
    def scan(self) -> Model | None:
        if self.program is None:
            return None
        with for_visitor():
            return foreign_scan(self.source, self.program, layer=self.layer, encoding=self.encoding)

    @derived
    def raw(self) -> RawTable:
        assert self.source is not None
        return _opened(self.source, layer=self.layer, encoding=self.encoding, decimal=self.decimal)

    @derived
    def areas(self) -> RawTable | None:
        return _opened(self.polygons, layer=self.polygon_layer) if self.polygons else None


def _opened(source: Source, **options: Any) -> RawTable:
    if not isinstance(source, str):
        with for_visitor():
            return open_source(source, **options)
    raw = open_source(getattr(_datasets, source)())
    return replace(raw, name=source, trusted=False)
