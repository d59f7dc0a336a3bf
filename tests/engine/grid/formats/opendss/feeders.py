"""Small feeders written for these tests, and OpenDSS's own answers for them."""

import numpy as np
import pytest

from tieline.engine.files.documents import Document
from tieline.engine.grid.flow.opendss.context import new_context
from tieline.engine.grid.flow.registry import solver_for
from tieline.engine.grid.formats.opendss.reader import read_opendss

TRUNK = """\
new circuit.small basekv=12.47 bus1=s pu=1.02 mvasc3=2000 mvasc1=2100
new linecode.three nphases=3 r1=0.3 x1=0.6 r0=0.7 x0=1.8 units=km normamps=300
new linecode.one nphases=1 rmatrix=[1.2] xmatrix=[0.9] units=km
new line.head s h switch=y
new line.a h a three 3
new load.a bus1=a kv=12.47 kw=900 kvar=300
"""
BASES = "set voltagebases=[12.47 4.8 0.48 0.207846]\ncalcv\n"
# A three-phase loop, and a loop of laterals that passes through the three-phase switch `main`.
LOOPS = (
    TRUNK
    + """\
new line.main a b switch=y
new line.b b c three 4
new line.far h d three 9
new line.tie d c switch=y enabled=no
new load.c bus1=c kv=12.47 kw=1500 kvar=500
new line.tap c.2 e.2 phases=1 switch=y
new line.e e.2 f.2 one 6
new load.f bus1=f.2 phases=1 kv=7.2 kw=400 kvar=100
new line.lateral a.2 f.2 phases=1 switch=y
open line.lateral 1
"""
    + BASES
)


def network_of(text):
    """With no child process, which takes most of a second to start."""
    return read_opendss(Document("small.dss", text.encode()), is_ours=True)


def state(network, *open_ids):
    return ~np.isin(network.branches.ids, open_ids)


def flow_of(network, closed=None, extra_kva=0):
    closed = network.branches.normally_closed if closed is None else closed
    demand_kva = network.buses.load_kva - network.buses.generation_kva + extra_kva
    return solver_for(network).solve(closed, demand_kva)


def own_answer(text):
    """The loss, and the lowest and highest voltage to ground, with no filter and no freezing."""
    context = new_context()
    for line in (*text.splitlines(), "set tolerance=1e-8 maxiterations=100", "solve"):
        context.Text.Command = line
    circuit = context.ActiveCircuit
    answer = circuit.Losses[0] / 1000, circuit.AllBusVmagPu.min(), circuit.AllBusVmagPu.max()
    context.ClearAll()
    return pytest.approx(answer, rel=2e-5)


def answer_of(flow):
    return flow.loss_kw, np.nanmin(flow.lowest_pu), np.nanmax(flow.highest_pu)
