"""What a study of demand response is built from."""

from dataclasses import dataclass
from typing import Annotated, TypeAlias

from tieline.engine.core.contract.fields import Between, Id, NotNegative
from tieline.engine.core.contract.settings import Settings, setting
from tieline.engine.core.limits import MAX_LOADS
from tieline.engine.files.documents import Document
from tieline.engine.files.tables.choices import ColumnChoice, Peak
from tieline.engine.problems.demand_response.fleet import OUTDOOR_C

FleetSize: TypeAlias = Annotated[int, Between(1, MAX_LOADS)]
Outdoors: TypeAlias = Annotated[float, Between(25, 55)]
"""No thermostat is set above 25 °C, and the units cannot heat."""


@dataclass(frozen=True, kw_only=True)
class FleetSettings(Settings):
    loads: FleetSize = setting(15, "the size of the fleet", in_form=False)
    lockout_s: NotNegative = setting(
        0.0,
        "a compressor's rest after a stop",
        flag="--lockout",
        placeholder="SECONDS",
        in_form=False,
    )
    signal: Document | None = setting(None, "the setpoint, as CSV or xlsx")
    signal_column: Id | None = setting(None, "the only column of the signal to use", in_form=False)
    signal_unit: str | None = setting(
        None, "of the signal, such as kW, MW, kWh, pu or %", placeholder="UNIT", in_form=False
    )
    signal_peak_kw: Peak | None = setting(
        None, "scales the signal to this peak", flag="--signal-peak", unit="kW", in_form=False
    )
    signal_roles: tuple[ColumnChoice, ...] | None = setting(
        None, "each column's role and unit", in_form=False
    )
    switch_price_kw: NotNegative = setting(
        1.0, "for each switching", flag="--switch-price", unit="kW", in_form=False
    )
    outdoor_c: Outdoors = setting(
        OUTDOOR_C,
        "the outdoor temperature at the start",
        label="Outdoor temperature",
        flag="--outdoor",
        unit="°C",
        placeholder="CELSIUS",
    )
