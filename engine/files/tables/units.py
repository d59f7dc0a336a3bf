"""The units that a heading, a unit row or a title may give."""

import re

KW_IN = {"W": 1e-3, "kW": 1.0, "MW": 1e3, "GW": 1e6}
KWH_IN = {"Wh": 1e-3, "kWh": 1.0, "MWh": 1e3, "GWh": 1e6}
PER_UNIT_IN = {"pu": 1.0, "%": 0.01}
REACTIVE = ("var", "kvar", "Mvar", "kvarh", "Mvarh")
_KNOWN_BUT_UNUSABLE = ("VA", "kVA", "MVA", "kV", "Hz", "°C")

_UNITS = {
    unit.casefold(): unit
    for unit in (*KW_IN, *KWH_IN, *PER_UNIT_IN, *REACTIVE, *_KNOWN_BUT_UNUSABLE)
} | {
    "p.u.": "pu", "p.u": "pu", "per unit": "pu", "percent": "%", "pct": "%", "watts": "W",
    "kilowatts": "kW", "megawatts": "MW",
}  # fmt: skip
_ANY = "|".join(re.escape(spelling) for spelling in sorted(_UNITS, key=len, reverse=True))
_IN_HEADING = tuple(
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"[(\[{{]\s*(?:in\s+)?({_ANY})\s*[)\]}}]",
        rf"(?:^|[\s_/,:-]|(?=%))(?:in[\s_])?({_ANY})$",
        r"^([kM]Wh?|[kM]var|%)[\s_:]",
    )
)
_IN_TITLE = re.compile(rf"(?:\bin\s+|\bunits?\W+|[(\[]\s*)({_ANY})(?!\w)", re.IGNORECASE)
_LONGEST_HEADING = 300


def unit_named(text: str) -> str | None:
    return _UNITS.get(text.strip(" ()[]").casefold().removeprefix("in "))


def split_heading(heading: str) -> tuple[str, str | None]:
    """`Bus 7 (kW)` gives `Bus 7` and `kW`."""
    heading = heading[:_LONGEST_HEADING]
    for pattern in _IN_HEADING:
        if found := pattern.search(heading):
            name = f"{heading[: found.start()]} {heading[found.end() :]}".strip(" _/,:-")
            return name, unit_named(found[1])
    return heading, None


def unit_in_titles(titles: list[str]) -> str | None:
    """The unit of a title such as `Hourly load in MW`, if the titles name just one."""
    found = {unit_named(unit) for title in titles for unit in _IN_TITLE.findall(title)}
    return found.pop() if len(found) == 1 and found <= {*KW_IN, *KWH_IN, *PER_UNIT_IN} else None
