import re
from base64 import b64decode
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.engine.training.attempts import SOLUTIONS, attempt
from tieline.engine.core.events import Note
from tieline.engine.problems.reconfiguration.events import ScaleLoad
from tieline.engine.scenario.scenario import Scenario, WindowState
from tieline.engine.scenario.scenario_file import save_scenario
from tieline.engine.training.score import FORMULA

DRILL = "drill-2-back-feed"


def save_attempt(**changes):
    save_scenario(replace(attempt(DRILL, SOLUTIONS[DRILL]).scenario, **changes), Path("mine.toml"))


def test_an_attempt_is_marked_with_the_figures_that_run_gives(tieline):
    save_attempt(window=WindowState(round=6))
    marked = tieline(f"debrief mine.toml --drill {DRILL} --json").json
    assert marked["passed"] and marked["rounds"] == 12
    assert marked["runs"]["nothing"]["restore_minutes"] is None
    for name, study in {
        "trainee": "mine.toml",
        "nothing": DRILL,
        "osga": f"{DRILL} --algorithm osga",
        "exchange": f"{DRILL} --algorithm exchange",
    }.items():
        ran = next(iter(tieline(f"run {study} --json").json["algorithms"].values()))
        for key in ("unserved_kwh", "energy_loss_kwh", "switch_operations", "violation_rounds"):
            assert marked["runs"][name][key] == ran[key]
    assert "Passed. Score" in tieline("debrief mine.toml").out


def test_an_altered_attempt_fails_against_the_drill_as_handed_out(tieline):
    save_attempt(round_minutes=1)
    assert tieline("debrief mine.toml --json").json["passed"]
    marked = tieline(f"debrief mine.toml --drill {DRILL} --json").json
    assert not marked["passed"] and marked["broken_rules"][0].endswith("in round_minutes.")


def test_the_page_stands_alone_and_keeps_text_as_text(tieline, qapp):
    note = Note(round=2, text="<script>x</script>")
    save_attempt(title="<i>A & B", events=(*attempt(DRILL, SOLUTIONS[DRILL]).scenario.events, note))
    assert tieline("debrief mine.toml --out page.html").status == 0
    page = Path("page.html").read_text(encoding="utf-8")
    assert "<script" not in page and "<i>" not in page and "&lt;i&gt;A &amp; B" in page
    assert "Close line 140" in page and FORMULA[-1] in page
    sources = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert len(sources) == 4
    for source in sources:
        drawing = ElementTree.fromstring(
            b64decode(source.removeprefix("data:image/svg+xml;base64,"))
        )
        assert "Trainee" in "".join(drawing.itertext())


def test_a_study_in_which_no_flow_solves_is_still_marked(tieline, qapp):
    heavy = Scenario(network="33b1f", events=(ScaleLoad(factor=50),), window=WindowState(round=2))
    save_scenario(heavy, Path("heavy.toml"))
    marked = tieline("debrief heavy.toml --json --out page.html").json
    assert (marked["passed"], marked["rounds"]) == (None, 2)
    assert marked["runs"]["trainee"]["energy_loss_kwh"] is None


@pytest.mark.parametrize(
    "line, said",
    [
        ("gone.toml", "no such file"),
        ("fleet.toml", "of a network study"),
        (f"{DRILL} --out page.pdf", "must end in .html"),
        (f"{DRILL} --out gone/page.html", "cannot be written"),
        (f"{DRILL} --drill overview", "not a drill"),
    ],
)
def test_bad_input_gets_one_message(tieline, line, said):
    save_scenario(Scenario(problem="demand-response"), Path("fleet.toml"))
    status, out, err = tieline(f"debrief {line}")
    assert (status, out) == (2, "") and said in err
