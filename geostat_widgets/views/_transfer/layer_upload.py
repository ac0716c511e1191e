"""The control that fills a model's setting from a visitor's file."""

import re
from collections.abc import Callable
from typing import Any

from ...core._messages import DataError
from ...geodata._reading import Upload
from ...models._live import Engine, ref
from ...models._model import Model
from ...models._opening import on_screen
from .._controls import Button, Pick
from .._kit import Bound, undimmed
from .upload import Uploader, size_limit

_LONGEST_NAME = 24


class LayerUpload(Bound[Model]):
    """Sets a setting to an uploaded layer, and offers to remove it. A bad file changes nothing.

    ``change`` is called with the `Upload`, or a tuple of several, in place of setting it.
    ``check`` reads a quick result. A file that makes it fail is refused too.
    ``remove`` takes the place of the plain button that clears the setting.
    """

    def __init__(
        self,
        setting: Pick,
        label: str,
        *,
        change: Callable[[Any], object] | None = None,
        check: Pick | None = None,
        remove: Button | None = None,
    ) -> None:
        own = ref(setting)
        super().__init__(own.engine.face, classes="gw-control")
        self._change = change or own.set
        self._setting, self._check, self._last = setting, check, (0, "")
        tooltip = (
            f"{own.trait.help} Choose a file of up to {size_limit()}, or all files of "
            "a shapefile together."
        )
        self.uploader = Uploader(label, tooltip, self._received, self._scheduler.complain)
        self._remove = remove or Button(
            self.model, "Remove", "Go on without this file.", lambda: own.set(None)
        )
        self.children = (self.uploader, self._remove)
        self._watch(lambda: (setting(),), self._show, undimmed)

    def _received(self, files: tuple[Upload, ...]) -> None:
        if self._guarded(self._take)(files[0] if len(files) == 1 else files):
            main = next((file for file in files if file.name.lower().endswith(".shp")), files[0])
            value = self._setting()
            self._last = id(value), main.name
            self._show(value)

    def _take(self, files: Upload | tuple[Upload, ...]) -> None:
        model, notices = self.model, Engine.of(self.model).notices
        before, known = model.settings, len(notices)
        try:
            self._change(files)
            if self._check is not None:
                self._check()
        except DataError as error:
            model.update(**{n: v for n, v in before.items() if getattr(model, n) is not v})
            del notices[known:]
            # There are no controls here to choose columns with.
            rename = "Name two of them x and y, or longitude and latitude."
            text = re.sub(r"Choose them with x=.*", rename, str(error))
            raise DataError(on_screen(text)) from None

    def _show(self, value: Any) -> None:
        # A setting such as the weights also takes the name of a kind, which is no file.
        filled = value is not None and not isinstance(value, str)
        name = self._last[1] if id(value) == self._last[0] else ""
        name = name or getattr(value, "attrs", {}).get("dataset") or "in use"
        short = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
        self.uploader.note = short if filled else f"up to {size_limit()}"
        self._reveal(self._remove, filled)
