"""The code that repeats an analysis, and the versions that it ran with."""

import platform
import re
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from ...core._messages import DataError
from ...models._keeping import SAVED_NAME, writing_layers_up_to
from ...models._model import Model
from .._content import Account

_PACKAGES = (
    *("geostat-widgets", "numpy", "scipy", "numba", "pandas"),
    *("geopandas", "shapely", "pyproj", "libpysal", "matplotlib"),
)
_MOST_OF_LAYER = 12
"""Enough for a window or a few sources. Rows of data would fill pages, and may be confidential."""
_PANEL = re.compile(r"\n\ngw\.\w+Panel\(model\)\n\Z")


@dataclass(frozen=True)
class Code:
    """``needs`` is the saved analysis that it opens, if its data are in no other file."""

    python: str
    seed: int | None
    needs: str | None


def code_of(model: Model, account: Account[Any]) -> Code:
    """End in the main results and their values, in the place of a panel, which needs a notebook."""
    with writing_layers_up_to(_MOST_OF_LAYER):
        python = _PANEL.sub("\n", model.to_python())
    numbers: list[tuple[str, float]] = []
    # The report gives the cause beside the result.
    with suppress(DataError):
        numbers.extend(account.numbers(model))
    prints = "".join(f"\nprint({code})  # {value:.6g}" for code, value in numbers)
    needs = SAVED_NAME if "\nsaved = gw.load(" in python else None
    return Code((python + prints).rstrip() + "\n", model.settings.get("seed"), needs)


def software() -> str:
    return f"The analysis was made with {versions()[0]}."


def versions() -> list[str]:
    found = [f"{package} {_version(package)}" for package in _PACKAGES]
    return [*found, f"Python {platform.python_version()}"]


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "(version unknown)"
