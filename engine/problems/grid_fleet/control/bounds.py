"""The limits that a decision keeps to, and how far a flow is past them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tieline.engine.core.arrays import Complexes, Floats, Mask
from tieline.engine.grid.flow.result import Flow
from tieline.engine.grid.network import BASE_KVA
from tieline.engine.grid.topology import NONE, SupplyTree
from tieline.engine.problems.reconfiguration.plant.rules import Rules


class Margin(NamedTuple):
    voltage_pu: float
    share_of_rating: float


ACT_WITHIN = Margin(0.0002, 0.003)
"""Room for what the other load may do in one round."""
AIM_FOR = Margin(0.0004, 0.006)
"""Wider, so that a correction ends after a pass or two."""
NO_MARGIN = Margin(0.0, 0.0)


class Excess(NamedTuple):
    """For each bus, and the branch that feeds it. Positive past a bound, and NaN with none."""

    low_pu: Floats
    high_pu: Floats
    flow_kva: Floats

    def buses(self) -> Mask:
        past: Mask = np.fmax(np.fmax(self.low_pu, self.high_pu), self.flow_kva) > 0
        return past


@dataclass(frozen=True, eq=False)
class Bounds:
    tree: SupplyTree
    low_pu: Floats
    high_pu: Floats
    rating_a: Floats

    @classmethod
    def of(cls, tree: SupplyTree, rules: Rules) -> "Bounds":
        """No unit can move the voltage of a source, so it has none."""
        at_source = np.where(tree.parent_bus == NONE, np.nan, 0.0)
        low_pu, high_pu = rules.min_voltage_pu + at_source, rules.max_voltage_pu + at_source
        return cls(tree, low_pu, high_pu, tree.network.branches.rating_a)

    def excess(self, flow: Flow, margin: Margin) -> Excess:
        network, voltage_pu = self.tree.network, flow.voltage_pu
        flow_kva = np.full(len(voltage_pu), np.nan)
        over_a = flow.current_a - (1 - margin.share_of_rating) * self.rating_a
        if len(over := (over_a > 0).nonzero()[0]):
            ends = network.branches.from_bus[over], network.branches.to_bus[over]
            # A branch that closes a loop is nobody's parent, and feeds its lower end.
            feeds_from, feeds_to = (self.tree.parent_branch[end] == over for end in ends)
            is_lower = voltage_pu[ends[0]] < voltage_pu[ends[1]]
            fed = np.where(feeds_from | (is_lower & ~feeds_to), *ends)
            over_pu = voltage_pu[fed] * over_a[over] / network.base_current_a[over]
            np.fmax.at(flow_kva, fed, BASE_KVA * over_pu)
        return Excess(
            self.low_pu + margin.voltage_pu - voltage_pu,
            voltage_pu + margin.voltage_pu - self.high_pu,
            flow_kva,
        )

    def lost_feeders(self, bare: Flow, other_kva: Complexes) -> Mask:
        """The buses of each feeder on which the other load alone breaks a limit."""
        excess, heads = self.excess(bare, NO_MARGIN), self.tree.feeder_head
        broken = (excess.low_pu > 0) | (excess.flow_kva > 0)
        if not broken.any():
            return broken
        # Where the feeder exports, more load is the cure.
        feeder = heads - NONE
        is_lost = (np.bincount(feeder, broken) > 0) & (np.bincount(feeder, other_kva.real) >= 0)
        lost: Mask = is_lost[feeder]
        return lost

    def eased(self, buses: Mask, usual: Flow) -> "Bounds":
        """At these buses, no stricter than this flow."""
        low_pu = np.where(buses, np.minimum(self.low_pu, usual.voltage_pu), self.low_pu)
        branches = self.tree.network.branches
        theirs = buses[branches.from_bus] & buses[branches.to_bus]
        feeding = self.tree.parent_branch[buses]
        theirs[feeding[feeding != NONE]] = True
        rating_a = np.where(theirs, np.maximum(self.rating_a, usual.current_a), self.rating_a)
        return Bounds(self.tree, low_pu, self.high_pu, rating_a)
