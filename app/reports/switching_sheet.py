"""A switching sheet to print, with room to sign off each step."""

from pathlib import Path

from tieline.app.reports.html_page import element, page, table
from tieline.engine.files.documents import write_atomically
from tieline.engine.problems.reconfiguration.advice.switching_sheet import SwitchingSheet


def save_sheet(path: Path, sheet: SwitchingSheet, network_name: str) -> None:
    rows = [
        (
            str(number),
            step.action,
            step.purpose,
            "\n".join((*step.preview.warnings, *step.preview.effects)),
            "",
        )
        for number, step in enumerate(sheet.steps, 1)
    ]
    checked = f"Each step was checked by an AC power flow on the loads of round {sheet.round:,}."
    content = page(
        f"Switching sheet: {network_name}",
        *(element("p", text) for text in (sheet.summary, checked, *sheet.notes)),
        table(("Step", "Action", "Purpose", "Effect", "Done by, at"), rows),
    )
    write_atomically(path, content)
