"""The people at risk as they were given: controls, or a population."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...core._arrays import BoolArray, FloatArray
from ...core._messages import DataError, Remedy, counted, first_few, notify, pass_on, warn
from ...geodata._naming import RowNames, first_names
from ...geodata._overlay import Raster, is_raster, kind_of
from ...geodata._polygons import repair_polygons
from ...geodata._population import Population
from ...geodata._reading import find_column, folded
from ...geodata._roles import Roles, amount_columns, case_label, control_labels, guess_population
from ...geodata._tables import as_label, column_of, drop_gaps, labels_in, numbers_in
from .._common import Exclusion
from .._live import Among, Part, Setting, derived
from .._naming import NameColumns
from .._settings import Column, Layer, Switch
from .sources import points_of


class Label(Setting[str | None]):
    """A value of a column, or the name of a column of another layer, as text."""

    def validate(self, model: Any, value: Any) -> str:
        if not isinstance(value, str | int | float | np.generic):
            raise self.refuse(value, "a text or a number")
        return as_label(value)


class PopulationLayer(Layer):
    """Also takes a raster, whose inhabited pixels become points."""

    def validate(self, model: Any, value: Any) -> Any:
        if is_raster(value):
            value = Raster.of(value).positive_pixels("population")
        return super().validate(model, value)


class People(Part):
    naming: NameColumns
    exclusion: Exclusion

    controls = Layer(help="Points of people at risk who are no cases, to compare the events with.")
    case_column = Column(help="The column that tells which rows are cases, and which controls.")
    case_value = Label(help="The value that marks a case.")
    population = PopulationLayer(
        help="Small areas, points or a raster with numbers of people, if there are no controls."
    )
    population_column = Label(help="The column of the population layer that counts its people.")
    together = Switch(
        None, help="Cases at one location came together, as in a household, and move as one."
    )

    def follow(self, changed: Among) -> None:
        if changed(People.case_column):
            self.case_value = None
        if changed(People.population):
            self.population_column = None

    @property
    def kind(self) -> str | None:
        """What the events are compared with: "controls", "population" or nothing."""
        if self.controls is not None or self.case_column is not None:
            return "controls"
        return None if self.population is None else "population"

    @derived
    def basis(self) -> str | None:
        if self.kind == "controls" and self.population is not None:
            notify("There are controls, so the population layer is not used.")
        return self.kind

    @derived
    def labels(self) -> list[str]:
        """The values of the column that marks the cases, from the rarest on."""
        if self.case_column is None:
            return []
        known = column_of(self.data, self.case_column).notna().to_numpy() & self.exclusion.kept()
        counts = pd.Series(labels_in(self.data, self.case_column)[known]).value_counts()
        return sorted(counts.index, key=lambda label: (counts[label], label))

    @derived
    def used_value(self) -> str | None:
        if self.case_column is None:
            return None
        if len(self.labels) < 2:
            raise DataError(
                f"{self.case_column} is the same in every row, so it tells no cases from "
                "controls. Choose another column."
            )
        if self.case_value not in (None, *self.labels):
            raise DataError(
                f"No row has {self.case_value!r} as its {self.case_column}. "
                f"Choose from: {first_few(self.labels, 12)}."
            )
        return self.case_value or case_label(self.labels)

    @derived
    def marked(self) -> tuple[BoolArray, BoolArray]:
        """Which rows of the data are events, and which are controls."""
        kept, name, value = self.exclusion.kept(), self.case_column, self.used_value
        if value is None:
            return kept, np.zeros_like(kept)
        others = [label for label in self.labels if label != value]
        labels = pd.Index(labels_in(self.data, name))
        cases = kept & (labels == value)
        controls = kept & labels.isin(control_labels(others) or others)
        notify(
            f"The cases are the rows whose {name} is {value} ({int(cases.sum()):,}), against "
            f"{counted(int(controls.sum()), 'control')}."
        )
        reason = f"being neither case nor control by {name}"
        drop_gaps(kept, cases | controls, self.naming.names, reason)
        return cases, controls

    @derived
    def control_xy(self) -> FloatArray:
        """A point for each row of the layer of controls, NaN if it has none."""
        layer = self.controls
        if layer is None:
            return np.empty((0, 2))
        pass_on("Controls", layer.attrs.get("notices", ()))
        named = [c.name for c in Roles(layer).having("population") if not c.sample.counts_rows]
        # In the singular, such a column numbers the persons.
        if counts := [name for name in named if folded(name) not in ("person", "resident")]:
            warn(
                f"Each row of the controls counts as one person, whatever its {counts[0]}. If the "
                "rows are places with many people, the tests will give false alarms.",
                Remedy("Use as a population", {"controls": None, "population": layer}),
            )
        return points_of(layer, self.frame, "control")

    @derived
    def offered_columns(self) -> list[str]:
        layer = self.population
        return [] if layer is None else [str(name) for name in amount_columns(Roles(layer))]

    @derived
    def used_column(self) -> Hashable | None:
        """The population's column. Without one, each point is a person or a home."""
        layer = self.population
        if layer is None:
            return None
        if self.population_column is not None:
            spelt = {str(name): name for name in layer.columns}
            return find_column(layer, spelt.get(self.population_column, self.population_column))
        guess, areas = guess_population(Roles(layer), None), kind_of(layer) == "polygons"
        if guess.column is not None:
            check = " Check it under People." * guess.doubtful
            (warn if guess.doubtful else notify)(f"Population: {guess.reason}{check}")
            return guess.column
        if areas and self.offered_columns:
            first = self.offered_columns[0]
            warn(f"Population: {first} is taken to count the people. Check it under People.")
            return find_column(layer, first)
        if areas:
            raise DataError("The population layer has no column of numbers. Join one to it.")
        notify("Population: no column counts people, so each point stands for as many as the next.")
        return None

    @derived
    def residents(self) -> Population:
        """The rows of the population layer in which somebody lives."""
        layer, name = self.population, self.used_column
        pass_on("Population", layer.attrs.get("notices", ()))
        people = np.ones(len(layer)) if name is None else numbers_in(layer, name)
        if len(negative := np.flatnonzero(people < 0)):
            raise DataError(
                f"{name} is negative in {counted(len(negative), 'row')} "
                f"({first_names(layer, negative)}), so it is no population. Choose another."
            )
        usable, names = np.ones(len(layer), dtype=bool), RowNames.guessed(layer)
        drop_gaps(usable, np.isfinite(people), names, f"a missing {name} in the population")
        usable &= people > 0
        if areas := kind_of(layer) == "polygons":
            places = self.frame.project(repair_polygons(layer))
            usable &= np.isfinite(shapely.bounds(places)).all(axis=1) & (shapely.area(places) > 0)
        else:
            places = points_of(layer, self.frame, "population row")
            usable &= np.isfinite(places).all(axis=1)
        if not usable.any():
            raise DataError("Nobody lives in the population layer. Check its column and its CRS.")
        if not areas:
            xy, place = np.unique(places[usable], axis=0, return_inverse=True)
            return Population(xy, np.bincount(place, people[usable]).astype(float))
        shapes = shapely.make_valid(places[usable], method="structure", keep_collapsed=False)
        return Population.of_areas(shapes, people[usable])

    @derived
    def extent(self) -> FloatArray:
        """The points beside the data that a stand-in for the window must hold."""
        return self.residents.corners if self.kind == "population" else self.control_xy
