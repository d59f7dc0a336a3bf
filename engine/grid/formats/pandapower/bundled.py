"""The networks that come with pandapower, by name. No other function of it can be called."""

import logging
import random
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, TypeAlias

from tieline.engine.core.errors import InputError, unknown
from tieline.engine.files.documents import Document
from tieline.engine.grid.network import Network

_Builders: TypeAlias = dict[str, tuple[str, dict[str, Any]]]

_PLAIN_NAMES: _Builders = {
    "cigre_mv": ("create_cigre_network_mv", {}),
    "cigre_mv_pv_wind": ("create_cigre_network_mv", {"with_der": "pv_wind"}),
    "cigre_mv_all": ("create_cigre_network_mv", {"with_der": "all"}),
    "cigre_lv": ("create_cigre_network_lv", {}),
    "cigre_hv": ("create_cigre_network_hv", {}),
    "mv_oberrhein_generation": ("mv_oberrhein", {"scenario": "generation"}),
}
_FUNCTIONS = """
    mv_oberrhein lv_schutterwald ieee_european_lv_asymmetric
    create_cigre_network_mv create_cigre_network_lv create_cigre_network_hv
    create_dickert_lv_network create_synthetic_voltage_control_lv_network
    create_kerber_landnetz_freileitung_1 create_kerber_landnetz_freileitung_2
    create_kerber_landnetz_kabel_1 create_kerber_landnetz_kabel_2 create_kerber_dorfnetz
    create_kerber_vorstadtnetz_kabel_1 create_kerber_vorstadtnetz_kabel_2
    kb_extrem_landnetz_freileitung kb_extrem_landnetz_freileitung_trafo
    kb_extrem_landnetz_kabel kb_extrem_landnetz_kabel_trafo
    kb_extrem_dorfnetz kb_extrem_dorfnetz_trafo kb_extrem_vorstadtnetz_1 kb_extrem_vorstadtnetz_2
    kb_extrem_vorstadtnetz_trafo_1 kb_extrem_vorstadtnetz_trafo_2
    example_simple example_multivoltage panda_four_load_branch four_loads_with_branches_out
    simple_four_bus_system simple_mv_open_ring_net
    case4gs case5 case6ww case9 case11_iwamoto case14 case24_ieee_rts case30 case_ieee30 case33bw
    case39 case57 case89pegase case118 case145 case_illinois200 case300 case1354pegase case1888rte
    case2848rte case2869pegase case3120sp case6470rte case6495rte case6515rte case9241pegase
    GBnetwork GBreducednetwork iceland
"""
_BUILDERS: _Builders = _PLAIN_NAMES | {name: (name, {}) for name in _FUNCTIONS.split()}


@contextmanager
def quietly() -> Iterator[None]:
    """Keep pandapower's advice and deprecations off the user's terminal."""
    disabled = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(disabled)


def bundled_names() -> tuple[str, ...]:
    return tuple(_BUILDERS)


def bundled_network(name: str) -> Network:
    # Here, since the window's menu needs only the names.
    from tieline.engine.grid.formats.pandapower.json_file import read_pandapower_json

    return read_pandapower_json(bundled_document(name))


@lru_cache(maxsize=4)
def bundled_document(name: str) -> Document:
    """The network as pandapower saves it, so that it is read and exported like any file."""
    if name not in _BUILDERS:
        raise InputError(unknown("pandapower network", name, _BUILDERS))
    function, arguments = _BUILDERS[name]
    with quietly():
        import pandapower
        import pandapower.networks

        # Kerber's networks draw their house connections from Python's shared generator.
        state = random.getstate()
        random.seed(0)
        try:
            net = getattr(pandapower.networks, function)(**arguments)
        finally:
            random.setstate(state)
        return Document(name, pandapower.to_json(net).encode())
