"""The layout of any network: its own, a built-in schematic, or one made for it."""

import threading
from weakref import WeakKeyDictionary

from tieline.engine.grid.layout.automatic import automatic_layout
from tieline.engine.grid.layout.coordinates import layout_from_coordinates
from tieline.engine.grid.layout.layout import Layout
from tieline.engine.grid.layout.parallels import with_new_lines, with_parallels_apart
from tieline.engine.grid.layout.schematics import schematic_of
from tieline.engine.grid.network import Network

_LAYOUTS: dict[bool, WeakKeyDictionary[Network, Layout]] = {
    schematic: WeakKeyDictionary() for schematic in (False, True)
}
_LOCK = threading.Lock()


def layout_of(network: Network, schematic: bool = False) -> Layout:
    """Kept for as long as the network is, so any thread may work it out ahead of need. A schematic
    passes over the file's coordinates."""
    if schematic and (usual := layout_of(network)).origin != "file":
        return usual
    with _LOCK:
        if network in _LAYOUTS[schematic]:
            return _LAYOUTS[schematic][network]
    # Outside the lock, so that a large network holds up no other. Twice gives the same result.
    if (before := network.unedited) is not None:
        as_it_was = layout_of(before, schematic)
        layout = with_new_lines(as_it_was, network.branches, len(before.branches))
    else:
        own = None if schematic else layout_from_coordinates(network)
        layout = own or schematic_of(network) or automatic_layout(network)
        layout = with_parallels_apart(layout, network.branches)
    with _LOCK:
        return _LAYOUTS[schematic].setdefault(network, layout)
