"""What the desk can ask the engine. No answer reads the truth."""

from dataclasses import dataclass, replace
from math import inf
from typing import Any, Literal

from tieline.engine.core.contract.question import Question
from tieline.engine.core.contract.settings import given
from tieline.engine.problems.control_room.advice import goals
from tieline.engine.problems.control_room.advice.checking import (
    CheckedSheet,
    CheckedStep,
    caught_up,
    checked_sheet,
    preview,
)
from tieline.engine.problems.control_room.advice.forecast import Forecast
from tieline.engine.problems.control_room.desk.state import Desk
from tieline.engine.problems.control_room.events import Order
from tieline.engine.problems.control_room.rounds import RoomConditions, RoomRound


@dataclass(frozen=True)
class Allowances:
    """What a drill allows. None leaves it to the study's settings."""

    operations: int | None = None
    """In the whole run, those already made included."""
    parallel_minutes: float | None = None

    def desk(self, live: RoomRound) -> Desk:
        settings = live.desk.settings
        minutes = given(self.parallel_minutes, settings.parallel_minutes)
        return replace(live.desk, settings=replace(settings, parallel_minutes=minutes))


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
    allowances: Allowances = Allowances()

    def answer(self, world: Any, revealed: RoomConditions, live: RoomRound) -> CheckedSheet:
        return checked_sheet(
            self.allowances.desk(live),
            _forecast(world, revealed, live),
            self.steps,
            self.first_number,
        )


@dataclass(frozen=True)
class AdviseGoal(Question[CheckedSheet]):
    hint = "A switching sheet was advised."
    goal: Literal["restore", "release", "normal"]
    line: str = ""
    """Of the zone to release."""
    allowances: Allowances = Allowances()

    def answer(self, world: Any, revealed: RoomConditions, live: RoomRound) -> CheckedSheet:
        forecast = _forecast(world, revealed, live)
        desk, now = caught_up(self.allowances.desk(live), revealed.round)
        later = replace(forecast, wait_rounds=now + 1 - revealed.round)
        spent = live.row.total_switch_operations + sum(job.is_switching for job in live.desk.jobs)
        left = given(self.allowances.operations, inf) - spent
        if self.goal == "release":
            advice = goals.release(desk, later, left, desk.zones.zone_named(self.line))
        else:
            advise = goals.restore if self.goal == "restore" else goals.return_to_normal
            advice = advise(desk, later, left)
        sheet = checked_sheet(self.allowances.desk(live), forecast, advice.steps)
        summary = sheet.summary if advice.steps else "No step would help now."
        return replace(sheet, summary=summary, notes=(*sheet.notes, *advice.notes))
