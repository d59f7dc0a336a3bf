"""What was read from a network, in the words that `inspect` and the window both use."""

from tieline.engine.core.errors import counted, listed
from tieline.engine.grid.inspection import Inspection

_MOST_IDS_NAMED = 24


def report_rows(inspection: Inspection) -> list[tuple[str, str]]:
    opened = listed(inspection.open, _MOST_IDS_NAMED) or "none"
    transformers, generation_kw = inspection.transformers, inspection.generation_kw
    of_which = f", counting {counted(transformers, 'transformer', 'transformers')}"
    low_bus, high_bus = inspection.min_voltage_bus, inspection.max_voltage_bus
    kinds = ", ".join(inspection.profiles)
    return [
        ("Buses", f"{inspection.buses:,}"),
        ("Lines", f"{inspection.lines:,}{of_which if transformers else ''}"),
        ("Sources", f"{inspection.sources:,}"),
        ("Switches", f"{inspection.switchable:,}"),
        ("Open", opened),
        ("Radial", "yes" if inspection.radial else "no"),
        ("Load", f"{inspection.load_kw:,.3f} kW"),
        *([("Generation", f"{generation_kw:,.3f} kW")] if generation_kw else []),
        *([("Profiles", f"{kinds}: --profile network plays them")] if kinds else []),
        ("Loss", _solved(inspection.loss_kw, "{:,.3f} kW")),
        ("Unserved load", f"{inspection.unserved_kw:,.3f} kW"),
        ("Lowest voltage", _solved(inspection.min_voltage_pu, "{:.5f} pu at bus {}", low_bus)),
        ("Highest voltage", _solved(inspection.max_voltage_pu, "{:.5f} pu at bus {}", high_bus)),
        ("Highest loading", _loading(inspection)),
        *(("Limit broken", text) for text in inspection.broken_limits),
        *([] if inspection.broken_limits else [("Limits", "none is broken")]),
    ]


def _loading(inspection: Inspection) -> str:
    if inspection.max_loading_pct is None and inspection.loss_kw is not None:
        return "unknown: no line has a rating"
    return _solved(inspection.max_loading_pct, "{:,.1f} % on line {}", inspection.max_loading_line)


def _solved(value: float | None, shape: str, element: str | None = None) -> str:
    return "no solution" if value is None else shape.format(value, element)
