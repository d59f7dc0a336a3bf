"""A date and time as a user writes it."""

import re
from datetime import date, datetime

from tieline.engine.core.errors import InputError, quoted

_TIME = r"(?:[ Tt_]+(?P<time>.+))?"
_SPELLINGS = (
    re.compile(r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)" + _TIME),
    re.compile(r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4})" + _TIME),
)
"""With slashes and the year last, the day and the month could be either way round."""


def plain_moment(value: object) -> str:
    """As in `2016-07-04 12:00`."""
    text = value.isoformat() if isinstance(value, date) else str(value).strip()
    for spelling in _SPELLINGS:
        if match := spelling.fullmatch(text):
            plain = "{year}-{month:0>2}-{day:0>2} {time:0>5}".format(**match.groupdict("00:00"))
            try:
                moment = datetime.fromisoformat(plain)
            except ValueError:
                break
            if moment.tzinfo is None:
                return moment.isoformat(" ", "seconds" if moment.second else "minutes")
    raise InputError(
        f"{quoted(text)} is not a date that reads in only one way. Write it as 2016-07-04 or "
        "2016-07-04 12:00, on the profile's own clock."
    )
