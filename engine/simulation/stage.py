"""One world and its lanes, played a round at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from time import perf_counter

from tieline.engine.core.cache import METER
from tieline.engine.core.contract.events import Event
from tieline.engine.core.contract.problem import Lane, LaneRound, Revealed, World
from tieline.engine.core.errors import Refused
from tieline.engine.core.records import record


@record()
class RoundOutcome:
    revealed: Revealed
    played: dict[str, LaneRound]
    refusals: list[tuple[Event, str]]
    elapsed_s: list[float]
    """For each lane, what the round would have taken were it the only one."""

    def __deepcopy__(self, memo: dict[int, object]) -> "RoundOutcome":
        return self


@dataclass
class Stage:
    world: World
    lanes: dict[str, Lane]
    """The first is live."""
    round: int = 0
    last: RoundOutcome | None = field(default=None, repr=False)

    def play(self, events: Sequence[Event]) -> RoundOutcome:
        started = perf_counter()
        refusals: list[tuple[Event, str]] = []
        taken = []
        for event in events:
            try:
                self.world.apply(event)
                taken.append(event)
            except Refused as reason:
                refusals.append((event, str(reason)))
        METER.payer = None
        revealed = self.world.reveal(self.round + 1)
        world_s = perf_counter() - started

        played, elapsed_s, shared = {}, [], [event for event in taken if not event.live_only]
        for number, (name, lane) in enumerate(self.lanes.items()):
            METER.payer, METER.reused_s, started = name, 0.0, perf_counter()
            played[name] = lane.play(revealed, shared if number else taken)
            if number == 0:
                refusals += played[name].refusals
            elapsed_s.append(world_s + perf_counter() - started + METER.reused_s)
        self.round += 1
        self.last = RoundOutcome(revealed, played, refusals, elapsed_s)
        return self.last
