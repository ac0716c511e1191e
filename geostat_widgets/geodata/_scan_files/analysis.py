"""An analysis of another program, as the data and the settings of a scan."""

from dataclasses import dataclass
from typing import Any, Self

import geopandas as gpd
import pandas as pd

from .._origin import stamp
from .folder import Folder


@dataclass(frozen=True, eq=False)
class Analysis:
    data: gpd.GeoDataFrame
    settings: dict[str, Any]

    def settings_with(self, chosen: dict[str, Any]) -> dict[str, Any]:
        """A limit in periods goes before one by share, so the file's must yield to a new share."""
        yields = {"max_duration": None} if "max_duration_share" in chosen else {}
        return self.settings | yields | chosen

    def marked(self, program: str, folder: Folder, notices: list[str], **options: Any) -> Self:
        """Note on each table where it came from, so that code can be written which reads it."""
        if folder.archive is not None and len(folder.leads) > 1:
            options["layer"] = folder.lead
        if folder.encoding is not None:
            options["encoding"] = folder.encoding
        file = str(folder.path or folder.archive or folder.lead)
        origin = {"kind": program, "file": file, "uploaded": folder.uploaded, "options": options}
        for part, table in {"data": self.data, **self.settings}.items():
            if isinstance(table, pd.DataFrame):
                # These formats have no marks for a gap: 9999 is a count, and (0, 0) a place.
                table.attrs["sentinels_kept"] = tuple(table.columns)
                stamp(table, **origin, part=part)
        self.data.attrs["notices"] = tuple(notices)
        return self
