"""A column of dates or times, in any common spelling, as seconds."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tieline.engine.core.arrays import Floats, Ints
from tieline.engine.core.errors import InputError, quoted

DAY_S = 86_400.0
HOUR_S = 3600.0
DAY_FIRST, MONTH_FIRST = "day first", "month first"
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
_EAST_ASIAN_DATE = re.compile(r"^(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일] ?")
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
    on_calendar: bool = False
    """Whether the days are known dates, and not a count or one of two readings."""
    is_counted: bool = False
    """Whether the time of day is a period's number, of which a day may have more or fewer."""

    def take(self, rows: Ints) -> "Moments":
        return replace(
            self, day_s=self.day_s[rows], clock_s=self.clock_s[rows], zone_s=self.zone_s[rows]
        )

    def instants_s(self) -> Floats:
        """In UTC, if every row says how."""
        local_s = self.day_s + self.clock_s
        return local_s if np.isnan(self.zone_s).any() else local_s - self.zone_s


def looks_like_time(text: str) -> bool:
    return _moment(text) is not None


def read_moments(
    texts: Sequence[str],
    where: Callable[[int], str],
    order: str | None = None,
    spread: bool = False,
) -> Moments:
    """`order` is the user's, if any. `spread` says that each row stands for many of its day's."""

    def refusal(index: int, problem: str) -> InputError:
        return InputError(
            f"{quoted(texts[index])} in {where(index)} {problem}. "
            "Write times like 2024-01-31 13:45."
        )

    table = _by_halves(texts)
    if table is None:
        known = {text: _moment(text) for text in dict.fromkeys(texts)}
        if None in known.values():
            raise refusal([known[t] for t in texts].index(None), "is not a date or a time")
        table = np.array(list(known.values()))[_codes(texts, known)]
    day_first, month_first, clock_s, zone_s = table.T
    chosen = {DAY_FIRST: [day_first], MONTH_FIRST: [month_first]}
    allowed = chosen.get(order or "", [day_first, month_first])
    orders = [days for days in allowed if not np.isnan(days).any()]
    if not orders:
        worst = max(int(np.isnan(days).argmax()) for days in allowed)
        raise refusal(worst, "is not a date, with day and month in the order of the rows above")
    days = min(orders, key=np.ptp)
    if (undated := days == 0).any() and not undated.all():
        raise refusal(int(undated.argmax()), "has no date, and other rows have")
    # Several rows to a date run on into the next day, not the next month. One to a date may not.
    spans_differ = np.ptp(orders[0]) != np.ptp(orders[-1])
    if spans_differ and not spread and len(np.unique(days)) == len(days):
        raise refusal(
            int((day_first != month_first).argmax()),
            "is ambiguous: no row tells whether the day or the month comes first",
        )
    if len(np.unique(zone_s)) > _MOST_ZONES:
        zone_s = np.full_like(zone_s, np.nan)
    is_settled = spans_differ or np.array_equal(orders[0], orders[-1])
    has_year = bool(days[0]) and (
        date.fromordinal(int(days[0])).year != _YEAR_IF_NONE or "2000" in texts[0]
    )
    return Moments(days * DAY_S, clock_s, zone_s, bool(is_settled) and has_year)


def _by_halves(texts: Sequence[str]) -> Floats | None:
    """The quick way. A long column has few dates and few times of day, and each is read once."""
    first = texts[0]
    mark = "T" if first[10:11] == "T" else " "
    dates = [text.partition(mark)[0] for text in texts]
    clocks = [text.partition(mark)[2] for text in texts]
    days = {text: _days(text.casefold()) for text in dict.fromkeys(dates)}
    if None in days.values():
        return None
    times = {text: _moment(f"2024-01-01 {text}") for text in dict.fromkeys(clocks)}
    if None in times.values() or not all(_NUMERIC_DATE.fullmatch(text) for text in days):
        return None
    table = np.array(list(times.values()))[_codes(clocks, times)]
    table[:, :2] = np.array(list(days.values()))[_codes(dates, days)]
    return table


def _codes(texts: Sequence[str], distinct: Iterable[str]) -> Ints:
    numbers = {text: number for number, text in enumerate(distinct)}
    return np.fromiter(map(numbers.__getitem__, texts), np.intp, len(texts))


def month_named(text: str) -> int | None:
    found = _MONTH_NAME.match(text.casefold()) if text.rstrip(".").isalpha() else None
    return found.lastindex if found else None


def _moment(text: str) -> _Moment | None:
    text = text.strip().lstrip("'").casefold()
    if not text or len(text) > _LONGEST:
        return None
    if not text.isascii():
        text = _EAST_ASIAN_DATE.sub(r"\1-\2-\3 ", unicodedata.normalize("NFKC", text)).strip()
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
            return _Days(*[day_number(first, second, third)] * 2)
        day_first, month_first = day_number(third, second, first), day_number(third, first, second)
        # Nobody who writes dates with dots puts the month first.
        return _Days(day_first, day_first if numeric[2] == "." else month_first)
    parts = _DATE_PARTS.findall(text)
    numbers = [number for number, _ in parts if number]
    words = [word for _, word in parts if word and word not in ("de", "of")]
    if len(words) == 1 and len(numbers) in (1, 2) and (month := _MONTH_NAME.match(words[0])):
        day, *year = numbers[::-1] if len(numbers[0]) > 2 else numbers
        in_year = int(year[0]) if year else _YEAR_IF_NONE
        return _Days(*[day_number(in_year, month.lastindex or 0, int(day))] * 2)
    return None


def day_number(year: int, month: int, day: int) -> float:
    try:
        return date(year + 2000 if year < 100 else year, month, day).toordinal()
    except (ValueError, OverflowError):
        return np.nan
