"""The columns that each table may have, and the headings that they go by."""

import re
from dataclasses import dataclass

from tieline.engine.grid.formats.tables import headings as units
from tieline.engine.grid.formats.tables.headings import Units, readings


@dataclass(frozen=True)
class KnownColumn:
    heading: str
    """As it is saved, and as messages name it."""
    names: str
    """A pattern for the heading, in lower case, with no unit, spaces or punctuation."""
    units: Units | None = None
    """None for text, and empty for a plain number. The first is assumed if the file gives none."""
    with_unit: str = "(?!)"
    """Names that mean this column only beside one of its units, as `Load` does beside kW."""


_ID = "(id|no|nr|num|number|code|ref|index)?"
_BUS = f"(bus|busbar|node|knoten){_ID}"
_LINE = f"(line|branch|cable|section|span|segment|edge|leitung){_ID}"
_UNIT = f"(transformer|trafo|xfmr|tx){_ID}"
_AT = f"({_BUS}|end|side)?"
_RATING = "(thermal|current|normal|continuous|rated|max|maximum)*(rating|ampacity|capacity|limit)"
_VOLTS = "(v|u|vm|voltage)"
_GENERATION = "(gen|generation|generated|generator|dg|der|pv|solar)"
_LOAD = "((peak|max|maximum|base|total)?(load|demand|power)|peak)"

