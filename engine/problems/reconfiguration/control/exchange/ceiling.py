"""The most that any one exchange could save, which most rounds show to be less than it costs."""

import numpy as np

from tieline.engine.core.arrays import Complexes, Shared
from tieline.engine.problems.reconfiguration.control.exchange.losses import LossModel
from tieline.engine.problems.reconfiguration.control.exchange.tree import Graph, Tree


class Ceiling(Shared):
    """One tree's loops, one after another, so that a few array operations price them all."""

    def __init__(self, graph: Graph, tree: Tree) -> None:
        self.tree, resistance = tree, graph.loss_kw_at_1_pu
        model = LossModel(graph, tree.closed, np.zeros(len(graph.choices.reachable), dtype=complex))
        nodes: list[int] = []
        starts, signs, loop_resistance = [], [], []
        for tie, (closing, _, _) in enumerate(tree.ties):
            left, right = model.sides(tie)
            if loop := left + right:
                starts.append(len(nodes))
                nodes += loop
                signs += [1.0] * len(left) + [-1.0] * len(right)
                own = sum(resistance[tree.branch[node]] for node in loop)
                loop_resistance.append(resistance[closing] + own)
        self._nodes, self._starts = np.array(nodes), np.array(starts)
        self._signed = np.array([resistance[tree.branch[node]] for node in nodes], complex) * signs
        self._loop_resistance = np.array(loop_resistance)

    def saving_kw(self, branch_current_pu: Complexes) -> float:
        """R |J*|² of the best loop: what closing its tie would save, were no switch to open."""
        if not len(self._starts):
            return 0.0
        drops = branch_current_pu[self._nodes] * self._signed
        drop = np.abs(np.add.reduceat(drops, self._starts))
        savings_kw = drop * drop / self._loop_resistance
        return float(savings_kw.item(savings_kw.argmax()))
