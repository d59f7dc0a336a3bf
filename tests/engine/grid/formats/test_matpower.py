from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings

from tests.engine.grid.formats.network_samples import (
    MATPOWER,
    check_mutant,
    is_the_sample,
    mutated,
    mutations,
    read,
)
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.matpower.matlab_statements import interpret

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def case(after=""):
    return read("case.m", MATPOWER + after + "\n")


def noted(network, words):
    return any(words in note for note in network.notes)


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("135/sqrt(9)", [[45]]),
        ("[1 -2]", [[1, -2]]),
        ("[1 2 -3 4 - 5 6/2]", [[1, 2, -3, -1, 3]]),
        ("[1 - 2]", [[-1]]),
        ("[1-2, 3]", [[-1, 3]]),
        ("[50/2 -50/2 (1 -2)]", [[25, -25, -1]]),
        ("[pi*0 (2)]", [[0, 2]]),
        ("-2^2", [[-4]]),
        ("2^-1", [[0.5]]),
        ("2^3^2", [[64]]),
        ("8/2/2 - 1 - 1", [[0]]),
        ("1./[2 4]", [[0.5, 0.25]]),
        ("[1 2]'", [[1], [2]]),
        ("[1 2 ... more\n 3 % a ] in a comment\n 4 5 6;]", [[1, 2, 3], [4, 5, 6]]),
        ("[1,2;3,4,\n]", [[1, 2], [3, 4]]),
        ("[a; 7 8 9]", [[1, 2, 3], [4, 5, 6], [7, 8, 9]]),
        ("a(end, 2:end)", [[5, 6]]),
        ("a(:, [3 1])", [[3, 1], [6, 4]]),
        ("[v(2) v(end - 2)]", [[8, 7]]),
        ("5:-2:1", [[5, 3, 1]]),
        ("[.5 5. 1E+1 -Inf]", [[0.5, 5, 10, -np.inf]]),
    ],
)
def test_expressions_mean_what_they_do_in_matlab(expression, value):
    text = f"a = [1 2 3; 4 5 6]; v = [7 8 9];\nx = {expression};"
    assert interpret(Document("x.m", text.encode())).variables["x"].tolist() == value


def test_index_functions_give_columns_in_matpowers_order():
    text = b"[~,~,R,~,~,~,~,~,~,~,~,PF,~,~,~,~,~,ANGMIN] = idx_brch;"
    variables = interpret(Document("x.m", text)).variables
    assert [variables[name].item() for name in ("R", "PF", "ANGMIN")] == [3, 14, 12]


@pytest.mark.parametrize(
    "text",
    [
        MATPOWER,
        MATPOWER.replace(";\n\t", "\n\t"),
        MATPOWER.replace("\n\t", "\n").replace("\t", ", "),
        MATPOWER.replace("\n\t", "\n").replace("\t", ","),
        MATPOWER.replace("\t1.06", " ...\n 1.06"),
        MATPOWER.replace("\t20\t", "\t40/sqrt(4)\t").replace("= 10;", "= 50/3;"),
        MATPOWER.replace("mpc", "grid").replace("\n", "\r\n") + "end",
        MATPOWER.replace("mpc.", "").replace("mpc", "[baseMVA, bus, gen, branch]"),
        MATPOWER.replace("\t", "\u00a0").replace("-", "\u2212"),
        MATPOWER + "%{\nmpc.bus(:, PD) = 0;\n%}\n",
        MATPOWER + "copy = mpc.bus; copy(:, PD) = 0;",
    ],
    ids=range(11),
)
def test_each_way_of_writing_a_case_gives_the_same_network(text):
    assert is_the_sample(read("case.m", text))


@pytest.mark.parametrize(
    ("statement", "complaint"),
    [
        ("system('echo hello');", "not understood"),
        ("x = eval('1');", "'eval' is neither set"),
        ("mpc = scale_load(2, mpc);", "not understood"),
        ("if 1, mpc.baseMVA = 1; end", "not understood"),
        ("for k = 1:3", "not understood"),
        ("mpc.gen = 3 4;", "not understood"),
        ("mpc.gen = [2i];", "not understood"),
        ("mpc.bus(1, PD) = mpc.bus(9, PD);", "index 9"),
        ("mpc.bus(2, 1:2) = [];", "whole rows"),
        ("mpc.bus(2, :) = [1 2];", "differ in size"),
        ("mpc.gen = mpc.bus * mpc.bus;", "matrix algebra"),
        ("mpc.gen = 'a' + 1;", "text where a number"),
        ("mpc.gen = [0,5 1];", "comma inside a number"),
        ("mpc.gen = [1 2; 3];", "this row has 1"),
        ("mpc.gen = 1:1e12;", "limit"),
        ("mpc.gen = (1:1e5) + (1:1e5)';", "limit"),
        ("mpc.gen = " + "(" * 500, "deep"),
    ],
    ids=lambda text: text[:25],
)
def test_a_statement_that_is_not_understood_is_refused_by_line(statement, complaint):
    with pytest.raises(InputError, match=rf"case\.m, line 23: .*{complaint}"):
        case(statement)


