"""Who can work the desk."""

from collections.abc import Callable
from dataclasses import dataclass

from tieline.engine.core.contract.problem import Algorithm
from tieline.engine.problems.control_room.flisr import Flisr


@dataclass(frozen=True, kw_only=True)
class RoomAlgorithm(Algorithm):
    build: Callable[[], Flisr | None]


ALGORITHMS = {
    "manual": RoomAlgorithm(
        id="manual",
        name="Manual",
        full_name="Manual operation",
        summary="Does only what the operator orders.",
        build=lambda: None,
    ),
    "flisr": RoomAlgorithm(
        id="flisr",
        name="FLISR",
        full_name="Fault location, isolation and service restoration",
        summary="Isolates and restores by remote control, then sends crews to narrow the outage.",
        build=Flisr,
    ),
}
