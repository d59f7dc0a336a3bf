"""The paper's objective for one round: the meshed current that a state leaves out."""

from collections.abc import Sequence

import numpy as np

from tieline.engine.core.arrays import Floats, Mask, Shared, frozen
from tieline.engine.core.records import record
from tieline.engine.grid.flow.result import Flow
from tieline.engine.online.functions import Modular
from tieline.engine.problems.reconfiguration.plant.choices import Choices

# Lines in series carry one current, and the solver's last digits must not choose between them.
_STEPS_PER_AMPERE = 1e4


@record()
class Objective(Shared):
    choices: Choices
    """Those of the first lane to ask, so compare their `key` and never their identity."""
    meshed: Flow
    current_a: Floats
    """0 on every branch but the free switches."""
    function: Modular
    """f(S), in amperes."""
    heaviest_tree: Mask
    least_value_a: float
    """f of the heaviest tree."""

    @classmethod
    def of_each(cls, choices: Choices, meshed: Sequence[Flow]) -> list["Objective"]:
        current_a = np.rint(np.array([flow.current_a for flow in meshed]) * _STEPS_PER_AMPERE)
        current_a *= choices.free
        current_a /= _STEPS_PER_AMPERE
        trees, totals_a = choices.trees.lightest_of_each(-current_a), current_a.sum(1).tolist()
        objectives = []
        for flow, row, tree, total_a in zip(meshed, current_a, trees, totals_a, strict=True):
            f, own_a = Modular(frozen(-row), total_a), frozen(row.copy())
            objectives.append(cls(choices, flow, own_a, f, frozen(tree), f.value(tree)))
        return objectives

    @property
    def mean_current_a(self) -> float:
        return self.function.constant / max(1, int(np.count_nonzero(self.choices.free)))

    def charged_for(self, closed: Mask, energised: Mask) -> Mask:
        """The switches that a state which is not one of the choices gets credit for: the lightest
        live tree within it. So neither closing a loop nor dropping load can lower its regret."""
        live = closed & energised[self.choices.network.branches.from_bus]
        lightest: Mask = self.choices.trees.lightest(np.where(live, self.current_a, np.inf)) & live
        return lightest
