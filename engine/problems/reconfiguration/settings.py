"""What a study of reconfiguration is built from."""

from dataclasses import dataclass
from typing import Literal

from tieline.engine.core.contract.fields import (
    Count,
    Hour,
    Id,
    Minutes,
    Moment,
    NotNegative,
    Voltage,
)
from tieline.engine.core.contract.settings import Settings, setting
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.files.tables.choices import ColumnChoice, Headings, Peak
from tieline.engine.grid.edits import Edit
from tieline.engine.grid.flow.registry import SolverName


@dataclass(frozen=True, kw_only=True)
class NetworkSettings(Settings):
    network: str | Document | None = setting(None, "a file or a name", placeholder="NETWORK")
    edits: tuple[Edit, ...] = setting((), "lines added to the network, or changed", in_form=False)
    profile: Document | Literal["network"] | None = setting(
        None, "loads, as CSV or xlsx; or network, for all the profiles saved inside a SimBench file"
    )
    profile_column: Id | None = setting(
        None, "the only column of the profile to use", in_form=False
    )
    profile_unit: str | None = setting(
        None, "of the profile, such as kW, MW, kWh, pu or %", placeholder="UNIT", in_form=False
    )
    profile_peak_kw: Peak | None = setting(
        None, "scales the profile to this peak", flag="--profile-peak", unit="kW", in_form=False
    )
    profile_headings: Headings | None = setting(
        None, "what its numbered headings are", placeholder="bus|load|time", in_form=False
    )
    profile_roles: tuple[ColumnChoice, ...] | None = setting(
        None, "each column's role and unit", in_form=False
    )
    generation: tuple[Document, ...] = setting(
        (), "generation or storage, as CSV or xlsx; repeat it for more tables", in_form=False
    )
    generation_unit: str | None = setting(
        None, "of the generation, such as kW, MW or pu", placeholder="UNIT", in_form=False
    )
    start: Moment | None = setting(
        None, "the date and time at which the profiles begin", placeholder="DATE", in_form=False
    )
    round_minutes: Minutes | None = setting(
        None,
        "how long a round of the network lasts",
        label="Network round",
        unit="min",
        in_force=lambda setup: setup.round_s / 60,
    )
    start_hour: Hour | None = setting(
        None,
        "the time of day in round 1, for charging and solar",
        label="Starting hour",
        unit="h",
        in_force=lambda setup: setup.start_hour,
    )
    solver: SolverName = setting(
        "power-grid-model",
        "power-grid-model, or pandapower, which is far slower and gives the same figures",
        label="Power flow",
    )
    switch_cost_kwh: NotNegative | None = setting(
        None, "for each operation", flag="--switch-cost", unit="kWh", in_form=False
    )
    switch_cap: Count | None = setting(None, "most operations a round", in_form=False)
    voltage_limits: tuple[Voltage, Voltage] | None = setting(None, "in pu", placeholder="LOW,HIGH")
    movable: tuple[Id, ...] | None = setting(None, "the only switches to move", placeholder="IDS")

    def __post_init__(self) -> None:
        if self.voltage_limits is not None:
            check_voltage_limits(*self.voltage_limits)


def check_voltage_limits(low_pu: float, high_pu: float) -> None:
    if low_pu >= high_pu:
        raise InputError(
            f"the low voltage limit ({low_pu:g} pu) must be under the high one ({high_pu:g} pu)."
        )
