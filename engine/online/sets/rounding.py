"""Points of a hull. Each knows how it is rounded to a set, and what that rounding promises."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from tieline.engine.core.arrays import Floats, Mask, Shared
from tieline.engine.online.functions import Modular, SetFunction, running_sums
from tieline.engine.online.wolfe import Corral

_SLACK = 1e-9


@dataclass(frozen=True, slots=True)
class Promise:
    """E f(S) ≤ alpha × the extension, for the set S that is drawn."""

    alpha: float
    spread: float
    """How far apart the values that may be drawn can lie."""


class Point(Protocol):
    @property
    def x(self) -> Floats: ...

    @property
    def gap(self) -> float:
        """The residual of the projection that found it."""

    def draw(self, rng: np.random.Generator) -> Mask: ...

    def promise(self, f: SetFunction, chain: Floats) -> Promise | None:
        """None where there is none. `chain` holds f along x sorted downwards."""


@dataclass(frozen=True, eq=False)
class Threshold(Shared):
    """The paper's rounding on the box: the elements above one uniform threshold."""

    x: Floats
    gap: float = 0.0

    def draw(self, rng: np.random.Generator) -> Mask:
        return self.x > rng.random()

    def promise(self, f: SetFunction, chain: Floats) -> Promise:
        return Promise(1.0, float(np.ptp(chain)))


@dataclass(frozen=True, eq=False)
class Systematic(Shared):
    """Madow's sampling: element i with probability x_i, and Σx of them, rounded up or down."""

    x: Floats
    gap: float = 0.0

    def draw(self, rng: np.random.Generator) -> Mask:
        # The slack keeps rounding error in a whole Σx from adding or losing an element.
        marks = np.floor(running_sums(self.x) + rng.uniform(_SLACK, 1.0 - _SLACK))
        return marks[1:] > marks[:-1]

    def promise(self, f: SetFunction, chain: Floats) -> Promise | None:
        if not isinstance(f, Modular):
            return None
        undecided = (self.x > 0.0) & (self.x < 1.0)
        return Promise(1.0, float(np.abs(f.weights) @ undecided))


@dataclass(frozen=True, eq=False)
class _InCorral(Shared):
    corral: Corral

    @property
    def x(self) -> Floats:
        return self.corral.x

    @property
    def gap(self) -> float:
        return self.corral.gap


class Mixture(_InCorral):
    """One of the feasible sets that x is made of, with its share as the probability."""

    def draw(self, rng: np.random.Generator) -> Mask:
        drawn = np.searchsorted(np.cumsum(self.corral.shares[:-1]), rng.random(), side="right")
        members: Mask = self.corral.vertices[drawn] > 0.5
        return members

    def promise(self, f: SetFunction, chain: Floats) -> Promise | None:
        if not isinstance(f, Modular):
            return None
        return Promise(1.0, float(np.ptp(self.corral.vertices @ f.weights)))


class Half(_InCorral):
    """Guaranteed rounding for vertex cover: x ≥ ½ covers, and costs at most twice the extension
    of a monotone f ≥ 0."""

    def draw(self, rng: np.random.Generator) -> Mask:
        return self.x >= 0.5 - _SLACK

    def promise(self, f: SetFunction, chain: Floats) -> Promise | None:
        rises = np.diff(chain, prepend=0.0).min() >= -_SLACK * np.abs(chain).max()
        return Promise(2.0, 0.0) if rises else None
