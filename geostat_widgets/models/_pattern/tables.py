"""Each event's nearest source beside its row, and what the exported tables say they hold."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from ...geodata._naming import RowNames
from .._describing import Columns, Describing, excluded_column, lacking_keys
from .._tabulating import Figures, Tabulating
from .events import Recording
from .exposure import Exposure
from .people import People
from .sources import Siting


class EventRows(Tabulating):
    recording: Recording
    people: People
    siting: Siting
    exposure: Exposure

    def in_use(self) -> Sequence[Hashable | None]:
        return self.people.case_column, self.recording.weights

    def figures(self) -> Figures:
        if not self.siting.has_any:
            return {}
        headings = "Nearest source", f"Distance ({self.frame.unit})", "In a buffer"
        figures = dict(zip(headings, self.exposure.of_events.values(), strict=True))
        return self.spread(figures, self.recording.events.rows)


class PatternFiles(Describing):
    recording: Recording
    people: People
    siting: Siting
    exposure: Exposure

    def columns(self, result: str, table: pd.DataFrame) -> Columns:
        recording, people = self.recording, self.people
        noun, area = recording.noun, recording.area_unit[1]
        among = people.used_column if people.kind == "population" else None
        about = {"variable": noun, "denominator": people.kind if among is None else str(among)}
        radius = {"buffer_radius": self.exposure.reach.used_radius}
        match result:
            case "surface":
                density = self.in_full(table, {"density": f"{noun} per {area}"})
                return density | {"variable": noun, "unit": f"per {area}"}
            case "event_table":
                marks = excluded_column(recording.exclusion.kept())
                keys = lacking_keys(table, recording.naming.names)
                return keys | marks | about | radius | self.distances
            case "ranking" | "buffers":
                headings = {"nearest": f"{noun} nearest", "in_buffer": f"{noun} in buffer"}
                full = self._source_keys(result) | self.in_full(table, headings)
                return full | about | radius | self.distances
            case "study_area":
                return {"variable": noun, "area_unit": "unit²" if self.frame.crs is None else "m²"}
            case "risk_surface" | "risk_areas":
                return about
            case _:
                return about | self.distances

    def _source_keys(self, result: str) -> Columns:
        """Lead back to the file of sources, in which an added source has no row."""
        layer, exposure = self.siting.sources, self.exposure
        if layer is None:
            return {}
        numbers = (exposure.ranking if result == "ranking" else exposure.source_table)["number"]
        rows = np.where(numbers < len(layer), numbers, -1)
        keys = RowNames.guessed(layer).keys().items()
        return {key: pd.array(cells).take(rows, allow_fill=True) for key, cells in keys}
