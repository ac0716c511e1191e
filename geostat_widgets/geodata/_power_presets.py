"""Takahashi and Tango's hot spots, placed on the ``tokyo_mortality`` dataset."""

from dataclasses import dataclass

import pandas as pd

# The rows whose prefecture is Tokyo or Kanagawa: 103 of the paper's 113 regions.
STUDY_ROWS = range(159, 262)


@dataclass(frozen=True)
class PowerPreset:
    """One hot spot, with the settings of the paper's experiment."""

    description: str
    rows: tuple[int, ...]  # of the whole dataset
    codes: tuple[str, ...]
    total_cases: int
    relative_risk: float = 3.0
    max_regions: int = 15

    @property
    def regions(self) -> list[int]:
        """The hot spot's positions among `STUDY_ROWS`."""
        return [STUDY_ROWS.index(row) for row in self.rows]

    def rows_in(self, data: pd.DataFrame) -> tuple[int, ...]:
        """Find the hot spot in a table that may be sorted or cut."""
        return tuple(row for row, code in enumerate(_codes(data)) if code in self.codes)


# The paper numbers its regions in the order of the municipal codes: 14, 15 and 20 are the wards
# 13114, 13115 and 13120; after the 23 wards, 26 and 27 are the cities 13203 and 13204.
# It expects 200 cases with no cluster, so a hot spot with a share p of the expected deaths
# brings the total to 200 (1 + (3 - 1) p).
PRESETS = {
    "A": PowerPreset(
        "Compact: Nakano, Suginami and Nerima", (172, 173, 178), ("13114", "13115", "13120"), 230
    ),
    "C": PowerPreset(
        "Long: Nakano, Suginami, Musashino and Mitaka",
        (172, 173, 184, 185),
        ("13114", "13115", "13203", "13204"),
        223,
    ),
}


def _codes(data: pd.DataFrame) -> list[str]:
    return [str(code) for code in data["code"]]


def fits_presets(data: pd.DataFrame) -> bool:
    """Tell whether a table is ``tokyo_mortality``, or a part of it with both hot spots."""
    names = list(data.columns)
    return all(names.count(name) == 1 for name in ("code", "prefecture", "expected")) and all(
        len(preset.rows_in(data)) == len(preset.codes) for preset in PRESETS.values()
    )


def rows_outside_study(data: pd.DataFrame) -> tuple[int, ...]:
    """List the rows that lie in neither Tokyo nor Kanagawa."""
    return tuple(row for row, code in enumerate(_codes(data)) if code[:2] not in ("13", "14"))
