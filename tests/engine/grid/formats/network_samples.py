"""One made-up feeder of four buses, in both text formats."""

import numpy as np
from hypothesis import strategies as st

from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.inspection import inspect_network

MATPOWER = """function mpc = sample
mpc.version = '2';
mpc.baseMVA = 10;
mpc.bus = [ % kW here, converted to MW below
\t1\t3\t0\t0\t0\t0\t1\t1\t0\t20\t1\t1.06\t0.94;
\t2\t1\t1200\t300\t0\t0\t1\t1\t0\t20\t1\t1.06\t0.94;
\t3\t1\t450.5\t-90\t0\t0\t1\t1\t0\t20\t1\t1.06\t0.94;
\t7\t1\t800\t250\t0\t0\t1\t1\t0\t20\t1\t1.06\t0.94;
];
mpc.gen = [
\t1\t0\t0\t10\t-10\t1\t100\t1\t10\t0;
];
mpc.branch = [ % ohms here, converted to p.u. below
\t1\t2\t0.4\t0.8\t0\t0\t0\t0\t0\t0\t1;
\t2\t3\t1.2\t0.6\t0\t0\t0\t0\t0\t0\t1;
\t2\t7\t0.8\t0.4\t0\t0\t0\t0\t0\t0\t1;
\t3\t7\t2.5\t1.25\t0\t0\t0\t0\t0\t0\t0;
];
define_constants;
ohms = mpc.bus(1, BASE_KV)^2 / mpc.baseMVA;
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / ohms;
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
"""

REDS = """.PU 0
.V_base 20.0
.S_base 10
.Branch_count 4
.Sectionalizing_count 3
.Tie_count 1
.Nodes 4
.Feeders 1
.Feeder_node_ids 1
.Branch Src_bus Rec_bus R X PL_kw QL_kvar S_NS
1 1 2 0.4 0.8 1200 300 S
2 2 3 1.2 0.6 450.5 -90 S
3 2 7 0.8 0.4 800 250 S
.Tie switches
4 3 7 2.5 1.25
.Node x_coord y_coord
.Grid_size 3 3
1 0 1
2 1 1
3 2 0
7 2 2
"""


def read(name, text, encoding="utf-8"):
    return load_network(Document(name, text.encode(encoding)))


def is_the_sample(network):
    impedance_ohm = [0.4 + 0.8j, 1.2 + 0.6j, 0.8 + 0.4j, 2.5 + 1.25j]
    return (
        network.buses.ids == ("1", "2", "3", "7")
        and network.branches.ids == ("1", "2", "3", "4")
        and network.open_ids(network.branches.normally_closed) == ["4"]
        and network.branches.to_bus.tolist() == [1, 2, 3, 3]
        and np.allclose(network.buses.load_kva, [0, 1200 + 300j, 450.5 - 90j, 800 + 250j])
        and np.allclose(network.branches.impedance_pu * 400, impedance_ohm)
    )


_DEBRIS = [
    *"()[]{};,:'\"%.-+*/^=~\n\t 019é",
    "",
    "...",
    "end",
    "NaN",
    "Inf",
    "1e99",
    "1e999",
    "1:1e9",
]
mutations = st.lists(
    st.tuples(st.integers(0, 2000), st.integers(0, 4), st.sampled_from(_DEBRIS)),
    min_size=1,
    max_size=3,
)


def mutated(text, edits):
    for place, length, debris in edits:
        place %= len(text)
        text = text[:place] + debris + text[place + length :]
    return text


def check_mutant(name, text, edits):
    check_damaged(Document(name, mutated(text, edits).encode()))


def check_damaged(document):
    """A damaged file gives one line that names it, or a network that can be studied."""
    try:
        network = load_network(document)
    except InputError as error:
        assert str(error).startswith(
            tuple(file.name for file in (document, *document.companions))
        ) and "\n" not in str(error)
    else:
        found = inspect_network(network)
        assert np.isfinite([found.load_kw, found.loss_kw or 0, found.min_voltage_pu or 0]).all()
