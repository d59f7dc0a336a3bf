"""A whole problem in one file, from outside the engine: a pump that must match a town's demand."""

from dataclasses import dataclass
from math import nan
from typing import NamedTuple

from tieline.engine.core.contract.events import ChangeAlgorithm, Event
from tieline.engine.core.contract.fields import NotNegative
from tieline.engine.core.contract.problem import Algorithm, LaneRound, Problem, Revealed, Setup
from tieline.engine.core.contract.settings import Settings, given, setting
from tieline.engine.core.randomness import generator
from tieline.engine.core.records import record


@dataclass(frozen=True, kw_only=True)
class PumpSettings(Settings):
    base_litres: NotNegative = setting(10.0, "what the town draws in a round", unit="l")


@dataclass(frozen=True, kw_only=True)
class Leak(Event):
    kind = "fault"  # as a network's is called, but with other fields
    litres: NotNegative

    def label(self):
        return f"Leak of {self.litres:g} l"


@record(kw_only=True)
class Thirst(Revealed):
    litres: float


class PumpRow(NamedTuple):
    regret: float
    average_regret: float
    pumped_litres: float
    alpha: float = 1.0
    average_alpha_regret: float = nan
    regret_bound: float = nan
    variation: float = nan


class PumpLane:
    def __init__(self, algorithm):
        self.algorithm, self.last_litres, self.total_regret = algorithm, 0.0, 0.0

    def play(self, revealed, events):
        for event in events:
            if isinstance(event, ChangeAlgorithm):
                self.algorithm = event.algorithm
        pumped = self.last_litres if self.algorithm == "follow" else 0.0
        regret, self.last_litres = abs(revealed.litres - pumped), revealed.litres
        self.total_regret += regret
        row = PumpRow(regret, self.total_regret / revealed.round, pumped)
        return LaneRound(algorithm=self.algorithm, row=row)


class Town:
    def __init__(self, settings, planned):
        self.setup = Setup(rounds=given(settings.rounds, 10), round_s=60.0, size=1)
        self.litres, self.seed = settings.base_litres, settings.seed
        self.noise = given(settings.noise.amplitude, 0.0)

    def lane(self, algorithm):
        return PumpLane(algorithm)

    def apply(self, event):
        if isinstance(event, Leak):
            self.litres += event.litres

    def reveal(self, round_number):
        extra = self.noise * generator(self.seed, f"pump/{round_number}").random()
        return Thirst(round=round_number, noise_amplitude=self.noise, litres=self.litres + extra)


PROBLEM = Problem(
    id="pump",
    name="Pump",
    settings=PumpSettings,
    events=(Leak,),
    algorithms={
        name: Algorithm(id=name, name=name.capitalize(), full_name=name.capitalize(), summary=does)
        for name, does in (("follow", "Pumps last round's demand."), ("idle", "Never pumps."))
    },
    default_lanes=("follow",),
    baseline="idle",
    csv_columns=("pumped_litres",),
    labels={"pumped_litres": "Pumped, l"},
    build=Town,
)
