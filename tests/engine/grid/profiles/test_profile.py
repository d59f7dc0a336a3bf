from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.profiles.load_profile import read_profile

NETWORK = load_network("33b1f")
BASE = NETWORK.buses.load_kva
TWO, THREE = NETWORK.buses.index["2"], NETWORK.buses.index["3"]


def read(text, network=NETWORK):
    return read_profile(Document("load.csv", text.encode()), network)


def loads(profile):
    return np.array([profile.load_kva(number + 1) for number in range(profile.rounds)])


def named(*names):
    padded = names + ("",) * (len(BASE) - len(names))
    return replace(NETWORK, buses=replace(NETWORK.buses, names=padded))


@pytest.mark.parametrize(
    "text",
    [
        "0.5\n1.2",
        "multiplier\n0,5\n1,2",
        "load (%)\n50\n120",
        "load\n50 %\n120 %",
        "Total (MW)\n1.8575\n4.458",
        "time,kWh\n00:00,928.75\n00:30,2229",
        "Demand in MW\ntime,load\n00:00,1.8575\n00:30,4.458",
        ",0\n0,0.5\n1,1.2",
        "time;G0-A_qload;G0-A_pload\n00:00;0.1;0.5\n00:15;0.1;1.2",
        "time,load,remark\n00:00,0.5,\n00:15,1.2,estimated",
    ],
)
def test_one_column_scales_every_bus(text):
    profile = read(text)
    assert loads(profile) == pytest.approx(np.outer([0.5, 1.2], BASE))
    assert profile.peak_kva == pytest.approx(1.2 * np.abs(BASE))
    assert np.array_equal(profile.load_kva(3), profile.load_kva(1))


@pytest.mark.parametrize(
    "text",
    [
        "2,3\n50,180\n200,45",
        "3,2\n180,50\n45,200",
        "Bus 2 [MW],bus_03 (kW)\n0.05,180\n0.2,45",
        "2 (pu),3 %\n0.5,200\n2,50",
        "hour,2,3\nh,MW,kW\n0,0.05,180\n1,0.2,45",
        "BAKERY,=1+1\n50,180\n200,45",
        "2,2 kV,3,outdoors °C\n50,1,180,20\n200,1,45,x",
    ],
)
def test_a_column_sets_its_bus_at_its_power_factor_and_others_keep_their_load(text):
    profile = read(text, named("", "Bakery", "=1+1"))
    expected = np.array([BASE, BASE])
    expected[:, [TWO, THREE]] *= [[0.5, 2], [2, 0.5]]
    assert loads(profile) == pytest.approx(expected)
    assert profile.peak_kva == pytest.approx(np.abs(expected).max(axis=0))


def test_a_bus_with_no_base_load_takes_active_power_alone():
    assert read("1 kW\n40").load_kva(1)[NETWORK.buses.index["1"]] == 40


def test_a_unit_in_a_buss_name_is_not_the_columns_unit():
    profile = read("Main St W,Solar 5 MW\n50,60", named("", "Main St W", "Solar 5 MW"))
    assert profile.load_kva(1)[[TWO, THREE]].real == pytest.approx([50, 60])


def test_gaps_are_filled_and_they_and_unmatched_columns_are_named():
    profile = read("time,2,99\n06:00,10,1\n06:15,,1\n06:30,30,1\n07:15,60,1\n")
    assert loads(profile)[:, TWO].real == pytest.approx([10, 20, 30, 40, 50, 60])
    assert (profile.round_s, profile.start_hour) == (900, 6)
    notes = " ".join(profile.notes)
    for part in ("'99'", "1 empty cell", "row 3, column B", "2 missing rounds", "before row 5"):
        assert part in notes


def test_headings_are_names_when_that_accounts_for_more_of_them():
    profile = read("0,1,2\n0,20,30\n0,20,30", named("0", "1", "2"))
    assert profile.load_kva(1)[:3].real == pytest.approx([0, 20, 30])
    assert "read as names" in " ".join(profile.notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("load\n3000\n3500", "too large to be multipliers"),
        ("bus 99\n1\n2", r"no column \('bus 99'\) is named for a bus"),
        ("1.5,2.5\n3.5,4.5", "have no header"),
        ("2,bus 2\n50,60", "columns A and B are both for bus 2"),
        ("Mill,3\n50,60", "could be any of buses 1, 2"),
        ("2,3\n0.1,0.09", "ambiguous.*--profile-unit"),
        ("2 kWh\n50", "Add a column of times"),
        ("2 kVA\n50", "is in kVA"),
        ("2,3\n50,60\n,60\n,60", "most of column A is empty"),
        ("time;G0-A_pload;H0-A_pload\n00:00;0.5;0.5", "SimBench's load classes"),
    ],
)
def test_a_profile_that_could_be_misread_is_refused_with_what_to_do(text, message):
    with pytest.raises(InputError, match=f"^load.csv: .*{message}"):
        read(text, named("Mill", "Mill"))


def test_the_last_profiles_are_kept():
    assert read("0.7\n0.8") is read("0.7\n0.8")


def test_simbenchs_own_table_drives_each_class_of_load_through_a_clock_change():
    import pandas as pd

    folder = Path(find_spec("simbench").origin).parent / "networks"
    with (folder / "1-complete_data-mixed-all-0-sw" / "LoadProfile.csv").open() as file:
        header, *days = (line for line in file if line.startswith(("time", "27.03.", "28.03.")))
    table = pd.DataFrame([line.split(";") for line in days], columns=header.split(";"))
    network = replace(NETWORK, load_classes={"G0-A": 0.25 * BASE, "H0-A": 0.75 * BASE})

    def mixed(part):
        return 0.25 * table[f"G0-A_{part}"].astype(float) + 0.75 * table[f"H0-A_{part}"].astype(
            float
        )

    profile = read(header + "".join(days), network)
    assert (profile.rounds, profile.round_s) == (2 * 96 - 4, 900)
    expected = np.outer(mixed("pload"), BASE.real) + 1j * np.outer(mixed("qload"), BASE.imag)
    assert loads(profile) == pytest.approx(expected)


PIECES = (
    *(
        "time",
        "2",
        "3",
        "kW",
        "MW",
        "%",
        "0.5",
        "1,5",
        "1.234",
        "-7",
        "1e400",
        "nan",
        "Total",
        "hour",
    ),
    *("00:15", "00:30", "2024-01-02", "1/2/24", "45000", '"', " ", "sep=", "x", "(", "٣", "\0"),
    *",,,;;\t\n\n\n\n",
)


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join))
@pytest.mark.filterwarnings("error")
def test_any_text_gives_finite_loads_or_one_clear_message(text):
    try:
        profile = read(text)
    except InputError as error:
        assert str(error).startswith("load.csv: ")
        assert "\n" not in str(error)
    else:
        assert np.isfinite(loads(profile)).all()
