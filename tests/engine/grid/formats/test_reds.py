import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings

from tests.engine.grid.formats.network_samples import (
    REDS,
    check_mutant,
    is_the_sample,
    mutations,
    read,
)
from tieline.engine.core.errors import InputError

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

PER_UNIT = """.PU 1
.V_base 20
.S_base 10
.Feeder_node_ids 1
.Branch
1 1 2 0.01 0.02 0.12 0.03
2 2 3 0.03 0.015 0.04505 -0.009
3 2 7 0.02 0.01 0.08 0.025
.Tie switches
4 3 7 0.0625 0.03125
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        REDS,
        PER_UNIT,
        REDS.replace("Feeder_node", "Feder_node"),
        REDS.upper().replace(" ", "\t").replace("\n", "\t\r\n\r\n"),
        re.sub(r"(\d)\.(\d)", r"\1,\2", REDS).replace(" ", ";"),
        "North feeder\n" + REDS.replace("\n", " # checked\n"),
    ],
    ids=range(6),
)
def test_each_way_of_writing_a_file_gives_the_same_network(text, encoding):
    assert is_the_sample(read("net.pos", text, encoding))


def test_per_unit_values_need_no_voltage_but_say_what_was_assumed():
    network = read("net.pos", PER_UNIT.replace(".V_base 20\n", ""))
    assert is_the_sample(network)
    assert any("10 kV is assumed" in note for note in network.notes)


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        (".V_base 20.0\n", "", r"\.V_base is missing"),
        (".V_base 20.0", ".V_base 0", "line 2: .V_base cannot be 0"),
        (".V_base", ".Vbase", "Did you mean '.V_base'"),
        (".PU 0", ".PU 2", "line 1: give .PU 1"),
        (".Nodes 4", ".Nodes 4\n.Nodes 4", "line 8: .Nodes is given twice"),
        (".Feeder_node_ids 1\n", "", "Feeder_node_ids is missing"),
        ("4 3 7 2.5 1.25\n", "", "Branch_count says 4, but the file holds 3"),
        ("4 3 7", "4 3 8", "Nodes says 4, but the file holds 5"),
        ("4 3 7", "3 3 7", "branch '3' is listed more than once"),
        ("1200 300 S", "1200", "line 11: found 6"),
        ("1200", "1,200", "line 11: the comma in 1,200"),
        ("1200", "nan", "line 11: 'nan' is not a number"),
        ("1200", "1 200", "line 11: found 9"),
        ("300 S", "300 X", "line 11: 'X' should be S"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place(old, new, complaint):
    with pytest.raises(InputError, match=complaint):
        read("net.pos", REDS.replace(old, new))


def test_a_line_marked_ns_has_no_switch():
    network = read("net.pos", REDS.replace("300 S", "300 NS"))
    assert network.branches.switchable.tolist() == [False, True, True, True]


def test_coordinates_are_kept_only_if_they_fit_the_grid():
    assert read("net.pos", REDS).buses.position.tolist() == [[0, 1], [1, 1], [2, 0], [2, 2]]
    assert np.isnan(read("net.pos", REDS.replace("7 2 2", "7 9 2")).buses.position).all()


def test_a_file_cut_anywhere_is_refused_whole_or_said_to_be_cut():
    for length in range(len(REDS)):
        with suppress(InputError):
            network = read("cut.pos", REDS[:length])
            assert is_the_sample(network) or "cut short" in network.notes[0], length


@settings(max_examples=200)
@given(mutations)
def test_no_damage_gives_a_traceback(edits):
    check_mutant("net.pos", REDS, edits)
