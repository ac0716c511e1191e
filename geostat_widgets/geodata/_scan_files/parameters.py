"""SaTScan's parameter file: its options by name, with SaTScan's defaults for those left out."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeVar

from ...core._messages import DataError
from .records import numbered

T = TypeVar("T")
_YES, _NO = ("y", "yes", "1"), ("n", "no", "0")
_RENAMED = {"intervalunits": "timeaggregationunits", "intervallength": "timeaggregationlength"}


class Option(NamedTuple):
    name: str
    value: str
    section: str

    @property
    def is_off(self) -> bool:
        return self.value.lower() in ("", *_NO)

    def __str__(self) -> str:
        return f"{self.name[:60]}={self.value[:60]}"


@dataclass(frozen=True)
class Parameters:
    """
    >>> given = Parameters.read("a.prm", "[Analysis]\\n;model type\\nModelType = 2")
    >>> given.whole("ModelType", 0), given.whole("MonteCarloReps", 999)
    (2, 999)
    """

    file: str
    options: Mapping[str, Option]
    """By name in lower case."""

    @classmethod
    def read(cls, file: str, text: str) -> Self:
        options: dict[str, Option] = {}
        section = ""
        for number, line in ((n, raw.strip()) for n, raw in numbered(text)):
            if not line or line[0] in ";#":
                continue
            if line[0] == "[" and line[-1] == "]":
                section = line[1:-1].strip().lower()
                continue
            name, equals, value = (part.strip() for part in line.partition("="))
            if not (equals and name):
                raise DataError(
                    f"Line {number:,} of {file} is not an option such as CaseFile=cases.cas. "
                    "Correct it, or save the parameters again in SaTScan 7 or later."
                )
            option = Option(name, value, section)
            first = options.setdefault(_RENAMED.get(name.lower(), name.lower()), option)
            if first.value != value:
                raise DataError(f"{file} has both {first} and {option}. Remove one.")
        if not options:
            raise DataError(f"{file} holds no options. Choose a parameter file of SaTScan.")
        return cls(file, options)

    def text(self, name: str, default: str = "") -> str:
        option = self.options.get(name.lower())
        return option.value if option and option.value else default

    def refusal(self, name: str, reason: str) -> DataError:
        return DataError(f"{name}={self.text(name)[:60]} in {self.file} {reason}")

    def is_on(self, name: str, default: bool = False) -> bool:
        value = self.text(name, "y" if default else "n").lower()
        if value not in (*_YES, *_NO):
            raise self.refusal(name, "must be y or n.")
        return value in _YES

    def number(self, name: str, default: float, most: float = math.inf) -> float:
        """Read a number above 0."""
        try:
            value = float(self.text(name, str(default)))
        except ValueError:
            value = math.nan
        if not (0 < value <= most and math.isfinite(value)):
            limit = f", and at most {most:g}" if math.isfinite(most) else ""
            raise self.refusal(name, f"must be a number above 0{limit}.")
        return value

    def whole(self, name: str, default: int, least: int = 0) -> int:
        value = self.text(name, str(default))
        if not (value.isdecimal() and len(value) < 11 and int(value) >= least):
            raise self.refusal(name, f"must be a whole number, {least} or more.")
        return int(value)

    def choice(self, name: str, default: int, meanings: Mapping[int, T]) -> T:
        """Read a code, of which only those in ``meanings`` are supported."""
        if (code := self.whole(name, default)) not in meanings:
            known = ", ".join(f"{code} ({meaning})" for code, meaning in meanings.items())
            raise self.refusal(name, f"is not supported. These are: {known}.")
        return meanings[code]
