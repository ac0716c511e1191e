"""Auto: the choice of fit, family, anisotropy, second structure and trend."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from .._arrays import FloatArray
from .._messages import DataError, collecting_notices
from .._variogram import FAMILIES, Coregionalization, Variogram, distance_step
from .._work import checkpoint, monitored_share
from .gaps import Gaps, MapError
from .validation import Validation

_CUTOFF_SHARES = (1 / 2, 1 / 3, 1 / 5, 1 / 8)
_SHAPES = (("Exp", 1.5), ("Mat", 1.5), ("Mat", 2.5), ("Gau", 1.5), ("Sph", 1.5))
"""For the likelihood. Cir's has so many valleys that the deepest is mostly luck."""
_CLEAR_GAIN = 0.03
_BY_CHANCE = 0.01
_SOME_GAIN = 0.02
_PRICE = 4.0
"""Of a parameter, in deviance. Two that are useless gain twice this in 2 fields of 100."""
Fitted = Variogram | Coregionalization


@dataclass(frozen=True)
class Recipe:
    """The settings that Auto varies. A fit by likelihood has bins for the chart alone."""

    family: str
    fit_method: str = "likelihood"
    cutoff: float = 0.0
    width: float = 0.0
    smoothness: float = 1.5
    anisotropic: bool = False
    nested: str | None = None
    trend: str = "none"


class Outcome(NamedTuple):
    """A recipe's model and its errors. ``deviance`` can be compared between trends."""

    variogram: Fitted
    validation: Validation
    over_map: MapError
    deviance: float = np.inf


@dataclass(frozen=True, eq=False)
class Candidate:
    recipe: Recipe
    variogram: Fitted
    rmse: float
    mean_squared_z: float
    map_error: float
    score: float
    """The deviance, plus the price of the parameters."""
    squares: FloatArray = field(repr=False)
    """The squared errors at the map's distances."""
    gain: float = 0.0
    """If it was chosen over the likeliest, the share of that one's error which it saves."""

    @property
    def loss(self) -> float:
        return float(self.squares.mean())


class Choices(NamedTuple):
    """What the data allow."""

    samples: int
    likelihood: bool
    anisotropy: bool
    trends: Sequence[str]
    """From the plainest on."""
    bin_counts: Sequence[int]


def _binned(largest: float, bin_counts: Sequence[int]) -> Iterator[Recipe]:
    for share, count, family in product(_CUTOFF_SHARES, bin_counts, FAMILIES):
        yield Recipe(family, "bins", *_bins(largest, share, count))


def _bins(largest: float, share: float, count: int) -> tuple[float, float]:
    # On the step, so that a large dataset needs no further pass over its pairs.
    step = distance_step(largest)
    width = step * max(1, round(largest * share / count / step))
    return width * count, width


def _with_bins(candidate: Candidate, largest: float) -> Candidate:
    """Give a fit by likelihood bins that show its curve well."""
    model = candidate.variogram
    if candidate.recipe.fit_method == "bins" or not isinstance(model, Variogram):
        return candidate
    enough = [share for share in _CUTOFF_SHARES if share * largest > 2 * model.practical_range]
    cutoff, width = _bins(largest, min(enough, default=_CUTOFF_SHARES[0]), 15)
    return replace(candidate, recipe=replace(candidate.recipe, cutoff=cutoff, width=width))


