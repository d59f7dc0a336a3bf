"""The table of controllers, in the order of the chooser."""

from tieline.engine.core.outside.algorithm_table import AlgorithmTable
from tieline.engine.problems.reconfiguration.control import (
    baselines,
    best_hindsight,
    descent,
    greedy,
    socr,
    static_hindsight,
)
from tieline.engine.problems.reconfiguration.control.exchange import controller as exchange
from tieline.engine.problems.reconfiguration.control.outside import OutsideController
from tieline.engine.problems.reconfiguration.control.protocol import NetworkAlgorithm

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

ALGORITHMS = AlgorithmTable(_LINES, NetworkAlgorithm, OutsideController)
