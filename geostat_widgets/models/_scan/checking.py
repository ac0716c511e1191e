"""Whether the clusters of a scan can be taken at their word."""

from ...core._scan import warn_of_dispersion, warn_of_size_limit, warn_over_time
from .._live import Part, derived
from .._regions import Significance, Windowing
from .incidence import Incidence
from .searching import Search


class Checking(Part):
    incidence: Incidence
    windowing: Windowing
    significance: Significance
    search: Search

    @derived
    def cautions(self) -> None:
        """Give the warnings. A long scan is not started for their sake."""
        if not self.search.held:
            _ = self.checked

    @derived
    def checked(self) -> None:
        search, regions, alpha = self.search, self.incidence.included, self.significance.alpha
        result, plan = search.by_region(search.window), search.plan(search.window)
        windows, counts = plan.windows, self.incidence.counted.counts
        limits = self.windowing.limits
        names = None if self.incidence.naming.columns[0] is None else regions.labels
        if plan.over_time is not None:
            warn_over_time(plan.over_time, result, alpha, limits, names, search.overdispersed)
            return
        cut = windows.rules.may_grow and warn_of_size_limit(
            windows, windows.points, counts, result, alpha, *limits, names
        )
        if not search.overdispersed:
            warn_of_dispersion(windows, counts, result, alpha, cut)
