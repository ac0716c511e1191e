"""Takahashi and Tango's hot spots, placed on the ``tokyo_mortality`` dataset."""

from dataclasses import dataclass

# The rows whose prefecture is Tokyo or Kanagawa: 103 of the paper's 113 regions.
STUDY_ROWS = range(159, 262)


@dataclass(frozen=True)
class PowerPreset:
    """One hot spot, with the settings of the paper's experiment."""

    description: str
    rows: tuple[int, ...]  # of the whole dataset
    total_cases: int
    relative_risk: float = 3.0
    max_regions: int = 15

    @property
    def regions(self) -> list[int]:
        """The hot spot's positions among `STUDY_ROWS`."""
        return [STUDY_ROWS.index(row) for row in self.rows]


# The paper numbers its regions in the order of the municipal codes: 14, 15 and 20 are the wards
# 13114, 13115 and 13120; after the 23 wards, 26 and 27 are the cities 13203 and 13204.
# It expects 200 cases with no cluster, so a hot spot with a share p of the expected deaths
# brings the total to 200 (1 + (3 - 1) p).
PRESETS = {
    "A": PowerPreset("Compact: Nakano, Suginami and Nerima", (172, 173, 178), 230),
    "C": PowerPreset("Long: Nakano, Suginami, Musashino and Mitaka", (172, 173, 184, 185), 223),
}
