"""What was read from a network, in the words that `inspect` and the window both use."""

from tieline.engine.core.errors import counted, listed
from tieline.engine.grid.inspection import Inspection

_MOST_IDS_NAMED = 24


def report_rows(inspection: Inspection) -> list[tuple[str, str]]:
    opened = listed(inspection.open, _MOST_IDS_NAMED) or "none"
    transformers, generation_kw = inspection.transformers, inspection.generation_kw
    of_which = f", counting {counted(transformers, 'transformer', 'transformers')}"
    return [
        ("Buses", f"{inspection.buses:,}"),
        ("Lines", f"{inspection.lines:,}{of_which if transformers else ''}"),
        ("Sources", f"{inspection.sources:,}"),
        ("Switches", f"{inspection.switchable:,}"),
        ("Open", opened),
        ("Radial", "yes" if inspection.radial else "no"),
        ("Load", f"{inspection.load_kw:,.3f} kW"),
        *([("Generation", f"{generation_kw:,.3f} kW")] if generation_kw else []),
        ("Loss", _solved(inspection.loss_kw, "{:,.3f} kW")),
        ("Unserved load", f"{inspection.unserved_kw:,.3f} kW"),
        ("Lowest voltage", _solved(inspection.min_voltage_pu, "{:.5f} pu")),
    ]


def _solved(value: float | None, shape: str) -> str:
    return "no solution" if value is None else shape.format(value)
