"""What the analyses of one dataset have in common: the roles, the selection and the exclusions."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from types import MappingProxyType
from typing import Any, NamedTuple

import geopandas as gpd

from ...core._messages import DataError
from .._live import Engine
from .._model import Model
from .analysis import Settings
from .roles import implied, stated

_NONE: Settings = MappingProxyType({})
_ROLES = ("value", "cases", "events", "population", "expected", "name", "code", "time")
_OF_TWINS = (
    *("value", "denominator", "per", "smoothing", "transform", "rate_adjusted", "_automatic"),
    *("group_by", "groups", "clicked", "selected"),
)
"""Areas and Autocorrelation look at the very same figures."""
_OF_PRESET = ("hotspots", "published")
"""A power study's preset brings its own baseline and study area, which are not the user's word."""


class News(NamedTuple):
    """What a change means for the other models. Rows are positions in the data as read."""

    roles: Settings = _NONE
    selected: tuple[int, ...] | None = None
    left_out: tuple[int, ...] = ()
    back: tuple[int, ...] = ()
    for_twin: Settings = _NONE


class Shared(NamedTuple):
    roles: Settings = _NONE
    selected: tuple[int, ...] = ()
    excluded: tuple[int, ...] = ()

    def after(self, news: News) -> "Shared":
        selected = self.selected if news.selected is None else news.selected
        return Shared({**self.roles, **news.roles}, selected, _edited(self.excluded, news))

    def as_news(self) -> News:
        return News(self.roles, self.selected or None, self.excluded)

    def as_plain(self) -> dict[str, Any]:
        return self._asdict()

    @classmethod
    def of_plain(cls, plain: Mapping[str, Any], data: gpd.GeoDataFrame) -> "Shared":
        """Take what a file says, as far as it fits the data."""

        def rows(name: str) -> tuple[int, ...]:
            listed = plain[name] if isinstance(plain.get(name), tuple) else ()
            return tuple(row for row in listed if type(row) is int and 0 <= row < len(data))

        given = plain["roles"] if isinstance(plain.get("roles"), dict) else {}
        columns = [None, *(name for name, kind in data.dtypes.items() if kind.name != "geometry")]
        roles = {
            role: name for role in _ROLES for name in columns if _is(given.get(role, ()), name)
        }
        return cls(roles, rows("selected"), rows("excluded"))


def _is(given: Any, name: Any) -> bool:
    return (given == name) is True


def _edited(rows: Iterable[int], news: News) -> tuple[int, ...]:
    back = set(news.back)
    return tuple(row for row in dict.fromkeys([*rows, *news.left_out]) if row not in back)


def news_of(model: Any, earlier: Settings) -> News:
    """Say what a change means, given the ``earlier`` values of the settings that changed."""
    if not earlier.keys().isdisjoint(_OF_PRESET):
        return News()
    as_read, news = Engine.of(model).dataset.rows_as_read, News(stated(model, earlier))
    if "selected" in earlier or "clicked" in earlier:
        # Tabs that know no clicked area take it as selected.
        clicked = [model.clicked] if _is_twin(model) and model.clicked is not None else []
        news = news._replace(selected=as_read(dict.fromkeys([*model.selected, *clicked])))
    if "excluded" in earlier:
        before, now = set(earlier["excluded"]), set(model.excluded)
        left_out = as_read(row for row in model.excluded if row not in before)
        news = news._replace(left_out=left_out, back=as_read(before - now))
    return news if earlier.keys().isdisjoint(_OF_TWINS) else news._replace(for_twin=of_twin(model))


def given_with(model: Any) -> Shared:
    """Give what a ready-made model has chosen."""
    given = {name: () for name, value in model.settings.items() if value is not None}
    has_preset = getattr(model, "preset", None) is not None and model.has_trait("published")
    return Shared().after(
        news_of(model, {k: v for k, v in given.items() if has_preset or k not in _OF_PRESET})
    )


def of_twin(model: Model) -> Settings:
    read = Engine.of(model).read
    return {name: read(name) for name in _OF_TWINS} if _is_twin(model) else {}


def _is_twin(model: Model) -> bool:
    return model.has_trait("denominator")


def tell(model: Any, news: News, shared: Shared) -> None:
    """Apply another model's news, as far as they make sense for this one."""
    roles, changes = dict(news.roles), []
    if news.for_twin and _is_twin(model):
        changes.append(dict(news.for_twin))
        news = news._replace(selected=None)
        roles = {role: roles[role] for role in ("name", "code") if role in roles}
    changes += implied(model, roles, shared.roles) if roles else []
    own_rows = Engine.of(model).dataset.own_rows
    if (news.left_out or news.back) and model.has_trait("excluded"):
        own = News(left_out=own_rows(news.left_out), back=own_rows(news.back))
        changes.append({"excluded": _edited(model.excluded, own)})
    if news.selected is not None and model.has_trait("selected"):
        changes.append({"selected": (selected := own_rows(news.selected))})
        if _is_twin(model) and model.clicked not in selected:
            changes.append({"clicked": None})
    for change in changes:
        with suppress(DataError):
            model.update(**change)
