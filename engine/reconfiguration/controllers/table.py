"""The table of controllers, in the order of the chooser."""

from tieline.engine.reconfiguration.controllers import (
    baselines,
    best_hindsight,
    descent,
    exchange,
    greedy,
    socr,
    static_hindsight,
)
from tieline.engine.reconfiguration.controllers.protocol import NetworkAlgorithm

_LINES: tuple[NetworkAlgorithm, ...] = (
    greedy.ONLINE,
    exchange.ALGORITHM,
    greedy.GENERIC,
    descent.PROJECTED,
    descent.BINARY,
    descent.BLIND,
    baselines.RANDOM,
    baselines.FIXED,
    baselines.MANUAL,
    greedy.HINDSIGHT,
    static_hindsight.ALGORITHM,
    best_hindsight.ALGORITHM,
    socr.ALGORITHM,
    socr.CONE_ALGORITHM,
)

ALGORITHMS = {algorithm.id: algorithm for algorithm in _LINES}
