"""What a column's name says about it: a coordinate, a code, a unit."""

import re
import unicodedata
from collections.abc import Hashable, Iterable
from functools import lru_cache
from numbers import Integral
from typing import Any

import pandas as pd

from ...core._messages import DataError, first_few

_AXES = {
    "longitude": "longitude|lon|long|lng|経度|東経|经度|經度|경도|längengrad|länge|laenge|longitud|"
    "longitudine|lengtegraad|долгота",
    "latitude": "latitude|lat|緯度|北緯|纬度|위도|breitengrad|breite|latitud|latitudine|"
    "breedtegraad|широта",
    "x": "x|easting|east|eastings|rechtswert|ostwert",
    "y": "y|northing|north|northings|hochwert|nordwert",
}
_FILLER = (
    "coord|coords|coordinate|coordinates|koordinate|location|loc|pos|position|point|utm|decimal|"
    "dd|dms|deg|degree|degrees|wgs|wgs84|gps|m|km|ft|centroid|座標|度|10進|collar|dec|geo|intpt|"
    "in|meters?|metres?|feet|nad27|nad83|coordenada|coordonnée"
)
_WORD = r"(?:(?<![a-z]){}(?![a-z]))"
_GRID = "utm|mga|amg|bng|gda|itm|nztm|grid|coord|koord|lv95|lv03|sweref|etrs"
_GRID_EAST = r"(?:(?<=utm)|(?<![a-z]))e(?![a-z])"
# Two names that differ in one of these ways alone are a pair, such as RECLONG and RECLAT.
_TWINS = (
    ("longitude|long|lon|lng", "latitude|lat"),
    ("easting|east", "northing|north"),
    (_WORD.format("este"), _WORD.format("norte")),
    (_WORD.format("x"), _WORD.format("y")),
    (r"^x(?=c$|pt|p$|cent|mid|cor|koo|world|proj|site|lamb|[a-z]{0,3}\d)", "^y"),
    (_GRID_EAST, r"(?:(?<=utm)|(?<![a-z]))n(?![a-z])"),
)
_BRACKETED = re.compile(r"\s?[(\[（［]([^()\[\]（）［］]*)[)\]）］]\s*$")
_CODE = re.compile(
    r"(?:^| )(?:codes|fips\w*|geoid\d*|zip|plz)$|^(?:tract|key|mesh)$|^code |code$|コード$|番号$"
)
_ID = re.compile(
    r"(?:^| )(?:id|fid|objectid|gid|nr)$|^(?:id |unnamed)|^(?:index|row|year|date|年)$"
)


def folded(name: object) -> str:
    """Spell a name without its case, width, punctuation or run-together words.

    >>> folded("decimalLongitude"), folded(" Ｘ_Coord ")
    ('decimal longitude', 'x coord')
    """
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", str(name)))
    return re.sub(r"[\W_]+", " ", text).strip().casefold()


def unit_in(name: object) -> str | None:
    """Find the unit that ends a header such as ``Zinc (mg/kg)``."""
    found = _BRACKETED.search(str(name))
    return (found[1].strip() or None) if found and found.start() else None


def without_unit(name: object) -> str:
    return _BRACKETED.sub("", str(name)) or str(name)


def is_code(name: object) -> bool:
    return bool(_CODE.search(folded(name)))


def axis_of(name: object) -> tuple[str, int] | None:
    """Tell which axis a name stands for, and how loosely: 0 is the plain word."""
    return _axis_in(folded(without_unit(name))[:200])


@lru_cache(4096)
def _axis_in(text: str) -> tuple[str, int] | None:
    for axis, words in _AXES.items():
        if re.fullmatch(words, text):
            return axis, 0
    for axis, words in _AXES.items():
        before, after = f"(?:(?:{_FILLER}) ?){{0,3}}", f"(?: ?(?:{_FILLER}|[nsew]|84)){{0,4}}"
        if re.fullmatch(f"{before}(?:{words}){after}", text):
            return axis, 1
    for axis, words in _AXES.items():
        if re.search(f"(?:^| )(?:{words})(?: |$)", text):
            return axis, 2
    for axis, word in (("longitude", "経度"), ("latitude", "緯度")):
        if word in text:
            return axis, 2
    if glued := re.match(r"([xy])(?:location|coord|collar|position)", text):
        return glued[1], 2
    if part := re.fullmatch(r"(lat|long?)(?:d|g|gr|grad)", text):
        return "latitude" if part[1] == "lat" else "longitude", 2
    return None


