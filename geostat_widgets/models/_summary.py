"""A model in a line of text, or as a table in a notebook. Neither computes anything."""

from contextlib import suppress
from typing import Any

from ..core._brief import brief, html_table
from ..core._messages import DataError, counted
from ._keeping import public_names, settings_of
from ._live import Engine, derived
from ._settings import Choice, Column

_MOST_IN_A_LINE = 6
_OF_THE_SCREEN = ("basemap", "palette", "opacity", "layer", "name_column", "code_column")
_ALWAYS = ("family", "window", "statistic", "method")


def _title(model: Any) -> str:
    return f"{type(model).__name__} of {counted(len(model.data), 'row')}"


def _chosen(model: Any) -> dict[str, Any]:
    """Give the settings that are not the plain default: columns first, and then choices."""
    traits = model.traits()
    chosen = {
        name: value
        for name, value in settings_of(model).items()
        if value is not None and name not in _OF_THE_SCREEN
        if name in _ALWAYS or brief(value) != brief(traits[name].default_value)
    }

    def rank(name: str) -> tuple[bool, bool]:
        return not isinstance(traits[name], Column), not isinstance(traits[name], Choice)

    return {name: chosen[name] for name in sorted(chosen, key=rank)}


def as_text(model: Any) -> str:
    items = [f"{name}={brief(value)}" for name, value in _chosen(model).items()]
    listed = ", ".join(items[:_MOST_IN_A_LINE]) + ", …" * (len(items) > _MOST_IN_A_LINE)
    return f"<{_title(model)}{': ' * bool(listed)}{listed}>"


def as_html(model: Any) -> str:
    engine, kind = Engine.of(model), type(model)
    rows = [(name, brief(value)) for name, value in _chosen(model).items()]
    now, waiting = engine.snapshot(), []
    for name in dir(kind):
        if isinstance(result := getattr(kind, name, None), derived) and not name.startswith("_"):
            with suppress(DataError):
                if not now.has_ready(cell := result.cell(engine)):
                    waiting.append(name)
                elif (value := now.read(cell)) is not None:
                    rows.append((name, brief(value)))
    if waiting:
        rows.append(("Computed when read", ", ".join(waiting)))
    if (panel := kind.__name__.removesuffix("Model") + "Panel") in public_names():
        rows.append(("To see it", f"gw.{panel}(model)"))
    return html_table(_title(model), rows)
