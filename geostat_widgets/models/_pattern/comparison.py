"""The events as cases among the people at risk."""

import geopandas as gpd
import numpy as np
import shapely

from ...core._arrays import FloatArray, IntArray, are_whole
from ...core._messages import DataError, Remedy, counted, first_few, notify, number, warn
from ...core._pattern import AtRisk, Pattern, Spots, StandIn, hull_of, share_places, without_cases
from ...geodata._population import Population
from ...geodata._tables import numbers_in
from .._live import Part, derived
from .events import Recording
from .people import People

_NOTABLE = 0.1


class Comparison(Part):
    recording: Recording
    people: People

    @derived
    def used_controls(self) -> Pattern:
        """The controls in the window. The column that counts events counts them too."""
        layer, marked = self.people.controls, self.people.marked[1]
        xy = np.vstack([self.recording.xy[marked], self.people.control_xy])
        tables = [self.data[marked], *([] if layer is None else [layer])]
        counts = np.concatenate([self._counts_in(table) for table in tables])
        inside = np.isfinite(xy.sum(axis=1))
        located = int(inside.sum())
        inside[inside] = self.recording.used_window.holds(xy[inside])
        if not counts[inside].any():
            raise DataError("No control lies in the window. Check their CRS, or the window.")
        if outside := located - int(inside.sum()):
            notify(f"{counted(outside, 'control is', 'controls are')} outside the window.")
        given = Pattern(xy[inside], counts[inside]).counting
        if (controls := without_cases(given, self.recording.events)) is not given:
            if not len(controls):
                raise DataError("The controls lie exactly on the cases. Bring other people.")
            notify("The cases are among the controls too, and are taken out of those.")
        return controls

    def _counts_in(self, table: gpd.GeoDataFrame) -> FloatArray:
        name = self.recording.weights
        if name is not None and name in table.columns:
            counts = np.nan_to_num(numbers_in(table, name), posinf=0)
            if counts.any() and counts.min() >= 0 and are_whole(counts):
                notify(f"The controls are counted by {name} too.")
                return counts
        return np.ones(len(table))

    @derived
    def residents(self) -> Population:
        """The population in the window."""
        residents = self.people.residents
        if self.recording.window is None:
            return residents
        residents, cut = residents.within(self.recording.used_window)
        if not len(residents.xy):
            raise DataError("Nobody lives in the window. Check the CRS of the population layer.")
        if cut:
            notify(
                f"The window cuts {counted(cut, 'area')} of the population, whose people are "
                "shared out by area. A window that follows their borders is safer."
            )
        return residents

    @derived
    def _homes(self) -> tuple[Pattern, IntArray]:
        """The events that lie where somebody lives, and their rows of the population."""
        events = self.recording.events
        place = self.residents.locate(events.xy)
        kept, lost = (place >= 0) & (events.weights > 0), (place < 0) & (events.weights > 0)
        if not kept.any():
            raise DataError("No event lies where the population lives. Check the CRS of both.")
        if lost.any():
            names = self.recording.naming.names[events.rows[lost]]
            (warn if lost.sum() > _NOTABLE * kept.sum() else notify)(
                f"{counted(int(lost.sum()), 'row lies', 'rows lie')} where the population layer "
                f"has nobody ({first_few(names)}). The tests and the "
                "risk leave them out; a layer that covers them would keep them."
            )
        notify(
            "The tests take each event to the centre of its area of the population, as they cannot "
            "know where people live within it."
        )
        return Pattern(events.xy[kept], events.weights[kept]), place[kept]

    @derived
    def has_repeats(self) -> bool:
        """Whether it matters how cases at one location are dealt."""
        events = self.recording.events.counting
        return (
            self.people.kind is not None
            and len(np.unique(events.xy, axis=0)) < events.weights.sum()
        )

    @derived
    def moves_together(self) -> bool:
        """Whether the cases at one location are one draw of chance."""
        events = self.recording.events.counting
        if not are_whole(events.weights):
            notify(f"{self.recording.weights} has fractions, so each place moves with its weight.")
            return True
        if self.people.together is not None:
            return self.people.together
        if self.people.kind == "controls":
            # Where controls share places too, the locations are those of postcodes or villages.
            together = share_places(events) and not share_places(self.used_controls)
            if together:
                notify(
                    "Cases share locations and controls hardly do, so the cases at one location "
                    "are shuffled as one, like a household."
                )
            return together
        if self.people.kind == "population":
            self._check_households(*self._homes)
        return False

    def _check_households(self, cases: Pattern, place: IntArray) -> None:
        residents, count = self.residents, cases.weights.sum()
        # Events that were placed by their area alone meet there, about as often as chance has it.
        pairs = (np.bincount(place, cases.weights) ** 2).sum() - count
        by_chance = count**2 * ((residents.people / residents.people.sum()) ** 2).sum()
        by_area = len(np.unique(cases.xy, axis=0)) == len(np.unique(place)) and (
            pairs < 2 * by_chance + 4 or np.allclose(cases.xy, residents.xy[place], 0, self._slack)
        )
        if share_places(cases) and not by_area:
            warn(
                "Many events share a location, and each counts as separate evidence. If they came "
                "together, as in a household, the tests will give false alarms.",
                Remedy("Move them as one", {"together": True}),
            )

    @property
    def _slack(self) -> float:
        return float(self.recording.used_window.sides.max()) / 1000

    @derived
    def at_risk(self) -> AtRisk | None:
        if self.people.basis is None:
            return None
        if self.people.basis == "controls":
            controls = self.used_controls
            self._check_reach(Population(controls.xy, controls.weights), "controls")
            return AtRisk.of_controls(self.recording.events, controls, self.moves_together)
        (cases, place), residents = self._homes, self.residents
        if len(residents.xy) < 2:
            raise DataError("The population is one area, so it cannot differ. Bring smaller areas.")
        self._check_reach(residents, "people")
        everyone = Pattern(residents.xy, residents.people)
        return AtRisk.of_population(cases, place, everyone, self.moves_together)

    @derived
    def shown_controls(self) -> Pattern | None:
        return self.used_controls if self.people.basis == "controls" else None

    @derived
    def spots(self) -> Spots | None:
        return self.residents.spots() if self.people.basis == "population" else None

    def _check_reach(self, others: Population, called: str) -> None:
        """People from beyond the area of the study would make any events look clustered."""
        xy = np.unique(self.recording.events.counting.xy, axis=0)
        hull = hull_of(xy)
        if not isinstance(hull, shapely.Polygon):
            return
        near = others.touching(hull.buffer(self._slack))
        beyond = 1 - others.people[near].sum() / others.people.sum()
        if beyond == 1 and not hull.buffer(hull.length).intersects(hull_of(others.xy)):
            raise DataError(f"The {called} lie far from all events. Check the CRS of both.")
        # By chance, about as many lie beyond the outline of a sample as the outline has corners.
        fewest = len(xy) if called == "people" else 1 / (1 / len(xy) + 1 / len(others.xy))
        if (
            self.recording.window is not None
            or fewest * beyond < 2 * len(hull.exterior.coords) + 10
        ):
            return
        shapes = others.shapes
        shape = StandIn(xy, "hull").shape if shapes is None else shapely.union_all(shapes[near])
        window = shapely.transform(shape, lambda at: self.frame.to_crs(at, self.data.crs))
        warn(
            f"{number(100 * beyond, 2)} % of the {called} live beyond the outermost events. If no "
            "events were recorded there, the tests will give false alarms: give a window.",
            Remedy("Keep to the events' area", {"window": window}),
        )
