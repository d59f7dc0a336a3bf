"""The table of controllers. Each module holds its own line, as `ALGORITHM`."""

from tieline.engine.reconfiguration.controllers.protocol import NetworkAlgorithm

_LINES: tuple[NetworkAlgorithm, ...] = ()

ALGORITHMS = {algorithm.id: algorithm for algorithm in _LINES}
