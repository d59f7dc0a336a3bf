"""Small files, each of a kind that people have. The losses are pandapower's."""

import json
from pathlib import Path

import pytest

from tieline.app.cli.main import main
from tieline.engine import run
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import read_document
from tieline.engine.files.tables.choices import ColumnChoice
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import load_scenario, save_scenario
from tieline.engine.simulation.session import Session

CASES = Path(__file__).parent / "cases"
IN_MW = [2200, 2800, 3300]


def ran(name, **keys):
    return run(network="33b1f", algorithm="fixed", profile=CASES / f"{name}.csv", **keys)


def first(result, column, count=3):
    return result.arrays["fixed"][column][:count]


@pytest.mark.parametrize(
    ("name", "load_kw", "note"),
    [
        ("unit-in-name", IN_MW, "read as MW for the whole network; the peak is 3,300 kW, 0.89 of"),
        ("unit-mid-heading", IN_MW, "read as MW"),
        ("unit-in-title", IN_MW, "read as MW"),
        ("beside-temperature", IN_MW, "'Temperature (°C)'"),
        ("unit-column", [3547, 3611, 3671], "read as kWh"),
        ("date-and-period", [3001, 3002], "periods of 30 min"),
        ("days-out-of-order", [3100, 3101], "sorted"),
        ("step-changes", [3715] * 23, "the shortest, 15 min"),
        ("prefixed-ids", [3775, 3795], "for 2 buses"),
        ("two-header-rows", [3775, 3795], "MW and Mvar"),
        ("long-form", [3375, 3475, 3575], "2 series"),
        ("row-a-day", [1857.5, 1931.8], "Each row is one day"),
    ],
)
def test_the_load_is_right_and_the_notes_say_how_it_was_read(name, load_kw, note):
    result = ran(name)
    assert first(result, "load_kw", len(load_kw)) == pytest.approx(load_kw)
    assert note in " ".join(result.notes)


@pytest.mark.parametrize(
    ("name", "rounds", "minutes"),
    [("date-and-period", 96, 30), ("step-changes", 23, 15), ("row-a-day", 48, 60)],
)
def test_the_times_set_the_rounds(name, rounds, minutes):
    study = Scenario(
        network="33b1f", algorithm="fixed", profile=read_document(CASES / f"{name}.csv")
    )
    setup = Session(study).run().setup
    assert (setup.rounds, setup.round_s) == (rounds, 60 * minutes)


def test_the_losses_are_right():
    assert first(ran("reactive"), "loss_kw") == pytest.approx(264.291, abs=1e-3)
    assert first(ran("net-export"), "loss_kw") == pytest.approx(121.378, abs=1e-3)
    lost_kwh = ran("year-month-day").figures["fixed"]["energy_loss_kwh"]
    assert lost_kwh == pytest.approx(810.709, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "message", "keys", "load_kw"),
    [
        ("bus-multipliers", "ambiguous.*--profile-unit pu", {"profile_unit": "pu"}, [2229]),
        ("national", "64,000,000 kW.*--profile-peak", {"profile_peak_kw": 4000}, [3e3, 3500, 4e3]),
        (
            "forecast-and-actual",
            r"'Forecast \(MW\)', 'Actual \(MW\)'.*--profile-column",
            {"profile_column": "Actual (MW)"},
            IN_MW,
        ),
    ],
)
def test_a_doubt_is_refused_until_a_key_or_its_flag_settles_it(
    name, message, keys, load_kw, capsys
):
    with pytest.raises(InputError, match=message):
        ran(name)
    result = ran(name, **keys)
    assert first(result, "load_kw", len(load_kw)) == pytest.approx(load_kw)

    ((key, value),) = keys.items()
    command = [
        *["run", "--json", "--network", "33b1f", "--algorithm", "fixed", "--profile"],
        f"{CASES / name}.csv",
    ]
    assert main(command) == 2
    assert main([*command, "--" + key.removesuffix("_kw").replace("_", "-"), str(value)]) == 0
    printed = json.loads(capsys.readouterr().out)["algorithms"]["fixed"]
    assert printed["energy_loss_kwh"] == pytest.approx(result.figures["fixed"]["energy_loss_kwh"])


def test_choices_are_saved_with_the_study_and_do_not_carry_over_to_another_file(tmp_path):
    study = Scenario(
        network="33b1f",
        algorithm="fixed",
        profile=read_document(CASES / "forecast-and-actual.csv"),
        profile_roles=(ColumnChoice("Actual (MW)", "total"),),
        profile_peak_kw=1650.0,
    )
    save_scenario(study, path := tmp_path / "study.toml")
    assert load_scenario(path) == study
    assert first(run(path), "load_kw") == pytest.approx([1100, 1400, 1650])
    assert first(run(path, profile=CASES / "unit-in-name.csv"), "load_kw") == pytest.approx(IN_MW)


def test_a_study_of_the_first_release_opens_through_a_mild_doubt_but_no_worse(tmp_path):
    (tmp_path / "stress.csv").write_text("load\n1.6\n2\n")
    study = "format = 1\nnetwork = '33b1f'\nalgorithm = 'fixed'\nprofile = '{}'\n"
    (path := tmp_path / "study.toml").write_text(study.format("stress.csv"))
    assert first(run(path), "load_kw") == pytest.approx([1.6 * 3715, 2 * 3715])
    with pytest.raises(InputError, match="--profile-unit"):
        run(network="33b1f", profile=tmp_path / "stress.csv")
    path.write_text(study.format(CASES / "bus-multipliers.csv"))
    with pytest.raises(InputError, match="ambiguous"):
        run(path)
