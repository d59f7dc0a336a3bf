"""Case files as people have them. The losses are MATPOWER's."""

import io
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import loadmat, savemat

from tests.engine.grid.formats.network_samples import check_damaged, read
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.inspection import inspect_network

CASES = Path(__file__).parent / "cases" / "matpower"
PLAIN = (CASES / "plain.m").read_text()
PLAIN_KW = pytest.approx(24.521, abs=5e-4)


@pytest.mark.parametrize(
    ("name", "loss_kw", "note"),
    [
        ("plain.m", 24.521, ""),
        ("plain.mat", 24.521, ""),
        ("padded.m", 24.521, ""),
        ("sized.m", 24.521, ""),
        ("clc_first.m", 24.521, "cannot change the network: 'clc'"),
        ("noref.m", 24.521, "the first PV bus is the source"),
        ("stale.m", 24.521, "commented out"),
        ("twin.m", 57.605, "stay closed: 1, 2"),
    ],
)
def test_each_case_gives_matpowers_loss(name, loss_kw, note):
    found = inspect_network(load_network(str(CASES / name)))
    assert found.loss_kw == pytest.approx(loss_kw, abs=5e-4) and found.radial
    assert note in " ".join(found.notes)


@pytest.mark.parametrize(
    "statement",
    [
        "close all; format long g; warning('off', 'all'); tic",
        "fprintf('%d buses; done\\n', size(mpc.bus, 1));",
        "[nb, nc] = size(mpc.bus); total = sum(mpc.bus(:, 3));",
        "results = runpf(mpc, mpoption('verbose', 0)); results.bus(1, 3) = 9;",
        "savecase('copy', mpc)",
        "mpc.bus",
        "mpc.gencost = kron(ones(1, 1), [2 0 0 3 0 20 0]); mpc.extra.who{1} = 'me';",
        "for k = 1:3\n if k > 1, disp(k); else, n(k) = mpc.bus(end, 1); end\nend",
        "if nargout == 0\n disp(mpc')\nend",
        "mpc.gen(:, 11:21) = 0;",
        "mpc.branch = [mpc.branch zeros(size(mpc.branch, 1), 4)];",
        "mpc.bus(:, 12:13) = repmat([1.1 0.9], length(mpc.bus(:, 1)), 1);",
        "mpc.branch(end + 1, :) = mpc.branch(1, :); mpc.branch(1, :) = [];",
        "x = 1; clear x",
        "return\nmpc.baseMVA = 1;",
        "end\nfunction y = helper(x)\nmpc.baseMVA = 1;\nend",
    ],
    ids=lambda text: text[:25],
)
def test_a_statement_that_leaves_the_network_alone_is_no_obstacle(statement):
    assert inspect_network(read("case.m", f"{PLAIN}\n{statement}\n")).loss_kw == PLAIN_KW


@pytest.mark.parametrize("start", ["clc; clear all;\n{0}\n{1}", "{0}\nclear\nmpc = struct();\n{1}"])
def test_a_file_may_begin_by_clearing_up(start):
    assert inspect_network(read("case.m", start.format(*PLAIN.split("\n", 1)))).loss_kw == PLAIN_KW


@pytest.mark.parametrize(
    "statement",
    [
        "k = 2; k = mystery(); mpc.bus(:, 3) = k * mpc.bus(:, 3);",
        "pi = mystery(); mpc.baseMVA = pi;",
        "s.k = 2; s = mystery(); mpc.baseMVA = s.k;",
        "k = 1; for n = 1:3, k = 2 * k; end; mpc.baseMVA = k;",
        "for n = 1:3\n mpc.bus(n, 3) = 0;\nend",
        "if true mpc.baseMVA = 1; end",
        "if mystery(), return; end\nmpc.baseMVA = 1;",
        "[mpc, info] = mystery(mpc);",
        "mpc.('baseMVA') = 1;",
        "mpc.baseMVA *= 2;",
        "add_more_loads",
        "load other.mat",
        "clear mpc",
        "x = [1 2\nmpc.baseMVA = 1;",
    ],
    ids=lambda text: text[:25],
)
def test_a_statement_that_may_change_the_network_is_never_skipped(statement):
    with pytest.raises(InputError, match=r"case\.m"):
        read("case.m", f"{PLAIN}\n{statement}\n")


def test_the_first_pv_bus_stands_in_for_a_reference_whose_generator_is_off():
    text = PLAIN + "mpc.bus(2:3, 2) = 2; mpc.gen = [1 0 0 0 0 1 1 0; 3 0 0 0 0 1.02 1 1];"
    network = read("case.m", text)
    assert network.sources.bus.tolist() == [2] and not network.has_pv_buses


def tables():
    case = loadmat(CASES / "plain.mat", simplify_cells=True)["mpc"]
    return {name: np.atleast_2d(case[name]) for name in ("baseMVA", "bus", "gen", "branch")}


def saved(variables, **options):
    packed = io.BytesIO()
    savemat(packed, variables, **options)
    return packed.getvalue()


def named_case():
    names = np.array([["Süd"], ["B"], ["C"]], dtype=object)
    return tables() | {"bus_name": names, "order": {"inner": 1}, "baseMVA": np.uint8(10)}


@pytest.mark.parametrize("compressed", [False, True])
def test_a_mat_file_holds_a_struct_of_any_name_or_the_tables_alone(compressed):
    for variables in ({"grid": named_case(), "other": "text"}, named_case()):
        network = load_network(Document("case.mat", saved(variables, do_compression=compressed)))
        assert inspect_network(network).loss_kw == PLAIN_KW
        assert network.buses.names == ("Süd", "B", "C")


def test_a_mat_file_that_is_no_case_says_why():
    header, packer = saved({})[:128], zlib.compressobj(1)
    zeros = b"".join(packer.compress(bytes(10**7)) for _ in range(21)) + packer.flush()
    for data, complaint in (
        (saved(tables(), format="4"), "-v7"),
        (saved({"a": tables(), "b": tables()}), "2 cases"),
        (saved({"x": 1}), "mpc.bus is missing"),
        (saved({"mpc": tables()})[:-9], "cut short"),
        (header + struct.pack("<II", 15, len(zeros)) + zeros, "limit"),
    ):
        with pytest.raises(InputError, match=complaint):
            load_network(Document("case.mat", data))


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(124, 2000), st.integers(0, 255)), min_size=1, max_size=4))
def test_no_damage_to_a_mat_file_gives_a_traceback(edits):
    data = bytearray(saved({"mpc": named_case()}))
    for place, byte in edits:
        data[place % len(data)] = byte
    check_damaged(Document("case.mat", bytes(data)))
