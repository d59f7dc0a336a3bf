"""The columns that each table may have, and the headings that they go by."""

import re
from dataclasses import dataclass

from tieline.engine.grid.formats.tables import headings as units
from tieline.engine.grid.formats.tables.headings import Units, readings


@dataclass(frozen=True)
class Column:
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
    "name": Column("Name", "(line|branch|cable|transformer)?(name|label)"),
    "from": Column("From", f"{_AT}(from|start|sending|send|von|upstream){_AT}|fbus|{_BUS}[1ai]"),
    "to": Column(
        "To", f"{_AT}(to|receiving|receive|nach|downstream){_AT}|end({_BUS})?|tbus|{_BUS}[2bj]"
    ),
    "status": Column(
        "Status", "(normal|switch|line|initial)?(status|state|position)|open/?closed?"
    ),
    "open": Column("Normally open", "(is|normally|normal)?open(point)?|nop|n/o|(is)?tie"),
    "closed": Column("Closed", "(is|normally)?closed|inservice"),
    "opens_at": Column("Opens at", "opensat|(has)?switch|switchable|switched"),
    "parallel": Column(
        "Parallel", "(noof|numberof)?(parallel|circuits|parallelcircuits|units)", {}
    ),
}
_BUSES = {
    "id": Column("Bus", f"{_BUS}|{_ID}"),
    "name": Column("Name", "(bus|node)?(name|label)"),
    "kv": Column(
        "kV",
        f"(base|nominal|nom|rated)?{_VOLTS}(n|nom|base|level|ll)?",
        units.KV,
        "base|nominal|nom|rated|",
    ),
    "p": Column("P (kW)", f"p[dl]?|p?{_LOAD}p?|(active|real)({_LOAD})+", units.KW, ""),
    "q": Column(
        "Q (kvar)", f"q[dl]?|q{_LOAD}|{_LOAD}q|reactive({_LOAD})*", units.KVAR, f"{_LOAD}|"
    ),
    "s": Column("S (kVA)", f"apparent{_LOAD}", units.KVA, f"s|{_LOAD}|"),
    "power_factor": Column("Power factor", "pf|powerfactor|cosphi", {}),
    "type": Column("Type", "(bus|node)?(type|kind|role)"),
    "source": Column("Source", "(is)?(source|slack|swing)(bus)?"),
    "generation_p": Column("Generation (kW)", f"pg|p?{_GENERATION}+(p|power|output)?", units.KW),
    "generation_q": Column(
        "Generation (kvar)", f"qg|q{_GENERATION}|{_GENERATION}q", units.KVAR, _GENERATION
    ),
    "set_voltage": Column(
        "Set voltage (pu)",
        f"(set|source|held){_VOLTS}|{_VOLTS}?set(point)?",
        units.PER_UNIT,
        _VOLTS,
    ),
    "angle": Column("Angle (deg)", "(voltage)?angle|va", units.DEGREES),
    "shunt_p": Column("Shunt (kW)", "gs", units.KW, "shunt"),
    "capacitor": Column("Capacitor (kvar)", "bs|qc|(shunt)?cap(acitor)?s?(bank)?", units.KVAR),
    "min_voltage": Column(
        "Min voltage (pu)", f"min(imum)?{_VOLTS}|{_VOLTS}min", units.PER_UNIT | units.KV
    ),
    "max_voltage": Column(
        "Max voltage (pu)", f"max(imum)?{_VOLTS}|{_VOLTS}max", units.PER_UNIT | units.KV
    ),
    "customers": Column(
        "Customers", "(no|num|number|n)?(of)?(customer|consumer|cust)s?(count|served)?", {}
    ),
    "critical": Column("Critical site", "(is)?critical(site|load|customer)?s?"),
    "x": Column("X", "x(coord|coordinate|pos)?|easting", {}),
    "y": Column("Y", "y(coord|coordinate|pos)?|northing", {}),
    "longitude": Column("Longitude", "lon|long|lng|longitude", units.DEGREES),
    "latitude": Column("Latitude", "lat|latitude", units.DEGREES),
}
_LINES = _BRANCH | {
    "id": Column("Line", f"{_LINE}|{_ID}"),
    "length": Column(
        "Length (km)", "(line|cable|route|section)?(length|len)|l|distance|länge", units.KM, ""
    ),
    "r": Column("R (ohm)", "(r1?|(ac|series)?resistance)+", units.OHMS),
    "x": Column("X (ohm)", "(x[1l]?|(series)?reactance)+", units.OHMS),
    "b": Column("B (uS)", "b1?|(shunt)?susceptance|charging", units.SIEMENS),
    "g": Column("G (uS)", "g1?|(shunt)?conductance", units.SIEMENS),
    "c": Column("C (nF)", "c1?|capacitance", units.FARADS),
    "frequency": Column("Frequency (Hz)", "freq(uency)?", units.HERTZ, "f|"),
    "rating": Column(
        "Rating (A)",
        f"{_RATING}|imax|maxi|(max|maximum|rated)current|inom",
        units.AMPERES | units.KVA,
        "rate|rated|max|smax|current|i|",
    ),
    "kind": Column("Kind", "kind"),
}
_TRANSFORMERS = _BRANCH | {
    "id": Column("Transformer", f"{_UNIT}|{_ID}"),
    "from": Column("From", f"{_BRANCH['from'].names}|{_AT}(hv|high|primary){_AT}"),
    "to": Column("To", f"{_BRANCH['to'].names}|{_AT}(lv|low|secondary){_AT}"),
    "rating": Column(
        "Rating (kVA)", f"{_RATING}|s[nr]|ratedpower|size", units.KVA, "s|power|rated|"
    ),
    "base": Column("Base (kVA)", "s?base", units.KVA),
    "z": Column(
        "Z (%)",
        "z|[uv](k|sc)|(shortcircuit)?impedance(voltage)?|shortcircuitvoltage",
        units.PERCENT,
    ),
    "r": Column("R (%)", "r|[uv](kr|r)|resistance", units.PERCENT),
    "x": Column("X (%)", "x|[uv]k?x|reactance", units.PERCENT),
    "x_over_r": Column("X/R", "x/?r(ratio)?", {}),
    "copper": Column("Copper loss (kW)", "(copper|load|winding)loss(es)?|p(k|cu)", units.KW),
    "iron": Column("Iron loss (kW)", "(iron|noload|core)loss(es)?|p(fe|0)", units.KW),
    "magnetising": Column("Magnetising (kvar)", "(?!)", units.KVAR, "magneti[sz]ing"),
    "no_load_current": Column(
        "No-load current (%)", "i0|(noload|magneti[sz]ing)current", units.PERCENT
    ),
    "high_kv": Column(
        "HV (kV)", "(rated)?(hv|high|primary)voltage", units.KV, "(rated|[uv]n?)?(hv|primary)"
    ),
    "low_kv": Column(
        "LV (kV)", "(rated)?(lv|low|secondary)voltage", units.KV, "(rated|[uv]n?)?(lv|secondary)"
    ),
    "tap": Column("Tap (%)", "(?!)", {"%": 0.01}, "tap"),
    "ratio": Column("Ratio (pu)", "(tap|offnominal)ratio", {"pu": 1.0}, "tap|ratio"),
    "shift": Column("Shift (deg)", "(phase)?shift", units.DEGREES),
}
_DEVICES = {
    "id": Column("Device", f"(device|switch|switchgear){_ID}|{_ID}"),
    "name": Column("Name", "(device|switch)?(name|label)"),
    "line": Column("Line", f"(on)?({_LINE}|{_UNIT}|element)"),
    "bus": Column("Bus", f"(at|near)?{_BUS}|at|(at|line|which)?(end|side)"),
    "kind": Column("Kind", "(device|switch)?(kind|type)"),
    "control": Column("Control", "control(led)?(type|mode|by)?|operation|operated|remote/?manual"),
    "remote": Column("Remote", "(is)?(remote(control|controlled)?|scada|telecontrol(led)?)"),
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
