"""Tidy drawings of the trees that a network forms in its normal state.

Each tree grows from left to right on a lattice. A bus's deepest branch carries straight on, and
the others are packed above and below it as closely as their outlines allow, in the manner of
Reingold and Tilford, so no two lines of a tree cross.
"""

from dataclasses import replace
from operator import sub

import numpy as np

from tieline.engine.core.arrays import Floats, Ints
from tieline.engine.grid.layout.layout import Bends
from tieline.engine.grid.network import Network, Sources
from tieline.engine.grid.topology import NONE, components, supply_tree

MOST_FAN_COLUMNS = 8
_Outline = tuple[list[int], list[int]]
"""A subtree's lowest and highest row in each column, from its last column back to its first."""


class Forest:
    """A tree for each source, and one for each part that none supplies."""

    def __init__(self, network: Network) -> None:
        branches, count = network.branches, len(network.buses)
        closed = branches.normally_closed
        part = components(count, branches.from_bus[closed], branches.to_bus[closed])
        roots = np.append(network.sources.bus, np.setdiff1d(part, part[network.sources.bus]))
        rooted = replace(network, sources=Sources(roots, np.ones(len(roots), complex)))
        tree = supply_tree(rooted, closed)
        self._starts_at = branches.from_bus
        self.parent: list[int] = tree.parent_bus.tolist()
        self.parent_branch: Ints = tree.parent_branch
        self.order: list[int] = tree.order.tolist()
        self.children: list[list[int]] = [[] for _ in range(count)]
        """From the lowest row to the highest. Any order gives a tidy drawing."""
        self._trunk = [NONE] * count
        self._grow()
        root_of = list(range(count))
        for bus in self.order:
            if self.parent[bus] != NONE:
                root_of[bus] = root_of[self.parent[bus]]
        self.tree_of: Ints = np.unique(root_of, return_inverse=True)[1]

    def cells(self) -> Ints:
        """Each bus's column and row, from its own tree's root."""
        count = len(self.parent)
        column, row = [1] * count, [0] * count
        outlines: dict[int, _Outline] = {}
        for bus in reversed(self.order):
            low, high = outlines[bus] = outlines.pop(self._trunk[bus], ([], []))
            low.append(0)
            high.append(0)
            if len(self.children[bus]) > 1:
                column[self._trunk[bus]] = reach = _reach(self.children[bus])
                low += [0] * (reach - 1)
                high += [0] * (reach - 1)
                self._add_laterals(bus, outlines, column, row)
        for bus in self.order:
            if (parent := self.parent[bus]) != NONE:
                column[bus] += column[parent]
                row[bus] += row[parent]
        return np.column_stack([column, row])

    def mirror(self, bus: int) -> None:
        """Turn a bus's subtree upside down."""
        below = [bus]
        for each in below:
            self.children[each].reverse()
            below += self.children[each]

    def bends(self, cells: Ints) -> Bends:
        """The corners of laterals that cannot leave their bus straight up or down."""
        bends: Bends = {}
        for bus, children in enumerate(self.children):
            for laterals in self._sides(bus) if len(children) > 1 else ():
                for place, child in enumerate(laterals, 1):
                    if cells[child, 0] == cells[bus, 0]:
                        continue
                    corners = _elbow(cells[bus], cells[child], 1 - place / len(laterals))
                    branch = int(self.parent_branch[child])
                    bends[branch] = corners if self._starts_at[branch] == bus else corners[::-1]
        return bends

    def _grow(self) -> None:
        depth = [0] * len(self.parent)
        for bus in reversed(self.order):
            if children := sorted(self.children[bus], key=lambda child: (-depth[child], child)):
                self._trunk[bus], depth[bus] = children[0], depth[children[0]] + _reach(children)
                self.children[bus] = children[1::2][::-1] + children[::2]
                # Lone laterals take turns above and below, which packs them closest.
                if depth[bus] % 2:
                    self.children[bus].reverse()
            if self.parent[bus] != NONE:
                self.children[self.parent[bus]].append(bus)

    def _sides(self, bus: int) -> tuple[list[int], list[int]]:
        """The laterals below the trunk and above it, each from the trunk outwards."""
        children = self.children[bus]
        at = children.index(self._trunk[bus])
        return children[:at][::-1], children[at + 1 :]

    def _add_laterals(
        self, bus: int, outlines: dict[int, _Outline], column: list[int], row: list[int]
    ) -> None:
        reach = _reach(self.children[bus])
        for side, laterals in enumerate(self._sides(bus)):
            edge, sign = outlines[bus][side], 2 * side - 1
            for child in laterals:
                outline = outlines.pop(child)
                far, near = outline[side], outline[1 - side]
                # The outermost starts in the bus's own column, and needs no corner, unless a
                # lateral of its own would then run back along the line that feeds it.
                column[child] = 0 if child == laterals[-1] and not near[-1] else reach
                span = slice(len(edge) - column[child] - len(far), len(edge) - column[child])
                is_feeder = len(self.children[bus]) > 3 and len(far) > 3
                touching = (max if side else min)(map(sub, edge[span], near))
                row[child] = shift = touching + sign * (1 + is_feeder)
                edge[span] = [each + shift for each in far]
                edge[span.stop :] = [shift] * column[child]


def _reach(children: list[int]) -> int:
    """Columns from a bus to its children: many lines need room to fan out side by side."""
    return 1 + min(len(children) // 5, MOST_FAN_COLUMNS)


def _elbow(bus: Ints, child: Ints, share: float) -> Floats:
    if not share:
        return np.array([(bus[0], child[1])], float)
    x = bus[0] + share * (child[0] - bus[0] - 0.15)
    return np.array([(x, bus[1] + 0.6 * np.sign(child[1] - bus[1])), (x, child[1])])
