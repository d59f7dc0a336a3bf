"""What the desk can ask the engine. No answer reads the truth."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from tieline.engine.core.question import Question
from tieline.engine.problems.control_room.advice import goals
from tieline.engine.problems.control_room.advice.checking import (
    CheckedSheet,
    CheckedStep,
    caught_up,
    checked_sheet,
    preview,
)
from tieline.engine.problems.control_room.advice.forecast import Forecast
from tieline.engine.problems.control_room.events import Order
from tieline.engine.problems.control_room.rounds import RoomConditions, RoomRound


def _forecast(world: Any, revealed: RoomConditions, live: RoomRound) -> Forecast:
    return Forecast(world.setup, world.solver, revealed, live.pickup)


@dataclass(frozen=True)
class PreviewOrder(Question[CheckedStep]):
    order: Order

    def answer(self, world: Any, revealed: RoomConditions, live: RoomRound) -> CheckedStep:
        return preview(live.desk, _forecast(world, revealed, live), self.order)


@dataclass(frozen=True)
class CheckSheet(Question[CheckedSheet]):
    steps: tuple[Order, ...]
    first_number: int = 1

    def answer(self, world: Any, revealed: RoomConditions, live: RoomRound) -> CheckedSheet:
        return checked_sheet(
            live.desk, _forecast(world, revealed, live), self.steps, self.first_number
        )


@dataclass(frozen=True)
class AdviseGoal(Question[CheckedSheet]):
    hint = "A switching sheet was advised."
    goal: Literal["restore", "release", "normal"]
    line: str = ""
    """Of the zone to release."""
    allowed_operations: int | None = None
    """In the whole run, those already made included."""

    def answer(self, world: Any, revealed: RoomConditions, live: RoomRound) -> CheckedSheet:
        forecast = _forecast(world, revealed, live)
        desk, now = caught_up(live.desk, revealed.round)
        later = replace(forecast, wait_rounds=now + 1 - revealed.round)
        spent = live.row.total_switch_operations + sum(job.is_switching for job in live.desk.jobs)
        left = float("inf") if self.allowed_operations is None else self.allowed_operations - spent
        if self.goal == "release":
            advice = goals.release(desk, later, left, desk.zones.zone_named(self.line))
        else:
            advise = goals.restore if self.goal == "restore" else goals.return_to_normal
            advice = advise(desk, later, left)
        sheet = checked_sheet(live.desk, forecast, advice.steps)
        summary = sheet.summary if advice.steps else "No step would help now."
        return replace(sheet, summary=summary, notes=(*sheet.notes, *advice.notes))
