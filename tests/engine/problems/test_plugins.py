"""Other people's controllers, as a script uses them."""

import pickle
from dataclasses import fields
from typing import ClassVar

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tieline.engine import InputError, check_controller, controller, load_network, run
from tieline.engine.problems.plugins import load_plugin
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.captions import with_figures
from tieline.engine.simulation.session import Session

pytestmark = pytest.mark.usefixtures("own_plugins")
SMALL = {"network": "33b1f", "rounds": 12}
UPSETS = [
    {"round": 3, "kind": "lock", "line": 7},
    {"round": 5, "kind": "fault", "line": 12},
    {"round": 9, "kind": "repair", "line": 12},
]


class Smoothed:
    def __init__(self, memory: float = 0.8):
        self.memory, self.weights = memory, 0.0

    def decide(self, seen):
        self.weights = self.memory * self.weights + (1 - self.memory) * seen.meshed_current_a
        return seen.heaviest_tree(self.weights)


class Warmest:
    def decide(self, seen):
        order = np.argsort(seen.setting_c - seen.temperature_c)
        order = order[seen.flexible[order]]
        wanted_kw = seen.setpoint_kw - seen.power_kw @ seen.held_on
        running = np.zeros(len(seen.running), bool)
        running[order[seen.power_kw[order].cumsum() <= wanted_kw]] = True
        return running


def deciding(decide, problem="reconfiguration"):
    controller("mine", problem=problem)(type("Mine", (), {"decide": lambda _, seen: decide(seen)}))
    return "mine"


@pytest.mark.parametrize("events", [[], UPSETS])
@pytest.mark.parametrize("network", ["33b1f", "135b8f"])
def test_with_no_memory_the_example_is_osga_exactly(network, events):
    controller("smoothed", problem="reconfiguration")(Smoothed)
    lanes = ["osga", "Smoothed:memory=0", "smoothed"]
    result = run(network=network, rounds=40, events=events, algorithm="fixed", compare=lanes)
    _, osga, same, other = ({**own, "ms_per_round": 0} for own in result.figures.values())
    assert list(result.figures)[2] == "smoothed:memory=0"
    assert same == osga
    assert other["average_regret"] != osga["average_regret"]
    assert other["regret_bound"] is None


def test_a_fleet_controller_tracks_and_is_never_refused():
    controller("warmest", problem="demand-response")(Warmest)
    keys = {"problem": "demand-response", "loads": 200, "rounds": 200, "lockout_s": 20}
    figures = run(algorithm="warmest", compare=["thermostats"], **keys).figures
    assert figures["warmest"]["refused_decisions"] == 0
    assert figures["warmest"]["rmse_kw"] < figures["thermostats"]["rmse_kw"] / 2


def test_it_sees_the_last_round_and_its_flows():
    saw = {}

    def look(seen):
        saw[seen.round] = seen.load_kw.sum(), seen.flow(seen.closed).loss_kw
        return seen.closed

    arrays = run(algorithm=deciding(look), **SMALL).arrays["mine"]
    assert list(saw) == list(range(2, 13))
    last = np.column_stack([arrays["load_kw"], arrays["loss_kw"]])[:-1]
    assert np.allclose(list(saw.values()), last)


@pytest.mark.parametrize("problem", ["reconfiguration", "demand-response"])
def test_writing_to_all_that_it_sees_changes_nothing(problem):
    def held(seen):
        return (seen.closed if problem == "reconfiguration" else seen.running).copy()

    def vandal(seen):
        answer, values = held(seen), [getattr(seen, field.name) for field in fields(seen)]
        if problem == "reconfiguration":
            flow = seen.flow(seen.closed)
            values += [flow.voltage_pu, flow.current_a, seen.heaviest_tree(seen.meshed_current_a)]
        with pytest.raises(AttributeError):
            seen.round = 1
        for array in (value for value in values if isinstance(value, np.ndarray)):
            array.setflags(write=True)
            array[:] = 0
        return answer

    keys = {"problem": problem, "compare": ["osga"], **SMALL}
    calm, wild = (run(algorithm=deciding(each, problem), **keys) for each in (held, vandal))
    np.testing.assert_equal(wild.arrays, calm.arrays)


@pytest.mark.parametrize(
    ("decide", "words"),
    [
        (lambda seen: seen.closed[:5], "shape (5,), and must be an array of 37 booleans"),
        (lambda seen: np.full(37, np.nan), "holds NaN"),
        (lambda seen: None, "NoneType"),
        (lambda seen: [[1], [1, 2]], "of type list"),
        (lambda seen: seen.meshed_current_a, "array of float64"),
        (lambda seen: [1] * 37, "would not be radial"),
    ],
)
def test_a_bad_answer_is_refused_counted_and_noted_once(decide, words):
    result = run(algorithm=deciding(decide), compare=["fixed"], **SMALL)
    assert result.figures["mine"]["refused_decisions"] == 11
    assert result.sets["mine"] == result.sets["fixed"]
    (note,) = [note for note in result.notes if words in note]
    assert note.startswith("Rounds 2, 3, 4 and 8 more: Refused")


def test_a_caption_can_name_a_lane_with_parameters():
    controller("smoothed")(Smoothed)
    frame = Session(Scenario(algorithm="osga", compare=("smoothed:memory=0.0",), **SMALL)).run()
    text = "{smoothed:memory=0.0.loss_kw:2} {loss_kw vs smoothed:memory=0.0:1}"
    filled = with_figures(text, {"reconfiguration": frame}, "reconfiguration")
    assert filled == f"{frame.live.row.loss_kw:.2f} 0.0"


