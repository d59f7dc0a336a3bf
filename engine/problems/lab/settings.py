"""What a study of a lab problem is built from."""

from dataclasses import dataclass

from tieline.engine.core.contract.fields import Minutes
from tieline.engine.core.contract.settings import Settings, setting
from tieline.engine.files.documents import Document
from tieline.engine.grid.flow.registry import SolverName


@dataclass(frozen=True, kw_only=True)
class LabSettings(Settings):
    network: str | Document | None = setting(None, "a file or a name", placeholder="NETWORK")
    round_minutes: Minutes | None = setting(None, "how long a round lasts", in_form=False)
    profile: Document | None = None
    """Refused rather than noted: the figures would pass for those of the user's loads."""


@dataclass(frozen=True, kw_only=True)
class IslandingSettings(LabSettings):
    solver: SolverName = setting(
        "power-grid-model", "power-grid-model or pandapower", in_form=False
    )
