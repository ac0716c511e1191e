"""The power tables that Takahashi and Tango published for their hot spots A and C."""

import json
from dataclasses import dataclass
from pathlib import Path

from ..core._scan import PowerTable


@dataclass(frozen=True)
class PublishedTables:
    """Tables by hot spot ("A", "C") and then by window ("circular", "flexible")."""

    citation: str
    tables: dict[str, dict[str, PowerTable]]


def published_power_tables() -> PublishedTables:
    """Load the paper's counts, from 1,000 trials each.

    >>> published_power_tables().tables["A"]["circular"].joint_power.value
    0.738
    """
    path = Path(__file__).with_name("data") / "power_tables.json"
    content = json.loads(path.read_text(encoding="utf-8"))
    tables: dict[str, dict[str, PowerTable]] = {}
    for entry in content["tables"]:
        table = PowerTable(entry["counts"], entry["trials"])
        tables.setdefault(entry["cluster"], {})[entry["window"]] = table
    return PublishedTables(content["citation"], tables)
