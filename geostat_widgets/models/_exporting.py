"""A model's results as files."""

import os
from pathlib import Path

from ..core._messages import DataError, first_few
from ..geodata._export import FORMATS, write
from ._model import Model


def export(model: Model, path: str | os.PathLike[str], what: str | None) -> None:
    titles = list(model._exports)
    if what is not None:
        asked = str(what).casefold()
        named = [t for t in titles if asked in (t.casefold(), model._exports[t].strip("_"))]
        if not named:
            raise DataError(
                f"There is no {what!r} to export. Choose from: {first_few(titles, 20)}."
            )
        return write(present(getattr(model, model._exports[named[0]]), named[0]), path)
    suffix = Path(path).suffix.lower()
    format_ = next((format_ for format_ in FORMATS if suffix in format_.suffixes), None)
    if format_ is None:
        known = first_few((format_.suffixes[0] for format_ in FORMATS), 20)
        raise DataError(f"The format of {Path(path).name!r} is unknown. End it in one of {known}.")
    for name in model._exports.values():
        if isinstance(result := getattr(model, name), format_.takes):
            return write(result, path)
    raise DataError(f"No result of this analysis suits {format_.title}. Choose another format.")


def present(result: object, title: str) -> object:
    if result is None:
        raise DataError(f"There is no {title!r} with these settings. Choose another result.")
    return result
