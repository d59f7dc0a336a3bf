"""Too many buses are refused by counting, before the rows are read.

Each file has a fault in its first rows, which reading would have reported instead.
"""

import io

import numpy as np
import pytest
from scipy.io import savemat

from tieline.engine.core.errors import InputError
from tieline.engine.core.limits import MAX_BUSES
from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.registry import load_network

IDS = range(1, MAX_BUSES + 2)


def matlab():
    return Document("a.m", ("mpc.bus = [\n1 2;\n" + "1 2 3;\n" * MAX_BUSES + "];").encode())


def mat():
    packed = io.BytesIO()
    savemat(packed, {"bus": np.zeros((len(IDS), 13), "u1"), "gen": [], "branch": []})
    return Document("a.mat", packed.getvalue())


def reds():
    rows = "".join(f"{bus} {bus} {bus + 1} 1 1\n" for bus in IDS[:-1])
    return Document("a.pos", f".Branch\n{rows}".encode())


def tables():
    lines = Document("lines.csv", b"From,To,R,X\n")
    rows = "".join(f"{bus},11,stray\n" for bus in IDS)
    return Document("buses.csv", f"Bus,kV\n{rows}".encode(), companions=(lines,))


@pytest.mark.parametrize("make", [matlab, mat, reds, tables])
def test_one_bus_too_many_is_refused(make):
    with pytest.raises(InputError, match="more than 200,000 buses"):
        load_network(make())
