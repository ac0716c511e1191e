"""Basemaps: their addresses, zoom limits and credits, from xyzservices.

A basemap is always written as text, so that it is saved like any setting: one of `PRESETS`, a
provider's name, or a tile URL. What a URL cannot say, such as its credit, follows it after "#".
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from html import escape, unescape
from typing import Any
from urllib.parse import parse_qsl, urlencode

from xyzservices import TileProvider, providers

from ..core._messages import DataError, first_few

PRESETS = ("street", "satellite", "hybrid", "none")
_USUAL_ZOOM = 19
_OSM_COPYRIGHT = "https://www.openstreetmap.org/copyright"
_OSM = f'&copy; <a href="{_OSM_COPYRIGHT}">OpenStreetMap</a> contributors'
_OVERLAYS = {
    "Reference/World_Transportation": f"Roads: Esri, HERE, Garmin, {_OSM}",
    "Reference/World_Boundaries_and_Places": (
        f"Places: Esri, HERE, Garmin, {_OSM}, and the GIS user community"
    ),
}
"""Esri's layers of labels, which xyzservices does not list, and their credits."""
_LINK = re.compile(r"""<a\s[^>]*?href=["'](https?://[^"']+)["'][^>]*>(.*?)</a>""", re.DOTALL)


@dataclass(frozen=True)
class Tiles:
    """One layer of a basemap. ``credit`` is pieces of text, each with its link or ""."""

    url: str
    credit: tuple[tuple[str, str], ...] = ()
    min_zoom: int = 0
    max_zoom: int = _USUAL_ZOOM
    tms: bool = False
    """Whether rows count from the south."""

    @property
    def credit_html(self) -> str:
        link = '<a href="{}" target="_blank" rel="noopener">{}</a>'
        return "".join(
            link.format(escape(address), escape(text)) if address else escape(text)
            for text, address in self.credit
        )

    @property
    def credit_text(self) -> str:
        """The credit for paper, where OpenStreetMap asks for its address in place of the link."""
        text = "".join(text for text, _ in self.credit).strip()
        on_osm = any(address == _OSM_COPYRIGHT for _, address in self.credit)
        return text + " (openstreetmap.org/copyright)" * on_osm


def is_address(basemap: object) -> bool:
    """Tell whether a basemap is anything but a choice from the fixed lists."""
    return not (isinstance(basemap, str) and (basemap in PRESETS or basemap in _catalogue()))


def as_basemap(value: Any) -> str:
    """Write a preset, a tile URL, or a provider or its name, as the text that `tiles_of` takes.

    >>> as_basemap("esri worldtopomap"), as_basemap(providers.OpenTopoMap)
    ('Esri.WorldTopoMap', 'OpenTopoMap')
    """
    if isinstance(value, TileProvider):
        return _written(value)
    if isinstance(value, Mapping) and isinstance(next(iter(value.values()), None), Mapping):
        styles = [style.get("name") for style in value.values() if "url" in style]
        raise DataError(f"basemap must be one provider, not a family. Try {first_few(styles)}.")
    if isinstance(value, str):
        if value in PRESETS or all(f"{{{axis}}}" in value for axis in "xz"):
            return value
        try:
            provider = providers.query_name(value)
        except ValueError:
            pass
        else:
            return _written(provider)
    family = [name for name in _catalogue() if name.lower().startswith(f"{value}.".lower())]
    near = family or get_close_matches(str(value), [*PRESETS, *_catalogue()], 3)
    raise DataError(
        f"basemap must be one of {first_few(PRESETS)}, a provider of xyzservices, or a tile URL "
        f"with {{z}}, {{x}} and {{y}}, not {value!r}."
        + (f" Did you mean {first_few(near)}?" if near else "")
    )


def tiles_of(basemap: str) -> list[Tiles]:
    """Give a basemap's layers, from the bottom up."""
    imagery = providers.Esri.WorldImagery
    presets = {"street": [providers.OpenStreetMap.Mapnik], "satellite": [imagery], "none": []}
    presets["hybrid"] = [imagery] + [
        imagery(variant=variant, html_attribution=credit) for variant, credit in _OVERLAYS.items()
    ]
    if basemap in presets:
        return [_tiles(provider.build_url(), provider) for provider in presets[basemap]]
    if basemap in _catalogue():
        return [_tiles(_catalogue()[basemap].build_url(), _catalogue()[basemap])]
    url, _, rest = basemap.partition("#")
    stated = dict(parse_qsl(rest))
    known = _catalogue().get(stated.get("name", "")) or _by_address().get(url, {})
    own = {"html_attribution": escape(stated["credit"])} if "credit" in stated else {}
    numbers = {key: int(text) for key, text in stated.items() if text.isdecimal()}
    return [_tiles(url, {**known, **numbers, **own})]


@cache
def _catalogue() -> dict[str, TileProvider]:
    return providers.flatten()


@cache
def _by_address() -> dict[str, TileProvider]:
    return {p.build_url(): p for p in _catalogue().values() if not p.requires_token()}


def _written(provider: TileProvider) -> str:
    name, known = provider.name, _catalogue().get(provider.name, {})
    if provider.get("crs", "EPSG:3857") != "EPSG:3857":
        raise DataError(
            f"The tiles of {name} are in {provider['crs']}, and a basemap must be in Web Mercator. "
            "Choose another provider."
        )
    if provider.requires_token():
        key = next(key for key, text in provider.items() if "<insert your" in str(text))
        raise DataError(
            f"The basemap {name} needs a key from its provider. Give it as "
            f'basemap=xyzservices.providers.{name}({key}="…"), or choose another.'
        )
    if provider == known:
        return name
    stated: dict[str, object] = {"name": name} if known else {}
    if provider["attribution"] != known.get("attribution"):
        stated["credit"] = provider["attribution"]
    for key in ("min_zoom", "max_zoom", "tms"):
        if provider.get(key) not in (None, known.get(key)):
            stated[key] = int(provider[key])
    try:
        return f"{provider.build_url()}#{urlencode(stated)}"
    except KeyError as gap:
        raise DataError(f"The address of the basemap {name} needs a value for {gap}.") from None


def _tiles(url: str, provider: Mapping[str, Any]) -> Tiles:
    # Only text and links are kept: a logo in a credit would be fetched from yet another host.
    pieces = _LINK.split(provider.get("html_attribution") or provider.get("attribution", ""))
    texts = [piece for k, piece in enumerate(pieces) if k % 3 != 1]
    links = [link for address in pieces[1::3] for link in ("", unescape(address))] + [""]
    credit = zip((unescape(re.sub("<[^>]*>", "", text)) for text in texts), links, strict=True)
    zooms = int(provider.get("min_zoom", 0)), int(provider.get("max_zoom", _USUAL_ZOOM))
    return Tiles(
        url, tuple(piece for piece in credit if piece[0]), *zooms, bool(provider.get("tms"))
    )
