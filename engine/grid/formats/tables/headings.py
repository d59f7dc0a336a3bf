"""What a heading such as `R (Ω/km)` or `load_kw` is called, and which unit it gives."""

import re
import unicodedata
from functools import lru_cache
from typing import TypeAlias

Units: TypeAlias = dict[str, float]
"""Each spelling, as `unit_spelled` gives it, with its size."""

KV = {"kv": 1.0, "v": 1e-3}
KW = {"kw": 1.0, "w": 1e-3, "mw": 1e3}
KVAR = {"kvar": 1.0, "var": 1e-3, "mvar": 1e3}
KVA = {"kva": 1.0, "va": 1e-3, "mva": 1e3}
AMPERES = {"a": 1.0, "ka": 1e3}
KM = {"km": 1.0, "m": 1e-3, "mi": 1.609344, "ft": 0.0003048, "kft": 0.3048, "yd": 0.0009144}
PER_UNIT = {"pu": 1.0, "%": 0.01}
PERCENT = {"%": 0.01, "pu": 1.0}
DEGREES = {"deg": 1.0, "rad": 57.29577951308232}
HERTZ = {"hz": 1.0}


def _or_per_length(whole: Units) -> Units:
    lengths = KM | {"100m": 0.1, "1000m": 1.0, "1000ft": KM["kft"]}
    return whole | {
        f"{unit}/{length}": size / km
        for unit, size in whole.items()
        for length, km in lengths.items()
    }


OHMS = _or_per_length({"ohm": 1.0, "mohm": 1e-3})
SIEMENS = _or_per_length({"us": 1e-6, "ms": 1e-3, "s": 1.0})
FARADS = _or_per_length({"nf": 1e-9, "uf": 1e-6, "pf": 1e-12})
_KNOWN = {
    *KV, *KW, *KVAR, *KVA, *AMPERES, *KM, *PER_UNIT, *DEGREES, *HERTZ, *OHMS, *SIEMENS, *FARADS
}  # fmt: skip
_SPELLINGS = {
    "ohms": "ohm", "mohms": "mohm", "milliohm": "mohm", "milliohms": "mohm", "amp": "a",
    "amps": "a", "ampere": "a", "amperes": "a", "volt": "v", "volts": "v", "watts": "w",
    "kvars": "kvar", "mvars": "mvar", "mile": "mi", "miles": "mi", "feet": "ft", "foot": "ft",
    "yards": "yd", "metre": "m", "metres": "m", "meter": "m", "meters": "m", "kilometres": "km",
    "kilometers": "km", "percent": "%", "pct": "%", "degree": "deg", "degrees": "deg", "°": "deg",
    "per": "/", "perunit": "pu",
}  # fmt: skip
_SYMBOLS = str.maketrans({"ω": "ohm", "μ": "u", "φ": "phi", "#": " no "})
_WORD = re.compile(r"[^\W_]+|[%/°]")
_PER_UNIT = re.compile(r"\bp\.u\b\.?|per[ _-]unit")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[a-zPQ])(?=kW|kV|kv|MW|MV)")
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_LONGEST = 120
_MOST_WORDS_IN_A_UNIT = 4


def words(text: str) -> list[str]:
    plain = unicodedata.normalize("NFKC", text[:_LONGEST]).lower().translate(_SYMBOLS)
    return _WORD.findall(_PER_UNIT.sub(" pu ", plain))


def unit_spelled(text: str) -> str | None:
    """The unit that is the whole of this text."""
    return _unit(words(text))


def _unit(parts: list[str]) -> str | None:
    parts = [_SPELLINGS.get(part, part) for part in parts]
    spellings = ("".join(parts), "/".join(parts))  # `r_ohm_km` leaves the stroke out
    return next((unit for unit in spellings if unit in _KNOWN), None)


@lru_cache(maxsize=1024)
def readings(heading: str) -> tuple[tuple[str, str | None], ...]:
    """Each way to part a heading into a name and a unit, the likeliest first.

    What stands in brackets and is no known unit is given as it is, so that it can be refused.
    """
    heading = unicodedata.normalize("NFKC", heading[:_LONGEST])
    found: list[tuple[str, str | None]] = []
    brackets = _BRACKETS.findall(heading)
    outside = "".join(words(_BRACKETS.sub(" ", heading)))
    found += [(outside, unit) for text in brackets if (unit := unit_spelled(text))]
    found.append(("".join(words(heading)), None))
    for parts in (words(heading), words(_CAMEL.sub(" ", heading))):
        for count in range(min(len(parts), _MOST_WORDS_IN_A_UNIT), 0, -1):
            if unit := _unit(parts[-count:]):
                name = parts[:-count]
                found.append(("".join(name[:-1] if name[-1:] in (["in"], ["/"]) else name), unit))
        if len(parts) > 1 and (unit := _unit(parts[:1])):
            found.append(("".join(parts[1:]), unit))
    return (*found, *((outside, text.strip()) for text in brackets[:1]))
