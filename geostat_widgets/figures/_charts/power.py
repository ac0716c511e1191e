"""The profiles of the extended power of several tests."""

from functools import lru_cache
from itertools import cycle

import numpy as np

from ...core._messages import counted, first_few
from ...core._scan import RATIOS, PowerTable, Scoring, crossings_of
from ...models._power import Measures, PowerModel, Progress, Study
from .._colors import GREY, SELECTED, SERIES
from .._maps import WINDOW_COLORS, titled
from .._marks import Axis, Line, Mark, Plot, Points, Rule
from .chart import chart

_ACROSS = Axis(
    "r = w⁺ / w⁻, the penalty of a false region against a missed one", 0, 1, brief="r = w⁺ / w⁻"
)
EMPTY = Plot([], _ACROSS, Axis("Profile Q(r)", 0, 1.02), caption="The study has not run.")


@chart(
    PowerModel,
    "Profiles of the extended power",
    lambda model: (Measures.of(model).scoring, Study.of(model).shown),
    aliases=("power profile", "profile", "power", "extended power"),
    final=lambda model: (Measures.of(model).scoring, Progress("done", Study.of(model).tables)),
)
def profiles(model: PowerModel, scoring: Scoring, progress: Progress) -> Plot:
    if not progress.tables:
        return EMPTY
    w_minus, w_plus = scoring.penalties
    ratio = w_plus / w_minus if w_minus else 0.0
    chosen = Rule(ratio, color=GREY, label=f"Chosen r = {ratio:.2f}")
    marks = [chosen, *_curves(tuple(progress.tables.items()))]
    return Plot(marks, EMPTY.x, EMPTY.y, caption=f"From {counted(progress.trials, 'trial')}.")


@lru_cache(maxsize=1)
def _curves(tables: tuple[tuple[str, PowerTable], ...]) -> list[Mark]:
    """Kept, as a drag of the penalties moves only the rule."""
    spare = cycle(SERIES[3:])
    marks: list[Mark] = [
        Line(RATIOS, table.profile(RATIOS), WINDOW_COLORS.get(test) or next(spare), titled(test))
        for test, table in tables
    ]
    if crossings := crossings_of(dict(tables)):
        r, power = np.array([crossing[2:] for crossing in crossings]).T
        label = f"Crossing at r = {first_few((f'{ratio:.2f}' for ratio in np.sort(r)), 3)}"
        marks.append(Points(r, power, SELECTED, 5, label))
    return marks
