"""The layout of any network: its own, a built-in schematic, or one made for it."""

import threading
from weakref import WeakKeyDictionary

from tieline.engine.grid.layout.automatic import automatic_layout
from tieline.engine.grid.layout.coordinates import layout_from_coordinates
from tieline.engine.grid.layout.layout import Layout
from tieline.engine.grid.layout.parallels import with_new_lines, with_parallels_apart
from tieline.engine.grid.layout.schematics import schematic_of
from tieline.engine.grid.network import Network

_LAYOUTS: WeakKeyDictionary[Network, Layout] = WeakKeyDictionary()
_LOCK = threading.Lock()


def layout_of(network: Network) -> Layout:
    """Kept for as long as the network is, so any thread may work it out ahead of need."""
    with _LOCK:
        if network in _LAYOUTS:
            return _LAYOUTS[network]
    # Outside the lock, so that a large network holds up no other. Twice gives the same result.
    if (before := network.unedited) is not None:
        layout = with_new_lines(layout_of(before), network.branches, len(before.branches))
    else:
        own = layout_from_coordinates(network) or schematic_of(network)
        layout = with_parallels_apart(own or automatic_layout(network), network.branches)
    with _LOCK:
        return _LAYOUTS.setdefault(network, layout)
