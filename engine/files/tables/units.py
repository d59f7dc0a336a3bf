"""The units that a heading, a unit row, a title or a cell's number format may give."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from tieline.engine.files.tables import words

KW_IN = {"W": 1e-3, "kW": 1.0, "MW": 1e3, "GW": 1e6, "万kW": 1e4}
KWH_IN = {"Wh": 1e-3, "kWh": 1.0, "MWh": 1e3, "GWh": 1e6, "万kWh": 1e4}
KVAR_IN = {"var": 1e-3, "kvar": 1.0, "Mvar": 1e3, "Gvar": 1e6}
KVARH_IN = {"varh": 1e-3, "kvarh": 1.0, "Mvarh": 1e3, "Gvarh": 1e6}
PER_UNIT_IN = {"pu": 1.0, "%": 0.01}
DIMENSIONS = (KW_IN, KWH_IN, KVAR_IN, KVARH_IN, PER_UNIT_IN)
ACTIVE = (*KW_IN, *KWH_IN)
REACTIVE = (*KVAR_IN, *KVARH_IN)
ENERGY = (*KWH_IN, *KVARH_IN)
APPARENT = ("VA", "kVA", "MVA", "kVAh", "A", "kA")
"""These follow the load, and do not tell its kW."""
NOT_POWER = ("V", "kV", "Hz", "°C", "°F", "W/m²", "m/s", "km/h", "hPa", "mm", "price")
UNCLEAR = "?"
"""The file gives two units, or one that cannot be taken at its word, such as `1000 kW`."""

_PREFIXES = {
    "": ("",),
    "k": ("k", "kilo", "к", "кило", "千", "キロ"),
    "M": ("m", "mega", "méga", "м", "мега", "兆", "メガ"),
    "G": ("g", "giga", "г", "гига"),
    "万k": ("万k", "万千"),
}
_WATT = ("w", "watt", "watts", "вт", "ватт", "瓦", "ワット", "vatios")
_VAR = ("var", "vars", "вар", "乏")
_HOUR = ("h", "hr", "hrs", "hour", "hours", "stunde", "stunden", "ч", "год", "时", "時")


def _spellings() -> dict[str, str]:
    found = {unit.casefold(): unit for unit in (*PER_UNIT_IN, *APPARENT, *NOT_POWER[:-1])}
    for prefix, starts in _PREFIXES.items():
        for base, ends in (("W", _WATT), ("var", _VAR)):
            if any(prefix + base in dimension for dimension in DIMENSIONS):
                for word in (start + end for start in starts for end in ends):
                    found[word], found[f"{word}h/h"] = prefix + base, prefix + base
                    found |= {word + hour: f"{prefix}{base}h" for hour in _HOUR}
    return found | {
        "p.u.": "pu", "p.u": "pu", "per unit": "pu", "per-unit": "pu", "о.е.": "pu",
        "percent": "%", "pct": "%", "prozent": "%", "mwe": "MW", "kwe": "kW", "kwel": "kW",
        "mwel": "MW", "mwmed": "MW", "amp": "A", "amps": "A", "ampere": "A", "amperes": "A",
        "volts": "V", "ква": "kVA", "мва": "MVA", "кв": "kV", "degc": "°C", "degf": "°F",
        "oc": "°C", "w/m2": "W/m²", "wh/m2": "W/m²", "kw/m2": "W/m²", "kwh/m2": "W/m²",
    }  # fmt: skip


_UNITS = _spellings()
_ONLY_ALONE = ("a", "v", "ka", "mm", "oc", "amp")
"""Inside a heading these are more often a name, as in `Feeder A`."""
_ONLY_LAST = ("w", "wh", "va", "var", "vars")
_LETTER = "A-Za-zÀ-ɏЀ-ӿ"
_WORD = re.compile(
    rf"(?:万千?|[千兆]|キロ|メガ)?(?:[瓦乏]|ワット)[时時]?|%|(?<![{_LETTER}])(?:"
    rf"p\.u\b\.?|о\.е\.|per[ -]unit|k?wh?/m2|m/s|km/h|[kmg]?wh/h(?![{_LETTER}]))"
    rf"|[万°]?[{_LETTER}]+",
    re.IGNORECASE,
)
_JOINED_HOUR = re.compile(
    rf"(?i:(?<=[kmg]w)|(?<=вт)|(?<=watt)|(?<=var))(?:[·⋅*.-]| (?!H))(?=(?i:h|hrs?|hours?|ч)"
    rf"(?![{_LETTER}\d]))"
)
_PARTED_PREFIX = re.compile(
    rf"(?<![{_LETTER}])([kmg]|kilo|mega|giga)[ _-](?=(?:wh?|varh?|watts?)(?![{_LETTER}]))",
    re.IGNORECASE,
)
_GLUED_UNIT = r"(?i:[kmg]wh?|[km]varh?|[km]va|[км]втч?)"
_GLUED = re.compile(
    # `LoadMW`, `LOADKW` and `PkW`, but not `BMW`; then `MWLoad` and `kwtotal`.
    rf"(?:(?<=[{_LETTER}]{{3}})|(?<=\b[PQ])|(?<=[a-z])(?=[KMG]|k[WV]))"
    rf"({_GLUED_UNIT})(?![{_LETTER}])"
    rf"|(?<=[a-z])((?:[kKMG]W|[KM]w)h?|[kKM](?:VAR|VAr|Var|var)h?)(?=[A-Z][a-z])"
    rf"|(?<![{_LETTER}])({_GLUED_UNIT})(?=(?i:load|total|demand|avg|del))"
    rf"|(?<![{_LETTER}])((?:[kKMG]W|[kKM]w)h?|[kKM](?:VAR|VAr|Var|var)h?)(?=[A-Z][a-z]{{2}})"
    r"|(?<=[a-z])(PU|Pu|Pct|Percent|Watts)$"
)
_BRACKETS = re.compile(r"[(\[{【〔<]([^()\[\]{}【】〔〕<>]*)[)\]}】〕>]")
_PRICE = re.compile(r"(?:[$€£¥]|\b(?:eur|usd|gbp|chf|ct))\s*(?:/|_|per)\s*[km]wh?\b", re.IGNORECASE)
_SCALED = re.compile(
    r"[x×*]\s?10+\b|\b10\^\d|\b1e\d|\bthousands?\b|\btausend\b|\bтыс\b|'000|\b000s|[(\[]\s*(?:in )?"
    r"(?:10+|1[,. ]000|0[.,]0*1)\s*[kmg]?w|w/h\b|wh/(?:d|day|a|y|yr|year)\b",
    re.IGNORECASE,
)
_AFTER_NUMBER = re.compile(r"\d\s?$")
_INTRODUCED = re.compile(r"(?:\b(?:in|en|в)\s+|\bunits?\W+|[(\[]\s*)$", re.IGNORECASE)
_LAST_IN = re.compile(r"(?:^|[\s_])(?:in|en|в)[\s_]$", re.IGNORECASE)
_FORMAT_TEXT = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|([^\d#?.,@%])')
_FORMAT_THOUSANDS = re.compile(r"[0#?](,+)(?![0#?,])")
_LONGEST_HEADING = 300


def unit_named(text: str) -> str | None:
    """The unit that is the whole of this text."""
    text = _plain(text).strip(" ()[]{}【】").casefold()
    return _UNITS.get(text.removeprefix("in ")) or _UNITS.get(text.removesuffix("."))


@lru_cache(maxsize=4096)
def split_heading(heading: str) -> tuple[str, str | None]:
    """`Bus 7 (kW)` gives `Bus 7` and `kW`."""
    if heading.isdecimal():
        return heading, None
    text = _plain(heading)
    if _PRICE.search(text):
        return heading, "price"
    text = _unglued(text)
    found = [
        (bracket.span(), unit)
        for bracket in _BRACKETS.finditer(text)
        if (unit := unit_named(bracket[1]) or _one_of(_in_brackets(bracket[1])))
    ]
    if not any(unit not in NOT_POWER for _, unit in found):
        found += _in_words(_BRACKETS.sub(lambda bracket: " " * len(bracket[0]), text))
    unit = _one_of(unit for _, unit in found)
    if unit in PER_UNIT_IN and sum(each in ACTIVE and text[at] in "([" for (at, _), each in found):
        return heading, UNCLEAR
    if _SCALED.search(text.replace("_", " ")) and (unit in ACTIVE or _units_in(text)):
        return heading, UNCLEAR
    if unit is None:
        return heading, None
    start, end = next((span for span, each in found if each == unit), found[0][0])
    name = f"{_LAST_IN.sub('', text[:start])} {text[end:]}"
    return " ".join(name.split()).strip(" _/,:.-"), unit


def unit_in_titles(titles: Iterable[str], introduced_only: bool = False) -> str | None:
    """The unit of a title such as `Hourly load in MW`. A size, as in `a 5 MW feeder`, is none."""
    introduced, loose = set(), set()
    for title in map(_unglued, map(_plain, titles)):
        title = _PRICE.sub("", title)
        for word, unit in _units_in(title):
            before = title[: word.start()]
            if unit not in (*ACTIVE, *PER_UNIT_IN):
                continue
            if _SCALED.search(title):
                introduced.add(UNCLEAR)
            elif _INTRODUCED.search(before):
                introduced.add(unit)
            elif not (
                word[0].casefold() in _ONLY_LAST
                or _AFTER_NUMBER.search(before)
                or (unit in ACTIVE and words.says(title, words.MULTIPLIER))
            ):
                loose.add(unit)
    found = introduced if introduced or introduced_only else loose
    return UNCLEAR if len(found) > 1 else next(iter(found), None)


def unit_in_format(code: str) -> str | None:
    """The unit of the number in a cell with this format. `0.0,"MW"` shows kW as MW."""
    section = code.split(";")[0]
    unit = split_heading("".join(map("".join, _FORMAT_TEXT.findall(section))).strip())[1]
    if unit is None or not (commas := _FORMAT_THOUSANDS.search(section)):
        return unit
    sizes = dimension_of(unit) or {unit: 1.0}
    stored = sizes[unit] / 1000 ** len(commas[1])
    return next((name for name, size in sizes.items() if abs(size / stored - 1) < 1e-9), UNCLEAR)


def dimension_of(unit: str | None) -> dict[str, float] | None:
    return next((sizes for sizes in DIMENSIONS if unit in sizes), None)


def reactive_like(unit: str | None) -> str | None:
    """`Mvar` for `MW`. Any other unit stays as it is."""
    return unit.replace("W", "var") if unit in ACTIVE and unit[0] != "万" else unit


def agreed(*units: str | None) -> str | None:
    """The unit that several places give, which is unclear if they differ."""
    found = set(filter(None, units))
    return UNCLEAR if len(found) > 1 else next(iter(found), None)


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[:_LONGEST_HEADING])
    return _JOINED_HOUR.sub("", _PARTED_PREFIX.sub(r"\1", text))


def _unglued(text: str) -> str:
    return _GLUED.sub(lambda glued: f" {glued[0]} ", text).strip()


def _units_in(text: str) -> list[tuple[re.Match[str], str]]:
    return [
        (word, _UNITS[spelling])
        for word in _WORD.finditer(text)
        if (spelling := word[0].casefold()) in _UNITS and spelling not in _ONLY_ALONE
    ]


def _in_brackets(text: str) -> list[str]:
    """`(MW avg)` has a unit. `(11 kV)` and `(5 MW)` are sizes."""
    return [
        unit for word, unit in _units_in(text) if not _AFTER_NUMBER.search(text[: word.start()])
    ]


def _in_words(text: str) -> list[tuple[tuple[int, int], str]]:
    found = []
    for word, unit in _units_in(text):
        is_last = not text[word.end() :].strip()
        after_number = _AFTER_NUMBER.search(text[: word.start()])
        # `18 kW avg` is about bus 18, but `Load of a 5 MW feeder` only gives a size.
        is_size = after_number and not is_last and not text[: word.start()].strip().isdecimal()
        if (
            is_size
            and unit in ACTIVE
            and not re.match(r"\W*(?:avg|mean|total)", text[word.end() :])
        ):
            found.append((word.span(), ""))
        elif (is_last or word[0].casefold() not in _ONLY_LAST) and not (
            after_number and unit == "kV" and not is_last
        ):
            found.append((word.span(), unit))
    stated = [(span, unit) for span, unit in found if unit]
    return stated or [(span, UNCLEAR) for span, _ in found]


def _one_of(units: Iterable[str]) -> str | None:
    """A share of something is a share, and `11 kV feeder MW` is in MW."""
    found = list(units)
    for kind in (PER_UNIT_IN, (*ACTIVE, *REACTIVE, UNCLEAR), APPARENT, NOT_POWER):
        if among := [unit for unit in found if unit in kind]:
            return agreed(*among)
    return None
