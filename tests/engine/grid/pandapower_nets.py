"""A small pandapower network to vary, and `runpp` as the judge of what tieline makes of it."""

import copy
import io
from functools import cache

import numpy as np
import pandapower as pp
import pandas as pd
import pytest
from pandapower.io_utils import to_dict_of_dfs

from tieline.engine.files.documents import Document
from tieline.engine.grid.flow.registry import solver_for
from tieline.engine.grid.formats.registry import load_network

CABLE = "NA2XS2Y 1x185 RM/25 12/20 kV"
TRANSFORMER = "25 MVA 110/20 kV"
TIE, TIE_SWITCH = 21, 3


@cache
def _ring():
    net = pp.create_empty_network(name="ring")
    pp.create_bus(net, 110, index=3, name="Grid")
    pp.create_buses(net, 5, 20, index=[10, 20, 30, 40, 50], name=list("ABCDE"))
    pp.create_ext_grid(net, 3, vm_pu=1.02)
    pp.create_transformer(net, 3, 10, TRANSFORMER, index=4)
    starts, ends = [10, 20, 10, 40, 30], [20, 30, 40, 50, 50]
    pp.create_lines(net, starts, ends, [4, 3, 2, 5, 6], CABLE, index=[2, 5, 7, 11, TIE])
    closed = [True, True, True, False, True, True]
    pp.create_switches(net, [10, 20, 30, 50, 50, 30], [2, 5, 5, TIE, 11, TIE], "l", closed)
    pp.create_loads(net, [20, 30, 30, 50], [1.5, 2.0, 0.5, 0.4], [0.4, 0.5, 0.2, 0.1])
    return net


def ring():
    """Two feeders from bus 10, with ids that have gaps. Line 7 has no switch, and the tie is
    open at one of its two."""
    return copy.deepcopy(_ring())


def as_document(net):
    return Document("ring.json", pp.to_json(net).encode())


def as_workbook(net):
    """What `pandapower.to_excel` writes, without the xlsxwriter package that it asks for."""
    packed = io.BytesIO()
    with pd.ExcelWriter(packed, engine="openpyxl") as writer:
        for name, table in to_dict_of_dfs(net, include_empty_tables=False).items():
            table.to_excel(writer, sheet_name=name)
    return Document("ring.xlsx", packed.getvalue())


def read(net):
    return load_network(as_document(net))


def noted(network, *phrases):
    return any(all(phrase in note for phrase in phrases) for note in network.notes)


def flow_of(network, closed=None, demand_kva=None):
    buses = network.buses
    return solver_for(network).solve(
        network.branches.normally_closed if closed is None else closed,
        buses.load_kva - buses.generation_kva if demand_kva is None else demand_kva,
    )


def runpp_loss_kw(net):
    pp.runpp(net, numba=False, tolerance_mva=1e-9)
    tables = (net.res_line, net.res_trafo, net.res_trafo3w, net.res_impedance)
    return 1000 * sum(table.pl_mw.sum() for table in tables)


def assert_agrees(network, flow, net, uncounted_kw=0.0):
    """The loss to a hundredth of the 0.01 % that is promised, and every bus's voltage."""
    assert flow.loss_kw == pytest.approx(runpp_loss_kw(net) + uncounted_kw, rel=1e-6)
    live = net.bus.index[net.bus.in_service]
    ours = [network.buses.index[str(bus)] for bus in live]
    np.testing.assert_allclose(flow.voltage_pu[ours], net.res_bus.vm_pu[live], atol=1e-6)
