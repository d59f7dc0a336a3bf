"""How many customers each bus has."""

import numpy as np

from tieline.engine.core.arrays import Ints, frozen
from tieline.engine.grid.network import Network

KW_PER_CUSTOMER = 2.0


def customers_of(network: Network) -> Ints:
    """The network's own counts, or else from the load. A bus with any load has at least one."""
    load_kw = network.buses.load_kva.real
    counts = np.where(load_kw > 0, np.maximum(1, np.rint(load_kw / KW_PER_CUSTOMER)), 0)
    if network.customers is not None:
        counts = np.where(np.isnan(network.customers), counts, network.customers)
    return frozen(np.rint(counts).astype(np.intp))
