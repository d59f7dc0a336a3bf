"""The cost of a tree whose lines share crews, its β-approximation, and its exact minimum."""

from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Mask, Shared
from tieline.engine.online.functions import Modular, running_sums
from tieline.engine.online.objectives.approximations import Approximation


@dataclass(frozen=True, eq=False)
class CrewCost(Shared):
    """f(S) = Σ_S l + Σ_g K_g √|S ∩ E_g|. Each crew's lines are consecutive."""

    lengths: Floats
    call_outs: Floats
    """K, for each crew."""
    crew: Ints
    """For each line, ascending."""

    @property
    def size(self) -> int:
        return len(self.lengths)

    def value(self, members: Mask) -> float:
        counts = np.bincount(self.crew[members], minlength=len(self.call_outs))
        return float(self.lengths @ members + self.call_outs @ np.sqrt(counts))

    def chain(self, order: Ints) -> Floats:
        crews, earlier = self.crew[order], np.empty(self.size)
        earlier[crews.argsort(kind="stable")] = self._place_in_crew()
        shares = np.sqrt(earlier + 1.0) - np.sqrt(earlier)
        return running_sums(self.lengths[order] + self.call_outs[crews] * shares)

    def approximation(self) -> Approximation:
        """Each line pays its crew's whole call-out. That overcharges most where a set holds a
        crew's k shortest lines, for some k, which gives β."""
        place, call_out = self._place_in_crew(), self.call_outs[self.crew]
        sums = running_sums(self.lengths[np.lexsort((self.lengths, self.crew))])
        shortest = sums[1:] - sums[np.arange(self.size) - place]
        charged, true = shortest + call_out * (place + 1), shortest + call_out * np.sqrt(place + 1)
        beta = np.divide(charged, true, out=np.ones(self.size), where=true > 0.0).max()
        return Approximation(Modular(self.lengths + call_out), float(beta))

    def _place_in_crew(self) -> Ints:
        return np.arange(self.size) - self.crew.searchsorted(self.crew)


class EveryTree(Shared):
    """All the trees, laid out so that one pass prices them."""

    def __init__(self, trees: Mask, crew: Ints) -> None:
        self._left_out = np.nonzero(~trees)[1].reshape(len(trees), -1).T.copy()
        counts = [trees[:, crew == group].sum(axis=1) for group in range(crew[-1] + 1)]
        self._root_counts = np.sqrt(counts)

    def cheapest(self, f: CrewCost) -> Mask:
        costs = f.call_outs @ self._root_counts
        for lines in self._left_out:
            costs -= f.lengths[lines]
        tree = np.ones(f.size, dtype=bool)
        tree[self._left_out[:, costs.argmin()]] = False
        return tree
