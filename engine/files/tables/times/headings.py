"""Headings that say that a column holds times, and headings that are times themselves."""

import re
from collections.abc import Sequence

from tieline.engine.files.tables.times.dates import DAY_S, HOUR_S, looks_like_time
from tieline.engine.files.tables.units import split_heading

_PARTS = {
    "year": "year yr yy yyyy jahr année annee año ano anno jaar rok год 年",
    "month": "month mon mo mm monat mois mes mês mese maand месяц 月",
    "day": "day days dd dy doy tag jour día dia giorno dag день 日",
    "hour": "h hr hrs he hour hours hourending stunde heure hora ora uur godzina час 時 时",
    "minute": "min mins mi minute minutes minuten minuto минута 分",
    "second": "s sec secs second seconds sekunde sekunden",
    "millisecond": "ms milliseconds",
}
_PART_OF = {word: part for part, words in _PARTS.items() for word in words.split()}
_SECONDS_IN = {"hour": HOUR_S, "minute": 60.0, "second": 1.0, "millisecond": 0.001, "day": DAY_S}
_TIME_WORDS = {
    "t", "time", "times", "timestamp", "date", "datetime", "epoch", "elapsed", "zeit", "uhrzeit",
    "zeitstempel", "datum", "temps", "fecha", "дата", "время", "hhmm",
}  # fmt: skip
_COUNTER_WORDS = {
    "round", "step", "timestep", "index", "row", "period", "interval", "unnamed", "nr", "periode",
    "période", "periodo", "período", "intervall", "slot", "sp", "hh", "ptu", "isp", "halfhour",
    "quarter", "viertelstunde", "период",
}  # fmt: skip
_FILLER_WORDS = {
    "in", "of", "the", "utc", "local", "unix", "stamp", "ending", "beginning", "start", "end", "no",
    "number", "id", "settlement", "trading", "delivery", "half", "opr",
}  # fmt: skip
_LENGTH = re.compile(r"(\d{1,3})[\s-]*min[a-z]*", re.IGNORECASE)
_NUMBERED = re.compile(r"(\D{0,24}?)(\d{1,3})(?:\s*[-–]\s*\d{1,2})?(\D{0,8})")
_PERIOD = re.compile(r"(?:HE?|S?P|QH?) ?([0-9]{1,3})|([0-9]{1,2}) ?[-–] ?[0-9]{1,2}", re.IGNORECASE)
_SLOT_WORDS = {"p", "q", "v", "value", "val", "int", "i", "qh", "kwh", "reading", "read"}
_FEWEST_TIMES_ACROSS = 2


def names_time(heading: str) -> bool:
    """Whether a heading says that its column holds times, and says nothing else."""
    # A year or a month alone is no time, and `tag` is more often a label than a German day.
    parts = {word for word, part in _PART_OF.items() if part in _SECONDS_IN and word != "tag"}
    return _is_made_of(heading, {*_TIME_WORDS, *parts})


def names_time_or_count(heading: str) -> bool:
    return heading == "#" or _is_made_of(heading, {*_TIME_WORDS, *_PART_OF, *_COUNTER_WORDS})


def calendar_part(heading: str) -> str | None:
    """`hour` for `Hour of day`."""
    return next((_PART_OF[word] for word in _words(heading) if word in _PART_OF), None)


def unit_s_in(heading: str) -> float | None:
    """How long one of the column's counts is."""
    words = set(_words(heading))
    if length := _LENGTH.search(heading):
        return 60.0 * int(length[1])
    if words & {"half", "halfhour"}:
        return HOUR_S / 2
    if "viertelstunde" in words or words >= {"quarter", "hour"}:
        return HOUR_S / 4
    return _SECONDS_IN.get(calendar_part(heading) or "")


def period_in(cell: str) -> int | None:
    """The number in `HE01`, `SP 7` or `00-01`."""
    found = _PERIOD.fullmatch(cell)
    return int(found[1] or found[2]) if found else None


def times_across(headings: Sequence[str]) -> list[int]:
    """The positions of the headings that are times, if the table runs from left to right."""
    timed = [at for at, heading in enumerate(headings) if _is_time(split_heading(heading)[0])]
    return (
        timed if len(timed) >= _FEWEST_TIMES_ACROSS and 2 * len(timed) > len(headings) - 4 else []
    )


def periods_across(headings: Sequence[str]) -> list[int]:
    """The positions of headings such as `1` to `48` or `HE01` to `HE24`, that fill a day."""
    if not 24 <= len(headings) <= 320:
        return []
    found = {
        at: int(match[2])
        for at, heading in enumerate(headings)
        if (match := _NUMBERED.fullmatch(split_heading(heading)[0]))
        and set(_words(f"{match[1]} {match[3]}")) - _FILLER_WORDS
        <= {*_SLOT_WORDS, *_TIME_WORDS, *_PART_OF, *_COUNTER_WORDS}
    }
    numbers = list(found.values())
    counts_up = any(numbers == list(range(first, first + len(numbers))) for first in (0, 1))
    return list(found) if counts_up and len(numbers) in (24, 25, 48, 50, 96, 100, 144, 288) else []


def _is_time(text: str) -> bool:
    # A bus may be called `10-2-3` or `May 1`, but not `10:15` or `2024-03-14`.
    return bool(re.search(r":|\d{4}\D|\D\d{4}|\dh\d|(?i:[ap]m)", text)) and looks_like_time(text)


def _is_made_of(heading: str, known: set[str]) -> bool:
    # `H0` and `T1` are names of loads, but `Unnamed: 0` is what pandas calls a row number.
    words = set(_words(_LENGTH.sub(" min ", heading.removesuffix(": 0")))) - _FILLER_WORDS
    return bool(words) and words <= known


def _words(heading: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:300]).casefold()
    return re.findall(r"[^\W_]+", re.sub(r"^(settlement|trading)(?=\w)", r"\1 ", text))