def test_a_reason_reaches_the_log():
    name = deciding(lambda seen: (seen.heaviest_tree(seen.meshed_current_a), "a\nhunch"))
    log = Session(Scenario(algorithm=name, **SMALL)).run().log()
    assert log[0].text.endswith(": a hunch") and log[0].by == "mine"


@pytest.mark.parametrize(
    ("decide", "words"),
    [
        (lambda seen: 1 / (seen.round - 4) and seen.closed, "round 4: ZeroDivisionError"),
        (lambda seen: seen.heaviest_tree(seen.meshed_current_a * np.nan), "weights hold NaN"),
        (lambda seen: seen.heaviest_tree([1, 2]), "give 37 weights"),
        (lambda seen: exit(3), "SystemExit"),
    ],
)
def test_an_exception_stops_the_run_with_the_users_own_traceback(decide, words):
    with pytest.raises(InputError, match=words) as raised:
        run(algorithm=deciding(decide), **SMALL)
    text = str(pickle.loads(pickle.dumps(raised.value)))
    assert "test_plugins.py" in text and "lambda seen" in text and "lane.py" not in text


@pytest.mark.parametrize("burden", [lambda: (n for n in ()), lambda: np.zeros(200_000)])
def test_one_that_cannot_be_copied_or_is_large_is_replayed(burden):
    made = []

    @controller("heavy")
    class Heavy(Smoothed):
        def __init__(self):
            super().__init__()
            self.burden = burden()
            made.append(self)

    check_controller(Heavy)
    session = Session(Scenario(algorithm="heavy", **SMALL))
    first = session.run().live_track
    made.clear()
    session.seek(11)
    assert len(made) == 1 and session.frame().live.row.loss_kw == first["loss_kw"][10]


def test_parameters_keep_their_kinds_and_their_case():
    got = []

    @controller("many")
    class Many:
        def __init__(self, rate: float = 0, depth=2, quick=False, model: str | None = None):
            got.append((rate, depth, quick, model))

        def decide(self, seen):
            return seen.closed

    run(algorithm=r"MANY:rate=1e-3,depth=4:quick=TRUE:model=C:\My.zip", **SMALL)
    assert got == [(0.001, 4, True, r"C:\My.zip")]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("smoothed:memroy=1", "Did you mean 'memory'"),
        ("smoothed:memory=much", "memory must be a number"),
        ("smoothed:memory=nan", "memory must be a number"),
        ("smoothed:0.5", "smoothed:memory=VALUE"),
        ("smoothed:memory=1:memory=2", "given twice"),
        ("osga:memory=1", "takes no parameters"),
        ("other:memory=1", "unknown reconfiguration algorithm 'other'.*--plugin FILE.py"),
    ],
)
def test_a_bad_id_says_what_to_write(name, words):
    controller("smoothed")(Smoothed)
    with pytest.raises(InputError, match=words):
        run(algorithm=name, **SMALL)


@given(st.text("memory=:,.10e-∞ \0", max_size=20))
def test_any_id_gives_a_study_or_a_message(text):
    controller("smoothed")(Smoothed)
    try:
        scenario = Scenario(algorithm=f"smoothed:{text}")
    except InputError as error:
        assert "smoothed" in str(error)
    else:
        assert scenario.lanes == (f"smoothed:{text}",) and "memory" in text


def test_the_check_passes_good_controllers_and_leaves_no_trace():
    check_controller(Smoothed, "reconfiguration", memory=0.5)
    check_controller(controller("warmest", problem="demand-response")(Warmest))
    with pytest.raises(InputError, match=r"Choose from: osga, .*socr-cone\. "):
        run(algorithm="smoothed")


class Unseeded:
    def decide(self, seen):
        return seen.heaviest_tree(np.random.default_rng().random(len(seen.closed)))


class BlindToFaults:
    normal: ClassVar = np.arange(37) < 32

    def decide(self, seen):
        return self.normal


class RemembersInAClosure:
    def __init__(self):
        stream = np.random.default_rng(0)
        self.draw = lambda size: stream.random(size)

    def decide(self, seen):
        return seen.heaviest_tree(self.draw(len(seen.closed)))


@pytest.mark.parametrize(
    ("cls", "words"),
    [
        (Unseeded, "does not repeat"),
        (BlindToFaults, "refused in round 5"),
        (RemembersInAClosure, "after a rewind"),
    ],
)
def test_the_check_fails_bad_controllers(cls, words):
    with pytest.raises(AssertionError, match=words):
        check_controller(cls, "reconfiguration")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x = 1", "has no controller"),
        ("def broken(:", "(?s)line 2.*SyntaxError"),
        ("import no_such_library", "(?s)ModuleNotFoundError.*line 2"),
        ("@controller('osga')\nclass A: decide = print", "built-in"),
        ("@controller\nclass A: decide = print", "give the controller a name"),
        ("@controller('a b')\nclass A: decide = print", "cannot be a controller's name"),
        ("@controller('a')\nclass A: pass", "with decide"),
        ("@controller('a', 'islanding')\nclass A: decide = print", "takes no plug-ins"),
        ("@controller('a')\nclass A:\n decide = print\n def __init__(s, k): pass", "a default"),
        ("@controller('a')\nclass A: decide = print\n1 / 0", "ZeroDivisionError"),
    ],
)
def test_a_bad_file_is_named_and_leaves_nothing_behind(text, words, tmp_path):
    (tmp_path / "mine.py").write_text(f"from tieline.engine import controller\n{text}\n")
    with pytest.raises(InputError, match=words) as raised:
        load_plugin(tmp_path / "mine.py")
    assert "mine.py" in str(raised.value)
    with pytest.raises(InputError, match="unknown"):
        run(load_network("33b1f"), algorithm="a")
