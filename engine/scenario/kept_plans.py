"""The planner's results, as a study's file keeps them. They change no figure of a run."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from tieline.engine.core.contract.fields import NotNegative

StudyName: TypeAlias = Literal["open-points", "outages", "hosting"]


@dataclass(frozen=True, kw_only=True)
class KeptResult:
    study: StudyName
    before_edits: bool = False
    made_for: str
    """A digest of all that the result depends on, by which a stale one is known."""
    answer: str = field(repr=False)
    """As JSON."""


@dataclass(frozen=True, kw_only=True)
class KeptPlans:
    energy_price: NotNegative | None = None
    results: tuple[KeptResult, ...] = ()
