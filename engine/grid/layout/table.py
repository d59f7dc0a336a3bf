"""The layout of any network."""

import numpy as np

from tieline.engine.grid.layout.layout import Layout
from tieline.engine.grid.network import Network


def layout_of(network: Network) -> Layout:
    row, column = np.divmod(np.arange(len(network.buses)), 16)
    return Layout(np.column_stack([column, -row]).astype(float))
