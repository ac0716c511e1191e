"""Between the roles that all panels share, and the settings in which each model has them.

The roles are ``value``, ``cases``, ``events``, ``population``, ``expected``, ``name``, ``code`` and
``time``. Models are told apart by their settings, so that none is imported before it is opened.
"""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any, Protocol

import geopandas as gpd
import numpy as np

from ...core._messages import DataError, collecting_notices
from ...core._transforms import suggested_transform
from ...geodata._periods import last_period
from ...geodata._reading import parse_dates
from ...geodata._roles import Roles, guess_kind, implied_bounds
from ...geodata._tables import numbers_in
from .._live import Engine
from .._model import Model
from .analysis import recalled

Chosen = Mapping[str, Any]
_PLAIN = {"name_column": "name", "label": "name", "code_column": "code", "time": "time"}
"""Settings that are roles as they stand."""
_BASELINE = ("population", "expected")


def is_count(roles: Roles, column: Any) -> bool:
    """Tell whether a variable could be the cases of a scan."""
    if column not in roles or roles[column].role in ("population", "expected", "size"):
        return False
    return guess_kind(roles, column).answer == "count"


def usual_per(data: gpd.GeoDataFrame, cases: Any, population: Any) -> int:
    """Choose the scale at which the overall rate is at least 1."""
    seen, people = (np.nansum(numbers_in(data, name)) for name in (cases, population))
    return next((per for per in (1, 100, 1000, 10_000) if per * seen >= people), 100_000)


def stated(model: Model, changed: Collection[str]) -> dict[str, Any]:
    """Give the roles that were chosen by changing some settings."""
    plain = {role: getattr(model, name) for name, role in _PLAIN.items() if name in changed}
    return plain | _cast(model).stated(model, set(changed))


def implied(model: Model, news: Chosen, chosen: Chosen) -> list[dict[str, Any]]:
    """Give the changes that follow from some new roles among all ``chosen``. Each may fail."""
    plain = {name: news[role] for name, role in _PLAIN.items() if role in news}
    changes = [{name: column} for name, column in plain.items() if model.has_trait(name)]
    if news.get("time") is not None and not _takes_time(model, news["time"]):
        changes = [change for change in changes if "time" not in change]
    if "time" in news and model.has_trait("group_by"):
        changes.append(_one_period(model, news["time"]))
    with suppress(DataError):
        changes.append(_cast(model).implied(model, news, chosen))
    return [change for change in changes if change]


def _takes_time(model: Model, column: Any) -> bool:
    """Kriging needs dates, where a scan also takes numbered periods."""
    try:
        with collecting_notices():
            return (
                not model.has_trait("day_first") or len(parse_dates(model.data[column], None)) > 0
            )
    except DataError:
        return False


def _one_period(model: Any, time: Any) -> dict[str, Any]:
    data = model.data
    if time is None or time == model.group_by or not data.bounds.duplicated().any():
        return {}
    return {"group_by": time, "groups": (last_period(data[time]),)}


def _roles(model: Model) -> Roles:
    return Engine.of(model).dataset.roles


def _variable(model: Any) -> dict[str, Any]:
    value = model.value
    if value is None:
        return {}
    return {"value": value} | ({"cases": value} if is_count(_roles(model), value) else {})


def _turn_to(model: Any, value: Any, **first: Any) -> dict[str, Any]:
    """Give a variable the settings that it was left with, or else its ``first``."""
    return {"value": value} | ({} if value == model.value else first | recalled(model, value))


class _Cast(Protocol):
    def stated(self, model: Any, changed: set[str]) -> dict[str, Any]: ...
    def implied(self, model: Any, news: Chosen, chosen: Chosen) -> dict[str, Any]: ...


class _Measured:
    """A variable that is kriged."""

    def stated(self, model: Any, changed: set[str]) -> dict[str, Any]:
        return _variable(model) if "value" in changed else {}

    def implied(self, model: Any, news: Chosen, chosen: Chosen) -> dict[str, Any]:
        if (value := news.get("value")) is None:
            return {}
        transform = suggested_transform(numbers_in(model.data, value))
        return _turn_to(
            model, value, transform=transform, bounds=implied_bounds(_roles(model), value)
        )


