"""The planted clusters, and what the tests find of them."""

from collections.abc import Collection

import numpy as np

from ...core._arrays import FloatArray
from ...core._messages import counted
from ...models._power import OUTCOMES, DrawnMap, Findings, Planting, PowerModel, Progress, Study
from .._colors import BLUE, GREEN, INK, ORANGE, ColorScale, chosen_or
from .drawings import Composed, Dots, Fills, Lines
from .regions import PLAIN, WINDOW_COLORS, Ground, case_dots

PUBLISHED = "The tables are the paper's, from a map of its own."
_OUTCOMES = dict(zip(map(str.capitalize, OUTCOMES), (PLAIN, GREEN, ORANGE, BLUE), strict=True))


def names(model: PowerModel) -> dict[str, str]:
    trial = {"trial": "One simulated map"} if any(model.hotspots) else {}
    return {"detection": "Detection by region", **trial}


def titled(test: str) -> str:
    return test.title() if test in WINDOW_COLORS else test


def _among(tests: Collection[str], selected: str | None) -> str:
    return next((test for test in tests if test == selected), next(iter(tests)))


def has_findings(progress: Progress) -> bool:
    return bool(progress.tables) and progress.state != "published"


def fills(
    model: PowerModel, ground: Ground, progress: Progress, drawn: DrawnMap | None, palette: str
) -> Fills:
    """Colour what a test finds on one map, or else over all trials, or else what is planted."""
    selected = Findings.of(model).selected_test
    if drawn is not None:
        test = _among(drawn.outcomes, selected)
        return ground.classed(drawn.outcomes[test], _OUTCOMES, titled(test))
    if has_findings(progress):
        test = _among(progress.tables, selected)
        shares = 100 * np.asarray(progress.tables[test].detection_frequency)
        scale = ColorScale.between(0, 100, chosen_or("yellow-red", palette), missing=ground.missing)
        return ground.fill(shares, scale, f"{titled(test)}: found in % of trials")
    planted = Planting.of(model).numbers() > 0
    return ground.classed(planted, {"Usual risk": PLAIN, "Planted": ORANGE})


def cases(xy: FloatArray, drawn: DrawnMap | None) -> Dots | None:
    return None if drawn is None else case_dots(xy, drawn.cases.astype(float), drawn.cases.max())


def true_clusters(ground: Ground, hotspots: tuple[tuple[int, ...], ...]) -> Lines:
    return Lines.named("True cluster", ground.outlines(hotspots), INK, 3)


def tally(drawn: DrawnMap, trial: int) -> list[str]:
    """Name a simulated map, and say what each test makes of it."""
    lines = [f"Map {trial + 1}, {counted(int(drawn.cases.sum()), 'case')}"]
    for test, codes in drawn.outcomes.items():
        _, hits, false, missed = np.bincount(codes[drawn.leads], minlength=len(OUTCOMES))
        found = f"{hits} of {hits + missed} true regions, {false} false"
        lines.append(f"{titled(test)}: {found if hits + false else 'nothing significant'}")
    return lines


def compose(model: PowerModel, name: str, palette: str, wait: bool) -> Composed:
    ground, findings, study = Ground.under(model), Findings.of(model), Study.of(model)
    hotspots, drawn = Planting.of(model).hotspots, findings.on_map
    progress = Progress("waiting") if drawn is not None else study.shown
    if drawn is None and wait and progress.state == "waiting" and any(hotspots):
        progress = Progress("done", study.tables)
    if drawn is not None:
        title, caption = "One simulated map", ". ".join(tally(drawn, findings.trial)) + "."
    elif has_findings(progress):
        title, caption = "How often each region is found", f"{counted(progress.trials, 'trial')}."
    else:
        title, caption = "The planted clusters", PUBLISHED * (progress.state == "published")
    drawings = [
        fills(model, ground, progress, drawn, palette),
        cases(findings.regions.xy, drawn),
        true_clusters(ground, hotspots),
    ]
    return Composed(title, drawings, caption)