def is_degrees(name: object) -> bool:
    found = axis_of(name)
    return found is not None and found[0] in ("longitude", "latitude")


def are_degrees(x: object, y: object) -> bool:
    return (is_degrees(x) and is_degrees(y)) or bool(_twin_pairs([x, y], _TWINS[:1]))


def coordinate_pairs(names: Iterable[Hashable]) -> list[tuple[Hashable, Hashable]]:
    """List the pairs of columns that could be x and y, the likeliest first.

    >>> coordinate_pairs(["X", "UTM_E", "UTM_N", "x", "y"])
    [('x', 'y'), ('UTM_E', 'UTM_N')]
    """
    names = list(names)
    axes = {name: found for name in names if (found := axis_of(name))}
    twins = _twin_pairs(names, _TWINS)
    ranked = []
    for first, second in (("longitude", "latitude"), ("x", "y")):
        xs, ys = (
            sorted((name for name in axes if axes[name][0] == axis), key=lambda n: axes[n][1])[:20]
            for axis in (first, second)
        )
        # R puts row numbers named X before x and y, so like goes with like.
        for y in ys:
            if xs:
                x = min(xs, key=lambda x: _unlike(x, y, axes, twins))
                xs.remove(x)
                ranked.append((max(axes[x][1], axes[y][1]), x, y))
    pairs = [(x, y) for _, x, y in sorted(ranked, key=lambda pair: pair[0] > 1)]
    taken = {name for pair in pairs for name in pair}
    return pairs + [pair for pair in twins if taken.isdisjoint(pair)]


def _unlike(
    x: Hashable, y: Hashable, axes: dict[Hashable, tuple[str, int]], twins: list[tuple[Any, Any]]
) -> tuple[bool, bool, int, bool]:
    loose = axes[x][1] > 1 >= axes[y][1]
    return loose, (x, y) not in twins, axes[x][1], str(x).islower() != str(y).islower()


def _twin_pairs(names: Iterable[Any], twins: Iterable[tuple[str, str]]) -> list[tuple[Any, Any]]:
    texts = [(name, _bare(name)) for name in names]
    pairs = []
    for first, second in twins:
        ys = {re.sub(second, "*", text, count=1): name for name, text in reversed(texts)}
        for x, text in texts:
            rest = re.sub(first, "*", text, count=1)
            # A lone E or N is a compass point only beside the name of a grid.
            fits = first != _GRID_EAST or re.search(_GRID, rest)
            if rest != text and rest in ys and fits:
                pairs.append((x, ys[rest]))
    return list(dict.fromkeys(pairs))


def find_column(frame: pd.DataFrame, wanted: Any) -> Hashable:
    """Find a column by its name, in any case, or by its number, counted from 1."""
    names = list(frame.columns)
    if isinstance(wanted, Hashable) and wanted in names:
        return wanted
    for spell in (lambda name: str(name).strip().casefold(), folded, _bare):
        alike = [name for name in names if spell(name) == spell(wanted) != ""]
        if len(alike) == 1 and not isinstance(wanted, Integral):
            return alike[0]
    if isinstance(wanted, Integral) or (isinstance(wanted, str) and wanted.strip().isdecimal()):
        if 1 <= int(wanted) <= len(names):
            return names[int(wanted) - 1]
        raise DataError(f"There is no column {wanted}: they are numbered 1 to {len(names)}.")
    raise DataError(f"There is no column {wanted!r}. Choose from: {first_few(names, 30)}.")


def _bare(name: object) -> str:
    return folded(without_unit(name))


def is_label(name: object) -> bool:
    """Tell whether a column's name says that it identifies rows rather than measures them."""
    text = folded(name)
    return is_code(name) or bool(_ID.search(text)) or text in ("no", "name", "station", "site")
