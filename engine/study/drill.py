"""What makes a scenario a drill."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Drill:
    briefing: str = ""
    goal: str = ""
    hints: tuple[str, ...] = ()
