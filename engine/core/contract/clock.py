"""The time at which each round begins, in a study that knows it."""

from dataclasses import dataclass
from datetime import date, timedelta

DAY_S = 86_400
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


@dataclass(frozen=True)
class RoundClock:
    """It runs evenly from round 1, and is not put forward or back for summer time."""

    start_s: float
    """Since the first day's midnight, like every time here."""
    round_s: float
    first_day: date | None = None

    def time_s(self, round_number: float) -> float:
        return self.start_s + (round_number - 1) * self.round_s

    def round_at(self, time_s: float) -> float:
        return 1 + (time_s - self.start_s) / self.round_s

    def date_of(self, day: int) -> date | None:
        """Days count from 0."""
        try:
            return None if self.first_day is None else self.first_day + timedelta(days=day)
        except OverflowError:
            return None

    def day_name(self, day: int) -> str:
        on = self.date_of(day)
        return f"day {day + 1}" if on is None else f"{on.day} {_MONTHS[on.month - 1]}"

    def time_of_day(self, time_s: float) -> str:
        minutes, seconds = divmod(round(time_s) % DAY_S, 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + f":{seconds:02}" * bool(seconds)

    def spelt(self, round_number: float) -> str:
        """As in `4 Jul 12:15`."""
        time_s = round(self.time_s(round_number))
        day, time = time_s // DAY_S, self.time_of_day(time_s)
        return f"{self.day_name(day)} {time}" if day > 0 or self.first_day else time
