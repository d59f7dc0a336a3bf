import numpy as np
import pytest

from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.files.tables.choices import TableChoices
from tieline.engine.problems.demand_response.fleet import draw_fleet
from tieline.engine.problems.demand_response.signal_file import read_signal
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

FLEET = draw_fleet(0, 15)
B = FLEET.baseline_kw


def read(text, **choices):
    return read_signal(Document("signal.csv", text.encode()), FLEET, TableChoices(**choices))


@pytest.mark.parametrize(
    ("text", "setpoint_kw", "note"),
    [
        ("30\n32.5\n28", [30, 32.5, 28], "assumed kW"),
        ("setpoint (MW)\n0,03\n0,0325", [30, 32.5], "each row is one round"),
        ("kW\n-10\n0\n8", [B - 10, B, B + 8], "swings about zero"),
        ("RegD\n-1\n0\n0.5", [B / 2, B, 1.25 * B], "normalised"),
        ("RegD (pu)\n0\n0.5", [B, 1.25 * B], "normalised"),
        ("signal %\n-100\n50", [B / 2, 1.25 * B], "normalised"),
        ("signal %\n90\n110", [0.9 * B, 1.1 * B], "multiples"),
        ("0.9\n1.2", [0.9 * B, 1.2 * B], "multiples"),
        ("time,kW\n0,10\n2,11\n4,12\n6,13\n8,14", [10, 12, 14], "assumed 1 s"),
        ("t (s);kW\n0;10\n8;20\n16;10", [10, 15, 20, 15, 10], "Resampled"),
        ("time,kW\n23:59:56,10\n00:00:00,20\n00:00:08,40", [10, 20, 30, 40], "before row 4"),
        ("seconds,kW\n0,10\n3,13\n10,20", [10, 14, 18], "Resampled"),
        ("time_s,frequency,signal_kw\n0,50.01,10\n4,49.99,\n8,50,30", [10, 20, 30], "'frequency'"),
        ("SetpointMW\n0.03\n0.02", [30, 20], "read as MW; the setpoint runs from 20.0 to 30.0"),
        ("Request MW\n\nt (s),value\n0,0.03\n4,0.02", [30, 20], "read as MW"),
        ("t (s),value,unit\n0,0.03,kWh\n4,0.02,kWh", [27, 18], "Energy in each step"),
        ("Power (kW),Temperature (°C)\n30,25\n20,26", [30, 20], "left out 'Temperature"),
        ("time,kW\n0:00:04,20\n0:00:00,30\n0:00:08,10\n0:00:12,5", [30, 20, 10, 5], "sorted"),
        ("t (s),tag,kW\n0,target,30\n0,met,1\n4,target,20\n4,met,1", [30, 20], "2 series"),
    ],
)
def test_a_signal_becomes_kw_for_each_round_and_says_how(text, setpoint_kw, note):
    signal = read(text)
    assert signal.setpoint_kw == pytest.approx(setpoint_kw)
    assert note in " ".join(signal.notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1.5,2\n3,4", "'a', 'b' could be the signal"),
        ("signal (Hz)\n50\n49.9", "is in Hz"),
        ("time,kW\n2024-01-01,10\n2025-01-01,20", "over the limit of 1,000,000 rounds"),
        ("kW\n10\n1O\n12", "'1O' in row 3, column A is not a number"),
    ],
)
def test_a_signal_that_cannot_be_used_is_refused_with_the_cause(text, message):
    with pytest.raises(InputError, match=f"^signal.csv: .*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "choices", "setpoint_kw"),
    [
        ("Forecast (kW),Actual (kW)\n1,30\n2,20", {"column": "Actual"}, [30, 20]),
        ("0.03\n0.02", {"unit": "MW"}, [30, 20]),
        ("Area load (MW)\n6000\n4000", {"peak_kw": 30}, [30, 20]),
        ("RegD\n-1\n0.5", {"peak_kw": B + 4}, [B - 8, B + 4]),
    ],
)
def test_the_user_may_choose_the_column_the_unit_and_the_peak(text, choices, setpoint_kw):
    assert read(text, **choices).setpoint_kw == pytest.approx(setpoint_kw)


@pytest.mark.parametrize(
    "text",
    ["Reactive plant (kW)\n20\n30", "signal x10 (kW)\n20\n30", "signal,unit\n20,flat\n30,flat"],
)
def test_a_saved_study_keeps_the_first_releases_reading_of_a_signal_in_doubt(text):
    with pytest.raises(InputError):
        read(text)
    signal = read(text, as_first_read=True)
    assert signal.setpoint_kw == pytest.approx([20, 30])
    assert "Check this reading" in signal.notes[1]


def test_a_saved_study_does_not_keep_amps_read_as_kw():
    with pytest.raises(InputError, match="--signal-unit"):
        read("signal (A)\n20\n30", as_first_read=True)


def test_a_run_follows_the_file_with_no_noise_and_repeats_it_if_asked():
    settings = {"problem": "demand-response", "signal": Document("s.csv", b"kW\n30\n35\n25\n")}
    assert Session(Scenario(**settings)).run().live_track["setpoint_kw"].tolist() == [30, 35, 25]
    longer = Session(Scenario(rounds=6, **settings)).run()
    assert np.array_equal(longer.live_track["setpoint_kw"], [30, 35, 25] * 2)
    assert "starts again after round 3" in longer.setup.notes[-1]
