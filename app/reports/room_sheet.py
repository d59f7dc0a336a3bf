"""A control-room switching sheet to print, with room to sign it and each of its steps."""

from collections.abc import Sequence
from pathlib import Path

from tieline.app.reports.html_page import element, page, table
from tieline.engine.files.documents import write_atomically
from tieline.engine.problems.control_room.advice.checking import CheckedSheet
from tieline.engine.problems.control_room.desk.orders import step_text
from tieline.engine.problems.control_room.events import Order, Permit, Tag
from tieline.engine.simulation.room_frame import RoomFrame

_UNCHECKED = "This sheet has not been checked by a power flow."


def save_room_sheet(
    path: Path,
    frame: RoomFrame,
    steps: Sequence[Order],
    done_rounds: Sequence[int],
    checked: CheckedSheet | None,
) -> None:
    """`checked` is of the last steps: those that had not been done when it was made."""
    checks = checked.steps if checked else ()
    remarks = [""] * (len(steps) - len(checks))
    remarks += ["\n".join((*(f"⚠ {p}" for p in c.problems), *c.effects)) for c in checks]
    times = [frame.setup.clock(number) for number in done_rounds] + [""] * len(steps)
    rows = []
    for number, step in enumerate(steps):
        reason = f"\n{step.reason}" if isinstance(step, Tag | Permit) and step.reason else ""
        action = step_text(frame.live.desk, step) + reason
        rows.append((str(number + 1), action, remarks[number], times[number], "", ""))
    signatures = [
        ("Prepared by", frame.scenario.trainee, "", ""),
        ("Checked by", "", "", ""),
        ("Done by", "", "", ""),
    ]
    said = (checked.summary, *checked.notes) if checks and checked else (_UNCHECKED,)
    content = page(
        f"Switching sheet: {frame.title}",
        table(("", "Name", "Signature", "Date and time"), signatures),
        *(element("p", text) for text in said),
        table(("Step", "Action", "Effect", "Ordered at", "Done at", "Done by"), rows),
    )
    write_atomically(path, content)
