"""How soon each test finds a planted outbreak."""

import numpy as np

from ...core._messages import counted
from ...models._power import Outbreak, PowerModel, Progress, Study, of_outbreaks
from .._maps import WINDOW_COLORS, titled
from .._marks import Axis, Line, Mark, Plot, Points
from .chart import chart

_FOUND = Axis("Found by then (%)", 0, 102, brief="Found (%)")


@chart(
    PowerModel,
    "Delay of detection",
    lambda model: (model.time_unit, Study.of(model).shown),
    aliases=("delay", "outbreak"),
    when=lambda model: Outbreak.of(model).is_planted,
    needs="an outbreak_start",
    final=lambda model: (model.time_unit, Progress("done", Study.of(model).tables)),
)
def delays(model: PowerModel, unit: str, progress: Progress) -> Plot:
    tables, label = of_outbreaks(progress.tables), f"{unit.title()}s since the outbreak began"
    if not tables:
        return Plot([], Axis(label, 0, 8, whole=True), _FOUND, caption="The study has not run.")
    marks: list[Mark] = []
    for test, table in tables.items():
        found = 100 * np.append(0, table.found_by)
        periods, color = np.arange(len(found)), WINDOW_COLORS[test]
        marks += [Line(periods, found, color, titled(test)), Points(periods, found, color, 3)]
    across = Axis(label, 0, 1.02 * periods[-1], whole=True)
    return Plot(marks, across, _FOUND, caption=f"From {counted(progress.trials, 'trial')}.")
