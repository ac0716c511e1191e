"""The true clusters as an outbreak: when it starts, and how it is watched for."""

from ...core._outbreak import DAYS
from .._live import Part
from .._settings import Choice, Number, Whole

USUAL_START = 21


class Outbreak(Part):
    outbreak_start = Whole(
        None,
        least=2,
        most=100_000,
        help="The period in which the true clusters flare up. Those before it are the baseline.",
    )
    follow_up = Whole(
        8, least=1, most=366, help="For how many periods the outbreak lasts, and is scanned for."
    )
    max_duration = Whole(
        4, least=1, most=366, help="The most recent periods that a reported cluster may span."
    )
    period_cases = Number(
        None, positive=True, most=1e9, help="The cases of the whole map in a usual period."
    )
    time_unit = Choice(DAYS, "week", help="The length of a period. A scan is made after each.")

    @property
    def is_planted(self) -> bool:
        return self.outbreak_start is not None


SCHEDULE_SETTINGS = (
    Outbreak.outbreak_start,
    Outbreak.follow_up,
    Outbreak.max_duration,
    Outbreak.period_cases,
)
"""Those that change the trials. The unit of time only rescales the false alarms."""