_BRANCH = {
    "name": KnownColumn("Name", "(line|branch|cable|transformer)?(name|label)"),
    "from": KnownColumn(
        "From", f"{_AT}(from|start|sending|send|von|upstream){_AT}|fbus|{_BUS}[1ai]"
    ),
    "to": KnownColumn(
        "To", f"{_AT}(to|receiving|receive|nach|downstream){_AT}|end({_BUS})?|tbus|{_BUS}[2bj]"
    ),
    "status": KnownColumn(
        "Status", "(normal|switch|line|initial)?(status|state|position)|open/?closed?"
    ),
    "open": KnownColumn("Normally open", "(is|normally|normal)?open(point)?|nop|n/o|(is)?tie"),
    "closed": KnownColumn("Closed", "(is|normally)?closed|inservice"),
    "opens_at": KnownColumn("Opens at", "opensat|(has)?switch|switchable|switched"),
    "parallel": KnownColumn(
        "Parallel", "(noof|numberof)?(parallel|circuits|parallelcircuits|units)", {}
    ),
}
_BUSES = {
    "id": KnownColumn("Bus", f"{_BUS}|{_ID}"),
    "name": KnownColumn("Name", "(bus|node)?(name|label)"),
    "kv": KnownColumn(
        "kV",
        f"(base|nominal|nom|rated)?{_VOLTS}(n|nom|base|level|ll)?",
        units.KV,
        "base|nominal|nom|rated|",
    ),
    "p": KnownColumn("P (kW)", f"p[dl]?|p?{_LOAD}p?|(active|real)({_LOAD})+", units.KW, ""),
    "q": KnownColumn(
        "Q (kvar)", f"q[dl]?|q{_LOAD}|{_LOAD}q|reactive({_LOAD})*", units.KVAR, f"{_LOAD}|"
    ),
    "s": KnownColumn("S (kVA)", f"apparent{_LOAD}", units.KVA, f"s|{_LOAD}|"),
    "power_factor": KnownColumn("Power factor", "pf|powerfactor|cosphi", {}),
    "type": KnownColumn("Type", "(bus|node)?(type|kind|role)"),
    "source": KnownColumn("Source", "(is)?(source|slack|swing)(bus)?"),
    "generation_p": KnownColumn(
        "Generation (kW)", f"pg|p?{_GENERATION}+(p|power|output)?", units.KW
    ),
    "generation_q": KnownColumn(
        "Generation (kvar)", f"qg|q{_GENERATION}|{_GENERATION}q", units.KVAR, _GENERATION
    ),
    "set_voltage": KnownColumn(
        "Set voltage (pu)",
        f"(set|source|held){_VOLTS}|{_VOLTS}?set(point)?",
        units.PER_UNIT,
        _VOLTS,
    ),
    "angle": KnownColumn("Angle (deg)", "(voltage)?angle|va", units.DEGREES),
    "shunt_p": KnownColumn("Shunt (kW)", "gs", units.KW, "shunt"),
    "capacitor": KnownColumn("Capacitor (kvar)", "bs|qc|(shunt)?cap(acitor)?s?(bank)?", units.KVAR),
    "min_voltage": KnownColumn(
        "Min voltage (pu)", f"min(imum)?{_VOLTS}|{_VOLTS}min", units.PER_UNIT | units.KV
    ),
    "max_voltage": KnownColumn(
        "Max voltage (pu)", f"max(imum)?{_VOLTS}|{_VOLTS}max", units.PER_UNIT | units.KV
    ),
    "customers": KnownColumn(
        "Customers", "(no|num|number|n)?(of)?(customer|consumer|cust)s?(count|served)?", {}
    ),
    "critical": KnownColumn("Critical site", "(is)?critical(site|load|customer)?s?"),
    "x": KnownColumn("X", "x(coord|coordinate|pos)?|easting", {}),
    "y": KnownColumn("Y", "y(coord|coordinate|pos)?|northing", {}),
    "longitude": KnownColumn("Longitude", "lon|long|lng|longitude", units.DEGREES),
    "latitude": KnownColumn("Latitude", "lat|latitude", units.DEGREES),
}
_LINES = _BRANCH | {
    "id": KnownColumn("Line", f"{_LINE}|{_ID}"),
    "length": KnownColumn(
        "Length (km)", "(line|cable|route|section)?(length|len)|l|distance|länge", units.KM, ""
    ),
    "r": KnownColumn("R (ohm)", "(r1?|(ac|series)?resistance)+", units.OHMS),
    "x": KnownColumn("X (ohm)", "(x[1l]?|(series)?reactance)+", units.OHMS),
    "b": KnownColumn("B (uS)", "b1?|(shunt)?susceptance|charging", units.SIEMENS),
    "g": KnownColumn("G (uS)", "g1?|(shunt)?conductance", units.SIEMENS),
    "c": KnownColumn("C (nF)", "c1?|capacitance", units.FARADS),
    "frequency": KnownColumn("Frequency (Hz)", "freq(uency)?", units.HERTZ, "f|"),
    "rating": KnownColumn(
        "Rating (A)",
        f"{_RATING}|imax|maxi|(max|maximum|rated)current|inom",
        units.AMPERES | units.KVA,
        "rate|rated|max|smax|current|i|",
    ),
    "kind": KnownColumn("Kind", "kind"),
}
_TRANSFORMERS = _BRANCH | {
    "id": KnownColumn("Transformer", f"{_UNIT}|{_ID}"),
    "from": KnownColumn("From", f"{_BRANCH['from'].names}|{_AT}(hv|high|primary){_AT}"),
    "to": KnownColumn("To", f"{_BRANCH['to'].names}|{_AT}(lv|low|secondary){_AT}"),
    "rating": KnownColumn(
        "Rating (kVA)", f"{_RATING}|s[nr]|ratedpower|size", units.KVA, "s|power|rated|"
    ),
    "base": KnownColumn("Base (kVA)", "s?base", units.KVA),
    "z": KnownColumn(
        "Z (%)",
        "z|[uv](k|sc)|(shortcircuit)?impedance(voltage)?|shortcircuitvoltage",
        units.PERCENT,
    ),
    "r": KnownColumn("R (%)", "r|[uv](kr|r)|resistance", units.PERCENT),
    "x": KnownColumn("X (%)", "x|[uv]k?x|reactance", units.PERCENT),
    "x_over_r": KnownColumn("X/R", "x/?r(ratio)?", {}),
    "copper": KnownColumn("Copper loss (kW)", "(copper|load|winding)loss(es)?|p(k|cu)", units.KW),
    "iron": KnownColumn("Iron loss (kW)", "(iron|noload|core)loss(es)?|p(fe|0)", units.KW),
    "magnetising": KnownColumn("Magnetising (kvar)", "(?!)", units.KVAR, "magneti[sz]ing"),
    "no_load_current": KnownColumn(
        "No-load current (%)", "i0|(noload|magneti[sz]ing)current", units.PERCENT
    ),
    "high_kv": KnownColumn(
        "HV (kV)", "(rated)?(hv|high|primary)voltage", units.KV, "(rated|[uv]n?)?(hv|primary)"
    ),
    "low_kv": KnownColumn(
        "LV (kV)", "(rated)?(lv|low|secondary)voltage", units.KV, "(rated|[uv]n?)?(lv|secondary)"
    ),
    "tap": KnownColumn("Tap (%)", "(?!)", {"%": 0.01}, "tap"),
    "ratio": KnownColumn("Ratio (pu)", "(tap|offnominal)ratio", {"pu": 1.0}, "tap|ratio"),
    "shift": KnownColumn("Shift (deg)", "(phase)?shift", units.DEGREES),
}
_DEVICES = {
    "id": KnownColumn("Device", f"(device|switch|switchgear){_ID}|{_ID}"),
    "name": KnownColumn("Name", "(device|switch)?(name|label)"),
    "line": KnownColumn("Line", f"(on)?({_LINE}|{_UNIT}|element)"),
    "bus": KnownColumn("Bus", f"(at|near)?{_BUS}|at|(at|line|which)?(end|side)"),
    "kind": KnownColumn("Kind", "(device|switch)?(kind|type)"),
    "control": KnownColumn(
        "Control", "control(led)?(type|mode|by)?|operation|operated|remote/?manual"
    ),
    "remote": KnownColumn("Remote", "(is)?(remote(control|controlled)?|scada|telecontrol(led)?)"),
} | {key: _BRANCH[key] for key in ("status", "open", "closed")}

COLUMNS = {"buses": _BUSES, "lines": _LINES, "transformers": _TRANSFORMERS, "devices": _DEVICES}


def column_headed(table: str, heading: str) -> tuple[str, str | None] | None:
    """The key of the column that a heading means, and the unit that it gives, right or wrong."""
    ways, columns = readings(heading), COLUMNS[table].items()
    for name, unit in ways:
        for key, column in columns:
            if unit is None:
                if name and re.fullmatch(column.names, name):
                    return key, None
            elif unit in (column.units or ()) and (
                re.fullmatch(column.with_unit, name) or (name and re.fullmatch(column.names, name))
            ):
                return key, unit
    for name, unit in ways:
        for key, column in columns:
            is_remark = column.units is None and unit is not None and f"({unit})" in heading
            if (
                name
                and (column.units is not None or is_remark)
                and re.fullmatch(column.names, name)
            ):
                return key, unit if column.units else None
    return None
