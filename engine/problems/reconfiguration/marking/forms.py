"""The rows of a trainer's table of events that change the load."""

import math

from tieline.engine.core.contract.events import Event
from tieline.engine.core.contract.marking import EventForm
from tieline.engine.core.errors import InputError, quoted
from tieline.engine.problems.reconfiguration.events import LoadCurve, ScaleLoad

_MOST_FACTOR = 1000


def _factors(text: str) -> tuple[float, ...]:
    """With spaces between them, a comma inside a number is a decimal comma."""
    words = [word.strip(",") for word in text.replace(";", " ").split()]
    if len(words) == 1 and (words[0].count(",") > 1 or {",", "."} <= set(words[0])):
        words = words[0].split(",")
    factors = []
    for word in filter(None, words):
        try:
            factors.append(float(word.replace(",", ".")))
        except ValueError:
            factors.append(math.nan)
        if not 0 <= factors[-1] <= _MOST_FACTOR:
            raise InputError(f"{quoted(word)} is not a factor. Write a number such as 0.8.")
    return tuple(factors)


def _scale(text: str) -> Event:
    if len(factors := _factors(text)) != 1:
        raise InputError("write one factor, such as 0.8.")
    return ScaleLoad(factor=factors[0])


LOAD_FORMS = (
    EventForm(
        "Scale the load",
        "A factor, such as 0.8",
        _scale,
        lambda e: f"{e.factor:.12g}" if isinstance(e, ScaleLoad) and e.feeder is None else None,
    ),
    EventForm(
        "Daily load curve",
        "Factors, evenly spaced from midnight",
        lambda text: LoadCurve(factors=_factors(text)),
        lambda e: " ".join(f"{f:.12g}" for f in e.factors) if isinstance(e, LoadCurve) else None,
        example="0.5 0.4 0.5 0.75 0.7 0.75 1 0.8",
    ),
)
