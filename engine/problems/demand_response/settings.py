"""What a study of demand response is built from."""

from dataclasses import dataclass
from typing import Annotated

from tieline.engine.core.fields import Between, NotNegative
from tieline.engine.core.limits import MAX_LOADS
from tieline.engine.core.settings import Settings, setting
from tieline.engine.files.documents import Document


@dataclass(frozen=True, kw_only=True)
class FleetSettings(Settings):
    loads: Annotated[int, Between(1, MAX_LOADS)] = setting(
        15, "the size of the fleet", in_form=False
    )
    lockout_s: NotNegative = setting(
        0.0,
        "a compressor's rest after a stop",
        flag="--lockout",
        placeholder="SECONDS",
        in_form=False,
    )
    signal: Document | None = setting(None, "the setpoint, as CSV or xlsx")
    switch_price_kw: NotNegative = setting(
        1.0, "for each switching", flag="--switch-price", unit="kW", in_form=False
    )
