"""What makes a scenario a drill. A field's name is its key in the file's [drill] table."""

from dataclasses import dataclass

from tieline.engine.core.contract.events import Event
from tieline.engine.core.contract.fields import Count, Id, NotNegative


@dataclass(frozen=True, kw_only=True)
class Criteria:
    """What an attempt must do to pass. None sets no limit."""

    max_unserved_kwh: NotNegative | None = None
    max_customer_minutes: NotNegative | None = None
    max_violation_rounds: Count | None = None
    """A round whose power flow has no solution counts as one."""
    max_switch_operations: Count | None = None
    max_unsafe_actions: Count = 0
    """Closings onto a fault. One allows a trial reclose."""
    max_parallel_minutes: NotNegative | None = None
    """None leaves it to the problem."""
    max_final_loss_kw: NotNegative | None = None
    closed_at_end: tuple[Id, ...] = ()
    clear_at_end: bool = False
    """Every fault is repaired, and all planned work is done."""
    sound_at_end: bool = True
    """Radial, within limits, and supplying every customer that no fault cuts off."""


@dataclass(frozen=True, kw_only=True)
class Drill:
    teaches: str = ""
    """One line, for a list of drills."""
    briefing: str = ""
    goal: str = ""
    hints: tuple[str, ...] = ()
    """Given one at a time. One that quotes steps of the solution waits until they are due."""
    exam: bool = False
    """An exam has no undo, rewind, preview, hint or advice."""
    solution: tuple[Event, ...] = ()
    """What the author did, which attempts are measured against."""
    criteria: Criteria = Criteria()