@pytest.mark.parametrize(
    ("statement", "complaint"),
    [
        ("mpc.branch(2, T_BUS) = 5;", "branch, row 2: bus 5 is not in"),
        ("mpc.bus(4, BUS_I) = 3;", "bus, row 4: this bus id is listed above"),
        ("mpc.bus(2, PD) = NaN;", "row 2: PD is not a number"),
        ("mpc.bus(2, PD) = Inf;", "bus '2' has a load"),
        ("mpc.bus(1, BUS_TYPE) = PQ;", "no source"),
        ("mpc.branch = mpc.branch(:, 1:5);", "has 5 columns"),
        ("mpc.baseMVA = 0;", "baseMVA"),
    ],
)
def test_a_faulty_table_is_refused_with_its_place(statement, complaint):
    with pytest.raises(InputError, match=complaint):
        case(statement)


def test_a_file_cut_anywhere_is_refused_or_whole():
    for length in range(len(MATPOWER)):
        with suppress(InputError):
            assert is_the_sample(read("cut.m", MATPOWER[:length])), length


def test_a_power_factor_conversion_must_be_whole():
    text = MATPOWER.replace("kW here", "kVA at 0.8 power factor")
    for statement in (
        "mpc.bus(:, QD) = mpc.bus(:, PD) * 0.6;",
        "mpc.bus(:, PD) = mpc.bus(:, PD) * 0.8;",
    ):
        with pytest.raises(InputError, match="converted below"):
            read("cut.m", text)
        text += statement
    assert read("whole.m", text).buses.load_kva[1] == pytest.approx(960 + 720j)


def test_conversions_and_unused_fields_are_noted():
    network = case("mpc.dcline = [1 2 1];")
    assert (
        noted(network, "kVA) to MW")
        and noted(network, "ohms to per-unit")
        and noted(network, "dcline")
    )


def test_kilowatts_taken_for_megawatts_are_pointed_out():
    assert noted(case("mpc.bus(:, PD) = mpc.bus(:, PD) * 1e3;"), "implausible")
    assert not noted(case(), "implausible")


def test_a_missing_base_voltage_is_assumed():
    network = case("mpc.bus(:, BASE_KV) = 0;")
    assert is_the_sample(network) and noted(network, "10 kV is assumed")


def test_placeholder_ratings_raise_no_alarms_and_real_ones_are_kept():
    assert np.isnan(case().branches.rating_a).all()
    assert np.isnan(case("mpc.branch(:, RATE_A) = 100;").branches.rating_a).all()
    assert case("mpc.branch(:, RATE_A) = 3;").branches.rating_a == pytest.approx(86.6025)


def test_pinned_voltage_limits_give_way_to_the_usual_ones():
    buses = case("mpc.bus(2, [VMAX VMIN]) = 1;").buses
    assert set(buses.min_voltage_pu) == {0.94} and set(buses.max_voltage_pu) == {1.06}


def test_taps_shifts_and_shunts_move_to_the_common_base():
    network = case("mpc.branch(1, [BR_B TAP SHIFT]) = [0.02 1.05 30]; mpc.bus(2, BS) = 0.3;")
    assert network.branches.kinds == ("transformer", "line", "line", "line")
    assert network.branches.ratio[0] == pytest.approx(1.05 * np.exp(1j * np.pi / 6))
    assert network.branches.shunt_pu[0] == pytest.approx(0.2j)
    assert network.buses.shunt_pu[1] == pytest.approx(0.3j)


def test_generators_count_by_their_bus_type_and_status():
    network = case(
        "mpc.bus(4, BUS_TYPE) = PV; mpc.gen = [1 9 9 0 0 1.03 1 1; 2 0.2 0.1 0 0 1 1 1;"
        "3 5 5 0 0 1 1 0; 7 0.4 0.3 0 0 1.01 1 1];"
    )
    assert network.sources.voltage_pu == pytest.approx([1.03])
    assert network.buses.generation_kva == pytest.approx([0, 200 + 100j, 0, 400])
    np.testing.assert_array_equal(network.buses.held_voltage_pu, [np.nan] * 3 + [1.01])
    assert noted(network, "out of service") and noted(network, "Generators hold the voltage")


def test_an_isolated_bus_stays_out():
    network = case("mpc.bus(4, BUS_TYPE) = NONE;")
    assert network.branches.switchable.tolist() == [True, True, False, False]
    assert network.open_ids(network.branches.normally_closed) == ["3", "4"]
    assert network.buses.load_kva[3] == 0


def test_names_stay_text():
    network = case("mpc.bus_name = {\n'=1+1';\n'<b>x</b>'; 'it''s 5%'\n\"d\" };")
    assert network.buses.names == ("=1+1", "<b>x</b>", "it's 5%", "d")


@settings(max_examples=200)
@given(mutations)
def test_no_damage_gives_a_traceback(edits):
    check_mutant("case.m", MATPOWER, edits)


@settings(max_examples=200)
@given(mutations)
def test_no_damage_to_the_statements_gives_a_traceback(edits):
    statements = """clc; clear x; n = size(mpc.bus, 1); [a, b] = foo('it''s', {1, 2});
for k = 1:n, if k > 1, disp(k); end; end
mpc.gen(:, 11:21) = zeros(1, 11); mpc.branch(end, :) = []; mpc.bus(:, 7) = repmat(1, n, 1);
"""
    check_mutant("case.m", MATPOWER + mutated(statements, edits), [])
