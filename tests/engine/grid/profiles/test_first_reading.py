"""Tables that release 1.0.0 took. The figures that are kept are the ones that it gave on 33b1f."""

import pytest

from tests.engine.grid.profiles.test_kinds import lines, read, timed, totals
from tieline.engine import run
from tieline.engine.files.tables.choices import InDoubt

SHAPE, SHAPE_KW = ("0.6", "0.8", "0.9"), [2229, 2972, 3343.5]
TOTAL, TOTAL_KW = ("2200", "2800", "3300"), [2200, 2800, 3300]
BUS_18, BUS_18_KW = ("60.5", "80", "95"), [3685.5, 3705, 3720]
THREE, FIRST_TWO_KW = ("90,80,50", "95.5,85,55", "99,88,60"), [3695, 3705.5, 3712]


def beside(values, cell):
    return [f"{value},{cell}" for value in values]


KEPT = [
    *((f"{name}\n1.6\n2", [5944, 7430]) for name in ("load", "Summer (A)", "Cost centre")),
    *((lines(name, SHAPE), SHAPE_KW) for name in ("GW Rail", "Percent Works")),
    *(
        (lines(heading, TOTAL), TOTAL_KW)
        for heading in (
            "Reactive plant (kW)",
            "Load x10 (kW)",
            "load (per unit of 5 MW) (kW)",
            "all buses 1 (kW)",
        )
    ),
    *((lines(f"2,3,{odd}", THREE), FIRST_TWO_KW) for odd in ("P2", "load 4", "P4", "4 (A)")),
    (timed("GW Rail\ntime,load", *SHAPE), SHAPE_KW),
    (timed("Bus,18\ntime,load", *SHAPE), SHAPE_KW),
    (timed("Bus,18\ntime,multiplier", *SHAPE), SHAPE_KW),
    (timed("Bus,18\ntime,load (kW)", *TOTAL), TOTAL_KW),
    (timed("Bus,18\ntime,2,3,rest", *THREE), FIRST_TWO_KW),
    (timed("Bus,7\ntime,18 (kW)", *BUS_18), BUS_18_KW),
    (timed("Site,18\ntime,kW", *BUS_18), BUS_18_KW),
    (timed("Unit,MW\ntime,load (kW)", *TOTAL), TOTAL_KW),
    (timed("time,18,unit", *beside(BUS_18, "flat")), BUS_18_KW),
    (timed("time,18 (kW),unit", *beside(BUS_18, "A")), BUS_18_KW),
]


@pytest.mark.parametrize(("text", "released_kw"), KEPT)
def test_a_doubt_refuses_the_file_alone_and_is_a_note_in_a_saved_study(text, released_kw):
    with pytest.raises(InDoubt, match="--profile-") as refusal:
        read(text)
    profile = read(text, as_first_read=True)
    assert totals(profile) == pytest.approx(released_kw)
    assert "Check this reading" in profile.notes[1]
    assert profile.notes[1].endswith(str(refusal.value).removeprefix("load.csv: "))


@pytest.mark.parametrize(
    "text",
    [
        timed("time,18,unit", *beside(BUS_18, "A")),
        "LoadMW\n8\n9\n7000\n8000",
        "LoadGW\n0.6\n0.8",
        lines("Bus 18 load", SHAPE),
        lines("time,site,load", [f"{h}:00,{site},0.8" for site in ("N", "S") for h in range(24)]),
    ],
    ids=["amps as kW", "MW too large", "GW as multipliers", "one bus as all", "two sites as days"],
)
def test_a_wrong_reading_is_not_kept_and_the_message_names_the_choice(text):
    with pytest.raises(InDoubt, match="--profile-"):
        read(text, as_first_read=True)


@pytest.mark.parametrize(
    ("text", "right_kw"),
    [
        (timed("time,18,unit", *beside(SHAPE, "MW")), [4225, 4425, 4525]),
        (timed("Bus,18\ntime,load (kW)", *BUS_18), BUS_18_KW),
        (lines("2,3,Bus 4 load", THREE), [3625, 3640.5, 3652]),
        (
            lines("time,kW", [f"2024-01-14 0{h}:00,{2000 + 100 * h}" for h in (0, 1, 3, 4)]),
            [2000, 2100, 2200, 2300, 2400],
        ),
    ],
    ids=["column of units", "one bus as all", "a bus left out", "January's clock change"],
)
def test_a_table_that_is_not_in_doubt_reads_the_same_in_a_saved_study(text, right_kw):
    alone, saved = read(text), read(text, as_first_read=True)
    assert totals(saved) == pytest.approx(right_kw)
    assert saved.notes == alone.notes


@pytest.mark.parametrize(
    ("text", "choice", "first_kw"),
    [
        (lines("2,3,load 4", THREE), {"headings": "bus"}, 3625),
        (timed("Bus,18\ntime,multiplier", *SHAPE), {"headings": "bus"}, 3679),
        (timed("Site,18\ntime,pu", *SHAPE), {"column": "B"}, 2229),
        (lines("Percent Works", SHAPE), {"unit": "pu"}, 2229),
        (lines("Percent Works", SHAPE), {"unit": "%"}, 22.29),
    ],
)
def test_the_choice_that_a_message_names_settles_its_doubt(text, choice, first_kw):
    assert totals(read(text, **choice))[0] == pytest.approx(first_kw)


def test_a_study_file_gets_the_kept_reading(tmp_path):
    losses = []
    for heading in ("GW Rail", "multiplier"):
        (tmp_path / "loads.csv").write_text(lines(heading, SHAPE), "utf-8")
        study = (
            'format = 1\nproblem = "reconfiguration"\nnetwork = "33b1f"\nprofile = "loads.csv"\n'
        )
        (tmp_path / "study.toml").write_text(study, "utf-8")
        losses.append(run(tmp_path / "study.toml").figures["osga"]["energy_loss_kwh"])
    assert losses[0] == losses[1] > 0