class _Divided:
    """A variable that may have a denominator."""

    def stated(self, model: Any, changed: set[str]) -> dict[str, Any]:
        if changed.isdisjoint({"value", "denominator"}):
            return {}
        roles, below = _variable(model), model.denominator
        role = None if below is None else _roles(model)[below].role
        if "cases" not in roles or role in (None, "size") or below == model.value:
            return roles if "value" in changed else {}
        baseline = {"expected": below} if role == "expected" else {"population": below}
        return roles | {"expected": None} | baseline

    def implied(self, model: Any, news: Chosen, chosen: Chosen) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        if (value := news.get("value")) is not None:
            numbers_in(model.data, value)
            changes = _turn_to(model, value, transform="none")
        value = changes.get("value", model.value)
        is_rate = not changes and model.denominator is not None and is_count(_roles(model), value)
        is_asked = not news.keys().isdisjoint(_BASELINE) or (
            changes and "denominator" not in changes
        )
        if is_asked and (value == chosen.get("cases") or is_rate):
            changes |= self._baseline(model, value, chosen, changes)
        return changes

    def _baseline(self, model: Any, value: Any, chosen: Chosen, changes: Chosen) -> dict[str, Any]:
        if chosen.keys().isdisjoint(_BASELINE):
            return {}
        is_expected = chosen.get("expected") is not None
        below = chosen.get("expected" if is_expected else "population")
        if below == changes.get("denominator", model.denominator):
            return {"denominator": below, "per": changes.get("per", model.per)}
        per = 1 if is_expected or below is None else usual_per(model.data, value, below)
        return {"denominator": below, "per": per, "rate_adjusted": below is not None}


class _Compared:
    """Regions with a baseline, and for a scan with cases."""

    def stated(self, model: Any, changed: set[str]) -> dict[str, Any]:
        if changed.isdisjoint({"cases", *_BASELINE}):
            return {}
        roles = {"expected": model.expected}
        if model.expected is None:
            roles["population"] = model.population
        if (cases := getattr(model, "cases", None)) is not None:
            roles["cases"] = cases
            roles |= {"value": cases, "events": cases} if "cases" in changed else {}
        return roles

    def implied(self, model: Any, news: Chosen, chosen: Chosen) -> dict[str, Any]:
        has_cases = getattr(model, "cases", None) is not None
        changes = {"cases": news["cases"]} if has_cases and news.get("cases") is not None else {}
        if not news.keys().isdisjoint(_BASELINE):
            expected = chosen.get("expected")
            population = chosen.get("population") if expected is None else None
            changes |= {"expected": expected, "population": population}
        return changes


class _Moved:
    """A variable that is moved to other zones. Its population may be another layer's."""

    def stated(self, model: Any, changed: set[str]) -> dict[str, Any]:
        roles = _variable(model) if "value" in changed else {}
        if "population" in changed and model.population in _roles(model):
            is_people = _roles(model)[model.population].role not in ("expected", "size")
            roles |= {"population": model.population, "expected": None} if is_people else {}
        return roles

    def implied(self, model: Any, news: Chosen, chosen: Chosen) -> dict[str, Any]:
        changes = {} if news.get("value") is None else _turn_to(model, news["value"])
        is_own = model.population is None or model.population in _roles(model)
        if news.get("population") is not None and is_own:
            changes["population"] = news["population"]
        return changes


class _Weighted:
    """Events. A variable may be a price or a depth, so only a choice of cases weighs them."""

    def stated(self, model: Any, changed: set[str]) -> dict[str, Any]:
        if "weights" not in changed:
            return {}
        counts = ("value", "cases") if is_count(_roles(model), model.weights) else ()
        return dict.fromkeys(("events", *counts), model.weights)

    def implied(self, model: Any, news: Chosen, chosen: Chosen) -> dict[str, Any]:
        return {"weights": news["events"]} if "events" in news else {}


_CASTS: dict[str, _Cast] = {
    "denominator": _Divided(),
    "expected": _Compared(),
    "target": _Moved(),
    "case_column": _Weighted(),
    "value": _Measured(),
}
"""By the first of these settings that a model has."""


def _cast(model: Model) -> _Cast:
    return next(cast for name, cast in _CASTS.items() if model.has_trait(name))
