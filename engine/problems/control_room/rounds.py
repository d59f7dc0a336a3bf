"""What a round in the control room publishes: what the desk knows and, apart from it, the truth."""

from dataclasses import dataclass
from math import nan
from typing import Literal, NamedTuple, TypeAlias

from tieline.engine.core.arrays import Complexes, Floats, Shared
from tieline.engine.core.contract.problem import Figure, LaneRound, Revealed
from tieline.engine.core.records import record
from tieline.engine.problems.control_room.desk.state import Desk
from tieline.engine.problems.control_room.plant.loading import Loading
from tieline.engine.problems.control_room.plant.pickup import Pickup
from tieline.engine.problems.control_room.plant.zones import Numbers, Zones
from tieline.engine.problems.reconfiguration.events import LoadCurve
from tieline.engine.problems.reconfiguration.rounds import Alarm, NetworkSetup

CALLER = "customer"
"""Who a call of no supply is by, in the log."""


@dataclass(frozen=True, kw_only=True, eq=False)
class RoomSetup(NetworkSetup):
    zones: Zones

    keeps_time = True

    def moment(self, round_number: int) -> str:
        return self.clock(round_number, seconds=True)

    def clock(self, round_number: int, seconds: bool = False) -> str:
        """The time of day at which a round begins."""
        minutes, rest = divmod(round(3600 * self.hour_of(round_number)), 60)
        return f"{minutes // 60 % 24:02}:{minutes % 60:02}" + (f":{rest:02}" if seconds else "")


@record(kw_only=True)
class RoomConditions(Revealed):
    base_kva: Complexes
    """The load before the daily curve and cold-load pickup."""
    generation_kva: Complexes
    curve: LoadCurve


class RoomRow(NamedTuple):
    regret: float
    """The customers off whom some switching could reach, were the faults known."""
    average_regret: float
    alpha: float = 1.0
    average_alpha_regret: float = nan
    regret_bound: float = nan
    variation: float = nan
    customers_off: int = 0
    known_customers_off: int = 0
    load_kw: float = 0.0
    """What is supplied, with cold-load pickup."""
    unserved_kw: float = 0.0
    loss_kw: float = nan
    min_voltage_pu: float = nan
    max_loading_pct: float = nan
    switch_operations: int = 0
    violation: bool = False
    parallels: int = 0
    # The rest are for the run so far.
    customer_minutes: float = 0.0
    known_customer_minutes: float = 0.0
    critical_minutes: float = 0.0
    unserved_kwh: float = 0.0
    total_switch_operations: int = 0
    violation_rounds: int = 0


LapseKind: TypeAlias = Literal[
    "dropped-healthy",
    "energised-permit",
    "long-parallel",
    "closed-onto-fault",
    "closed-onto-earths",
    "untagged",
    "overload-trip",
]


class Lapse(NamedTuple):
    """A breach of procedure. Its text follows a clock time: 'closed R-21 onto the fault on L3'."""

    kind: LapseKind
    round: int
    text: str
    warning: Literal["none", "suspected", "known"] = "known"
    """For a closing onto a fault, what the desk knew of that fault."""


class Operation(NamedTuple):
    round: int
    device: str
    kind: str
    """'open' or 'close'."""


class Strike(NamedTuple):
    """A fault as it happened, with its span drawn."""

    round: int
    line: str
    transient: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class Truth(Shared):
    """For the debrief and the trainer. No view of the desk may read it."""

    opened: Numbers
    live: Numbers
    faulted: Numbers
    """Lines."""
    loading: Loading
    parallel_since: int | None
    # The rest are for the run so far.
    strikes: tuple[Strike, ...]
    operations: tuple[Operation, ...]
    lapses: tuple[Lapse, ...]


@record(kw_only=True)
class RoomRound(LaneRound):
    row: RoomRow
    desk: Desk
    estimate: Loading
    """The power flow of the network as the desk believes it to be."""
    pickup: Pickup
    """As far as the desk knows who has been off."""
    measured_a: Floats
    """The current through each remote device; NaN at a manual one."""
    alarms: tuple[Alarm, ...]
    news_round: int
    """The last round that brought the desk something to answer; 0 if none has."""
    crew_reports: int
    truth: Truth

    def summary(self) -> dict[str, Figure]:
        row = self.row
        return {
            "customer_minutes": row.customer_minutes,
            "customers_off": row.customers_off,
            "critical_minutes": row.critical_minutes,
            "unserved_kwh": row.unserved_kwh,
            "switch_operations": row.total_switch_operations,
            "violation_rounds": row.violation_rounds,
            "open": list(self.members),
        }
