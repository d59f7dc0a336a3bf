"""A column of dates or times, in any common spelling, as seconds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.core.errors import InputError, quoted
from tieline.engine.files.tables.rows import place

DAY_S = 86_400.0
HOUR_S = 3600.0
_LONGEST = 80
_YEAR_IF_NONE = 2000
_MOST_ZONES = 2
_MONTHS = (
    "jan|jän|ene|gen", "feb|fév|fev", "mar|mär|mrz|mrt", "apr|avr|abr", "may|mai|mei|mag",
    "jun|juin|giu", "jul|juil|lug", "aug|aoû|aou|ago", "sep|set", "oct|okt|ott|out", "nov",
    "dec|dez|déc|dic",
)  # fmt: skip
_MONTH_NAME = re.compile("|".join(f"({names})" for names in _MONTHS))
_WEEKDAY = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+|^(?:mo|di|mi|do|fr|sa|so)\b\.?,?\s*"
)
_CLOCK = re.compile(
    r"(?:^|[\st_,]\s*)(?P<hour>\d{1,4})"
    r"(?:[:h](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?|(?=\s*[ap]\.?m\b))"
    r"\s*(?:(?P<half>[ap])\.?m\.?|uhr|h)?"
    # The end of an interval, as in `00:00 - 00:15`, adds nothing to its start.
    r"(?:(?:\s+-\s+|\s*–\s*|\s+to\s+)\d.*)?"
    r"\s*(?P<zone>z|\(?[a-z]{1,3}t\)?|utc|me[s]?z)?"
    r"\s*(?:(?P<sign>[-+])(?P<zone_hour>\d\d?)(?::?(?P<zone_minute>\d\d))?)?$"
)
_DOTTED_CLOCK = re.compile(r"(?<=\d\s)\d\d?\.\d\d(?:\.\d\d)?$")
_COMPACT = re.compile(
    r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[t\s_]?(\d\d):?(\d\d):?(\d\d)?(z|[-+][\d:]+)?)?"
)
_NUMERIC_DATE = re.compile(r"(\d{1,4})([-/.])\s?(\d\d?)\2\s?(\d{1,4})\.?")
_DATE_PARTS = re.compile(r"(\d+)(?:st|nd|rd|th)?|([^\W\d_]+)")


class _Days(NamedTuple):
    """A date's day number if the day is written first, and if the month is. NaN if impossible."""

    day_first: float
    month_first: float


class _Moment(NamedTuple):
    day_first: float = 0.0
    month_first: float = 0.0
    clock_s: float = 0.0
    zone_s: float = np.nan


@dataclass(frozen=True)
class Moments:
    day_s: Floats
    """Zero where there is no date."""
    clock_s: Floats
    zone_s: Floats
    """How far local time is ahead of UTC; NaN where the file does not say."""


def looks_like_time(text: str) -> bool:
    return _moment(text) is not None


def read_moments(texts: Sequence[str], rows: Sequence[int], column: int) -> Moments:
    def refusal(index: int, problem: str) -> InputError:
        return InputError(
            f"{quoted(texts[index])} in {place(rows[index], column)} {problem}. "
            "Write times like 2024-01-31 13:45."
        )

    table = np.empty((len(texts), len(_Moment._fields)))
    for index, text in enumerate(texts):
        moment = _moment(text)
        if moment is None:
            raise refusal(index, "is not a date or a time")
        table[index] = moment
    day_first, month_first, clock_s, zone_s = table.T
    orders = [days for days in (day_first, month_first) if not np.isnan(days).any()]
    if not orders:
        worst = max(int(np.isnan(days).argmax()) for days in (day_first, month_first))
        raise refusal(worst, "is not a date, with day and month in the order of the rows above")
    days = min(orders, key=np.ptp)
    if (undated := days == 0).any() and not undated.all():
        raise refusal(int(undated.argmax()), "has no date, and other rows have")
    # Several rows to a date run on into the next day, not the next month. One to a date may not.
    if np.ptp(orders[0]) != np.ptp(orders[-1]) and len(np.unique(days)) == len(days):
        raise refusal(
            int((day_first != month_first).argmax()),
            "is ambiguous: no row tells whether the day or the month comes first",
        )
    if len(np.unique(zone_s)) > _MOST_ZONES:
        zone_s = np.full_like(zone_s, np.nan)
    return Moments(days * DAY_S, clock_s, zone_s)


def _moment(text: str) -> _Moment | None:
    text = text.strip().lstrip("'").casefold()
    if not text or len(text) > _LONGEST:
        return None
    if compact := _COMPACT.fullmatch(text):
        text = "{}-{}-{} {}:{}:{}".format(*compact.groups("00")) + (compact[7] or "")
    elif dotted := _DOTTED_CLOCK.search(text):
        text = text[: dotted.start()] + dotted[0].replace(".", ":")
    clock = _CLOCK.search(text)
    if clock is None:
        days = _days(text)
        return days and _Moment(*days)
    hour = int(clock["hour"])
    if clock["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    seconds = float((clock["second"] or "0").replace(",", "."))
    clock_s = hour * HOUR_S + int(clock["minute"] or 0) * 60 + seconds
    if not clock.start():
        return _Moment(clock_s=clock_s)
    days = _days(text[: clock.start()])
    return _Moment(*days, clock_s, _zone_s(clock)) if days and hour <= 24 else None


def _zone_s(clock: re.Match[str]) -> float:
    """`00:15-00:30` gives an offset too, which `read_moments` sees through."""
    if not clock["sign"]:
        return 0.0 if clock["zone"] in ("z", "utc") else np.nan
    offset_s = int(clock["zone_hour"]) * HOUR_S + int(clock["zone_minute"] or 0) * 60
    return -offset_s if clock["sign"] == "-" else offset_s


@lru_cache(maxsize=1024)
def _days(text: str) -> _Days | None:
    text = _WEEKDAY.sub("", text).strip(" ,").removesuffix(" at")
    if numeric := _NUMERIC_DATE.fullmatch(text):
        first, second, third = int(numeric[1]), int(numeric[3]), int(numeric[4])
        if len(numeric[1]) > 2:
            return _Days(*[_day(first, second, third)] * 2)
        day_first, month_first = _day(third, second, first), _day(third, first, second)
        # Nobody who writes dates with dots puts the month first.
        return _Days(day_first, day_first if numeric[2] == "." else month_first)
    parts = _DATE_PARTS.findall(text)
    numbers = [number for number, _ in parts if number]
    words = [word for _, word in parts if word and word not in ("de", "of")]
    if len(words) == 1 and len(numbers) in (1, 2) and (month := _MONTH_NAME.match(words[0])):
        day, *year = numbers[::-1] if len(numbers[0]) > 2 else numbers
        in_year = int(year[0]) if year else _YEAR_IF_NONE
        return _Days(*[_day(in_year, month.lastindex or 0, int(day))] * 2)
    return None


def _day(year: int, month: int, day: int) -> float:
    try:
        return date(year + 2000 if year < 100 else year, month, day).toordinal()
    except (ValueError, OverflowError):
        return np.nan
