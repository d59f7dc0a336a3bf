"""What a round of reconfiguration publishes."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from tieline.engine.core.arrays import Complexes, Ints, Mask, Shared
from tieline.engine.core.contract.clock import RoundClock
from tieline.engine.core.contract.problem import AtBuses, Figure, LaneRound, Revealed, Setup
from tieline.engine.core.records import record
from tieline.engine.grid.flow.extremes import Extremes
from tieline.engine.grid.flow.result import Flow
from tieline.engine.grid.network import Network
from tieline.engine.problems.reconfiguration.plant.rules import Rules
from tieline.engine.problems.reconfiguration.plant.state import Plant
from tieline.engine.problems.reconfiguration.plant.supply import Supply


@dataclass(frozen=True, kw_only=True, eq=False)
class NetworkSetup(Setup):
    network: Network
    demand_scale_kva: float
    """The top of the diagram's demand scale, fixed for the run."""
    start_hour: float
    start: datetime | None = None
    """The date and time of round 1, where the study has them."""
    has_profile: bool = False
    """Whether load or generation follows a table."""
    has_clock: bool = False
    """Whether the user's files or settings give the time of day."""

    @property
    def round_clock(self) -> RoundClock | None:
        first_day = None if self.start is None else self.start.date()
        start_s = 3600.0 * (self.start_hour % 24)
        return RoundClock(start_s, self.round_s, first_day) if self.has_clock else None

    @property
    def subject(self) -> str:
        return self.network.name

    @property
    def table_notes(self) -> list[str]:
        return [note for note in self.notes if note not in self.network.notes]

    @property
    def element_ids(self) -> dict[str, tuple[str, ...]]:
        buses, lines = self.network.buses.ids, self.network.branches.ids
        return {"min_voltage_bus": buses, "max_voltage_bus": buses, "max_loading_line": lines}

    def hour_of(self, round_number: int) -> float:
        """The time of day at which a round begins."""
        return (self.start_hour + (round_number - 1) * self.round_s / 3600.0) % 24.0


@record(kw_only=True)
class NetworkConditions(Revealed):
    load_kva: Complexes
    """Before generation."""
    demand_kva: Complexes
    """Net of generation."""
    rules: Rules

    @cached_property
    def load_kw(self) -> float:
        return float(np.add.reduce(self.load_kva.real))

    def premises(self) -> dict[str, object]:
        return {"switch cost at the end, kWh": self.rules.switch_cost_kwh}


class NetworkRow(NamedTuple):
    """`Tally` fills it in by place, so the order matters."""

    regret: float
    """In amperes, like the averages and bounds that follow."""
    average_regret: float
    alpha: float
    average_alpha_regret: float
    regret_bound: float
    variation: float
    printed_bound: float
    """Theorem 1 or 2 as the paper prints it, which does not always hold."""
    load_kw: float
    loss_kw: float
    min_voltage_pu: float
    min_voltage_bus: float
    """An index into the setup's `element_ids`, like the other bus and the line."""
    max_voltage_pu: float
    max_voltage_bus: float
    max_loading_pct: float
    """NaN where no branch has a rating."""
    max_loading_line: float
    unserved_kw: float
    switch_operations: int
    violation: bool
    """A limit is broken, or the flow has no solution."""
    # The rest are for the run so far.
    energy_loss_kwh: float
    unserved_kwh: float
    total_switch_operations: int
    violation_rounds: int
    failed_rounds: int
    hand_operations: int
    unsafe_actions: int
    mean_loss_kw: float
    lowest_voltage_pu: float
    highest_voltage_pu: float
    highest_loading_pct: float

    def with_reading(self, columns: tuple[float, ...]) -> "NetworkRow":
        """With another state's `Reading.columns`, whose regret is not known."""
        first = self._fields.index("loss_kw")
        row: tuple[Any, ...] = (np.nan, *self[1:first], *columns, *self[first + len(columns) :])
        return NetworkRow(*row)


AlarmKind: TypeAlias = Literal[
    "trip", "fault", "unserved", "voltage", "overload", "parallel", "no-solution", "regulator"
]


@dataclass(frozen=True)
class Alarm(Shared):
    key: str
    """The same for as long as the alarm stands, and new if it comes back."""
    kind: AlarmKind
    since_round: int
    text: str
    lines: tuple[str, ...] = ()
    buses: tuple[str, ...] = ()


@record(kw_only=True)
class NetworkRound(LaneRound):
    row: NetworkRow
    extremes_so_far: Extremes
    closed: Mask
    locked: Mask
    faulted: Mask
    energised: Mask
    tripped: Mask
    """The breakers that a fault opened, and that no one has closed since."""
    supply: Supply
    switched_round: Ints
    """For each branch, the last round in which it moved; 0 if it never has."""
    flow: Flow | None
    """None in a failed round."""
    meshed_flow: Flow | None
    heaviest_tree: Mask | None
    alarms: tuple[Alarm, ...] = ()

    @property
    def plant(self) -> Plant:
        return Plant(self.supply, self.locked, self.faulted, self.tripped)

    @property
    def feeder(self) -> Ints:
        """For each bus, the branch at the head of the feeder that supplies it; −1 if none does."""
        return self.supply.tree.feeder_head

    def at_buses(self, revealed: NetworkConditions) -> AtBuses:
        voltage_pu = np.nan if self.flow is None else self.flow.voltage_pu
        ids = self.supply.network.buses.ids
        return AtBuses(ids, revealed.demand_kva, np.where(self.energised, voltage_pu, np.nan))

    def summary(self) -> dict[str, Figure | None]:
        row = self.row
        return {
            "mean_loss_kw": row.mean_loss_kw,
            "energy_loss_kwh": row.energy_loss_kwh,
            "switch_operations": row.total_switch_operations,
            **self.extremes_so_far.values(),
            **self.extremes_so_far.element_ids(self.supply.network),
            "violation_rounds": row.violation_rounds,
            "unserved_kwh": row.unserved_kwh,
            "failed_rounds": row.failed_rounds,
            "loss_kw": row.loss_kw,
            "unserved_kw": row.unserved_kw,
            "open": list(self.members),
        }
