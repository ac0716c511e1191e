"""Hot spots on the ``tokyo_mortality`` dataset: Takahashi and Tango's two, and a bent one."""

from dataclasses import dataclass

import pandas as pd

# The rows whose prefecture is Tokyo or Kanagawa: 103 of the paper's 113 regions.
STUDY_ROWS = range(159, 262)


@dataclass(frozen=True)
class PowerPreset:
    """One hot spot, with the settings of the paper's experiment."""

    title: str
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

    def lies_in(self, data: pd.DataFrame) -> bool:
        """Tell whether a table is ``tokyo_mortality``, or a part of it with this hot spot."""
        names = list(data.columns)
        is_tokyo = all(names.count(name) == 1 for name in ("code", "prefecture", "expected"))
        return is_tokyo and len(self.rows_in(data)) == len(self.codes)


# The paper numbers its regions in the order of the municipal codes: 14, 15 and 20 are the wards
# 13114, 13115 and 13120; after the 23 wards, 26 and 27 are the cities 13203 and 13204.
# It expects 200 cases with no cluster, so a hot spot with a share p of the expected deaths
# brings the total to 200 (1 + (3 - 1) p).
PRESETS = {
    "A": PowerPreset(
        "hot spot A",
        "The paper's compact hot spot, which a circle fits.",
        (172, 173, 178),
        ("13114", "13115", "13120"),
        230,
    ),
    "C": PowerPreset(
        "hot spot C",
        "Long in the paper, but with this map's centroids a small circle nearly fits it, so "
        "circles do better here than there.",
        (172, 173, 184, 185),
        ("13114", "13115", "13203", "13204"),
        223,
    ),
    "bent": PowerPreset(
        "bent hot spot",
        "An arc of six wards, which no circle fits.",
        (165, 172, 174, 175, 179, 181),
        ("13107", "13114", "13116", "13117", "13121", "13123"),
        250,
    ),
}
PUBLISHED = ("A", "C")


def _codes(data: pd.DataFrame) -> list[str]:
    return [str(code) for code in data["code"]]


def fits_presets(data: pd.DataFrame) -> bool:
    """Tell whether a table is ``tokyo_mortality``, or a part of it with the paper's hot spots."""
    return all(PRESETS[name].lies_in(data) for name in PUBLISHED)


def rows_outside_study(data: pd.DataFrame) -> tuple[int, ...]:
    """List the rows that lie in neither Tokyo nor Kanagawa."""
    return tuple(row for row, code in enumerate(_codes(data)) if code[:2] not in ("13", "14"))
