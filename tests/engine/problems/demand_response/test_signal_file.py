import numpy as np
import pytest

from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.problems.demand_response.fleet import draw_fleet
from tieline.engine.problems.demand_response.signal_file import read_signal
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

FLEET = draw_fleet(0, 15)
B = FLEET.baseline_kw


def read(text):
    return read_signal(Document("signal.csv", text.encode()), FLEET)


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


def test_a_run_follows_the_file_with_no_noise_and_repeats_it_if_asked():
    settings = {"problem": "demand-response", "signal": Document("s.csv", b"kW\n30\n35\n25\n")}
    assert Session(Scenario(**settings)).run().live_track["setpoint_kw"].tolist() == [30, 35, 25]
    longer = Session(Scenario(rounds=6, **settings)).run()
    assert np.array_equal(longer.live_track["setpoint_kw"], [30, 35, 25] * 2)
    assert "starts again after round 3" in longer.setup.notes[-1]