class Search:
    """Tries recipes with ``attempt``, and chooses among them. ``expect`` hears of a batch first.

    The likelihood proposes: with few samples it tells models apart better than validation, whose
    least error among dozens is mostly luck. Validation at the map's distances has the last word.
    """

    def __init__(
        self,
        attempt: Callable[[Recipe], Outcome],
        expect: Callable[[Sequence[Recipe]], None],
        gaps: Gaps,
        choices: Choices,
    ) -> None:
        self._attempt, self._expect, self._gaps, self._choices = attempt, expect, gaps, choices
        self._tried: dict[Recipe, Candidate | None] = {}

    def ranked(self, largest: float) -> list[Candidate]:
        """Give the choice, then the others by their error. No two samples are farther apart."""
        with monitored_share(0, 3):
            self._judge(list(_binned(largest, self._choices.bin_counts)))
        proposed = []
        if self._choices.likelihood:
            with monitored_share(1, 3):
                # A trend that is left out can make a smooth field look rough.
                shapes = [
                    Recipe(family, smoothness=smoothness, trend=trend)
                    for trend, (family, smoothness) in product(self._choices.trends[:2], _SHAPES)
                    if trend == "none" or family != "Sph"
                ]
                self._expect(shapes)
                plain = self._judge(shapes)
            leaders = sorted(plain, key=lambda found: found.score)[:1]
            leaders += [found for found in plain[:1] if _gains(found, leaders[0], _SOME_GAIN)]
            for done, leader in enumerate(leaders):
                with monitored_share(2, 3), monitored_share(done, len(leaders)):
                    proposed.append(self._enrich(leader))
        if not (tried := list(filter(None, self._tried.values()))):
            raise DataError("No cutoff and width leave three bins with pairs. Add samples.")
        holder = min(proposed or tried, key=lambda found: (found.score, found.loss))
        # An ellipse flatters the validation of the samples that it was fitted to.
        rivals = proposed + [found for found in tried if not found.recipe.anisotropic]
        better = [found for found in rivals if self._clearly_better(found, holder)]
        chosen = min(better, key=lambda found: found.loss, default=holder)
        tried.sort(key=lambda found: (found is not chosen, found.map_error))
        if chosen is not holder:
            tried[0] = replace(chosen, gain=1 - (chosen.loss / holder.loss) ** 0.5)
        return [_with_bins(found, largest) for found in tried]

    def _judge(self, recipes: Sequence[Recipe]) -> list[Candidate]:
        # With very few samples, a useless parameter gains more than the theory of many says.
        price = _PRICE * self._choices.samples / max(self._choices.samples - 10, 1)
        for done, recipe in enumerate(recipes):
            checkpoint(done / len(recipes))
            if recipe not in self._tried:
                try:
                    with collecting_notices(), monitored_share(done, len(recipes)):
                        self._tried[recipe] = _candidate(recipe, self._attempt(recipe), price)
                except DataError:
                    self._tried[recipe] = None
        return sorted(filter(None, map(self._tried.get, recipes)), key=lambda found: found.loss)

    def _clearly_better(self, challenger: Candidate, holder: Candidate) -> bool:
        """Ask for a gain that matters, and that a paired test of squared errors does not doubt."""
        certain = self._gaps.surely_positive(holder.squares - challenger.squares, _BY_CHANCE)
        return certain and _gains(challenger, holder, _CLEAR_GAIN)

    def _enrich(self, leader: Candidate) -> Candidate:
        """Add one thing at a time, and keep what pays its price."""
        second = "Mat" if leader.recipe.family == "Mat" else "Exp"
        steps: list[dict[str, Any]] = [{"nested": second}]
        steps += [{"anisotropic": True}] * self._choices.anisotropy
        steps += [{"trend": trend} for trend in self._choices.trends]
        for done, step in enumerate(steps):
            with monitored_share(done, len(steps)):
                found = self._judge([replace(leader.recipe, **step)])
            if "anisotropic" in step:
                # Along lines, the likelihood may find any ellipse that suits that one direction.
                found = [it for it in found if _gains(it, leader, _SOME_GAIN)]
            leader = min([leader, *found], key=lambda candidate: candidate.score)
        return leader


def reason_for(chosen: Candidate) -> str:
    """Say by what test Auto came to its choice."""
    test = f"p < {_BY_CHANCE} in a paired test of squared errors"
    if chosen.gain:
        gain = f"{100 * chosen.gain:.0f} % less error"
        return f"it validates with {gain} than the likeliest model, hardly by luck ({test})"
    by_likelihood = chosen.recipe.fit_method == "likelihood"
    best = "has the best likelihood for its complexity" if by_likelihood else "validates best"
    return (
        f"it {best}. A lower error in another row may be luck: to win, it must be "
        f"{100 * _CLEAR_GAIN:.0f} % lower, with {test}"
    )


def _gains(challenger: Candidate, holder: Candidate, share: float) -> bool:
    return challenger.loss < (1 - share) ** 2 * holder.loss


def _candidate(recipe: Recipe, outcome: Outcome, price: float) -> Candidate:
    extras = 2.0 * recipe.anisotropic + 2 * (recipe.nested is not None) + (recipe.trend != "none")
    # Where the data cannot tell, Gau's faith in smoothness and Sph's lucky valleys are risks.
    extras += 0.5 * (recipe.family in ("Gau", "Sph"))
    validation, over_map = outcome.validation, outcome.over_map
    return Candidate(
        recipe,
        outcome.variogram,
        validation.rmse,
        validation.mean_squared_z,
        over_map.rmse,
        outcome.deviance + price * extras,
        over_map.validation.residual**2,
    )
