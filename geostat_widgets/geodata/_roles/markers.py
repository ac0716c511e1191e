"""Which column tells cases from controls, and by which value."""

import re
from collections.abc import Hashable, Sequence

from .._reading import folded
from .guess import Guess, first_of
from .judging import Column
from .table import Roles

_MOST_KINDS = 12
_CASE = re.compile(r"cases?|cas|casos?|f[aä]ll|f(?:ä|ae)lle|症例|患者|ケース")
_CONTROL = re.compile(
    r"controls?|ctrl|non ?cases?|controles?|t[eé]moins?|kontrollen?|対照|コントロール"
)
_YES = re.compile(r"1|true|t|yes|y|ja|oui|s[ií]|positive|pos|present|ill|sick|あり|有|陽性")
_NO = re.compile(r"0|false|f|no|n|nein|non|negative|neg|absent|well|healthy|なし|無|陰性")
_MARKS = re.compile(
    rf"(?:is )?(?:{_CASE.pattern})(?: ?(?:{_CONTROL.pattern}|status|flag))?|cc|infected|diseased?"
)


def _labels(column: Column) -> set[str]:
    return {folded(text) for text in column.sample.texts} | {
        f"{value:g}" for value in set(column.sample.numbers.tolist())
    }


def _has_both(column: Column, first: re.Pattern[str], second: re.Pattern[str]) -> bool:
    return all(any(map(words.fullmatch, _labels(column))) for words in (first, second))


def marker_columns(roles: Roles) -> list[Hashable]:
    """List the columns that sort the rows into a few kinds."""
    return [
        column.name
        for column in roles.having()
        if 1 < column.sample.distinct <= _MOST_KINDS and column.name not in roles.repeated
        if column.role != "coordinate" and (column.sample.whole or not column.sample.numeric)
    ]


def guess_marker(roles: Roles) -> Guess:
    """Choose only a column that says so: by its values, or by its name with yes and no."""
    columns = [roles[name] for name in marker_columns(roles)]
    worded = [column for column in columns if _has_both(column, _CASE, _CONTROL)]
    named = [
        column
        for column in columns
        if _MARKS.fullmatch(folded(column.name)) and column.sample.distinct == 2
        if _has_both(column, _YES, _NO)
    ]
    if worded or named:
        return first_of(worded + named, "tells cases from controls.")
    return Guess(None, "No column tells cases from controls.")


def case_label(rarest_first: Sequence[str]) -> str:
    """Choose the value that marks a case: by its word, or else the rarest that is no control.

    >>> case_label(["Control", "Case"]), case_label(["0", "1"]), case_label(["larynx", "lung"])
    ('Case', '1', 'larynx')
    """

    def doubt(label: str) -> tuple[bool, ...]:
        word = "" if label.startswith("-") else folded(label)
        is_other = bool(_CONTROL.fullmatch(word) or _NO.fullmatch(word))
        return not _CASE.fullmatch(word), not _YES.fullmatch(word), is_other

    return min(rarest_first, key=doubt)


def control_labels(labels: Sequence[str]) -> list[str]:
    """Give the values that say "control". Beside them, a third one is neither."""
    return [label for label in labels if _CONTROL.fullmatch(folded(label))]
