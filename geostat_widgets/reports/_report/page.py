"""Chapters as one HTML file. The template escapes all that it is given."""

import os
import re
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from ...core._atomic import write_atomically
from ...core._messages import DataError
from ...core._work import monitored_share
from ...models._live import Engine
from ...models._model import Model
from .._content import Table
from .chapter import chapter_of
from .gaps import Gap
from .pictures import Picture
from .repeating import versions
from .typesetting import columns_of, unbroken

_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0e-\x1f\ud800-\udfff]")
"""What HTML or UTF-8 cannot hold, such as the bytes of a file name in another encoding."""


Models = Model | Sequence[Model] | Mapping[str, Model]


def write_report(models: Models, path: str | os.PathLike[str], *, title: str | None = None) -> None:
    write_atomically(path, html(models, title=title).encode())


def html(models: Models, *, title: str | None = None) -> str:
    """Write the report of one model, or of several, which a mapping names."""
    if isinstance(models, Mapping):
        named = list(models.items())
    else:
        named = [("", model) for model in ([models] if isinstance(models, Model) else models)]
    if not named:
        raise DataError("There is no analysis to report. Open a panel first.")
    chapters, states = [], [Engine.of(model).snapshot() for _, model in named]
    for done, ((name, model), now) in enumerate(zip(named, states, strict=True)):
        with monitored_share(done, len(named)):
            chapters.append((name, chapter_of(model, now)))
    sources = list(dict.fromkeys(filter(None, (Engine.of(m).dataset.name for _, m in named))))
    usual = chapters[0][1].title if len(chapters) == 1 else "Spatial analysis"
    page = (_environment().get_template("page.html")).render(
        title=title or usual,
        sources=sources,
        chapters=chapters,
        today=date.today().isoformat(),
        versions=versions(),
    )
    return _UNWRITABLE.sub("\ufffd", page)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"columns": columns_of, "unbroken": unbroken}
    for kind in (Table, Picture, Gap):
        environment.tests[kind.__name__.lower()] = lambda item, kind=kind: isinstance(item, kind)
    return environment
