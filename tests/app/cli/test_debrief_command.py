import csv
import re
from base64 import b64decode
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.engine.training.attempts import SOLUTIONS, attempt, played
from tieline.engine.core.contract.events import Note
from tieline.engine.problems.reconfiguration.events import ScaleLoad
from tieline.engine.scenario.scenario import Scenario, WindowState
from tieline.engine.scenario.scenario_file import load_scenario, save_scenario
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


def test_a_folder_is_marked_as_a_class_with_a_row_for_the_damaged_file(tieline):
    folder = Path("class")
    folder.mkdir()
    master = load_scenario(DRILL)
    save_scenario(master, folder / "master.toml")
    right = played(
        DRILL, "4 open 25, 4 lock 25, 5 close 17, 6 close 140", trainee="=Ana", date="2026-03-31"
    )
    save_scenario(right, folder / "ana.toml")
    save_scenario(played(DRILL, "2 open 25", trainee="Bo"), folder / "bo.TOML")
    save_scenario(replace(right, events=right.events[:1], trainee="Cy"), folder / "cy.toml")
    (folder / "damaged.toml").write_bytes((folder / "ana.toml").read_bytes()[:300] + b'"')
    save_scenario(Scenario(problem="demand-response"), folder / "fleet.toml")
    (folder / "notes.txt").write_text("Not an attempt.")

    found = tieline("debrief class --drill class/master.toml --json --csv marks.csv").json
    ana, bo, cy, damaged, fleet = found["attempts"]
    assert (ana["trainee"], ana["passed"], ana["score"], ana["findings"]) == ("=Ana", True, 100, [])
    assert not bo["passed"] and {"kind", "round", "text"} <= set(bo["findings"][0])
    idle = tieline(f"debrief {DRILL} --json").json
    assert (cy["passed"], cy["score"]) == (
        False,
        idle["score"],
    )  # the fault that Cy deleted is back
    assert "not valid TOML" in damaged["error"] and "demand-response" in fleet["error"]
    assert {"kind": "dropped-healthy", "attempts": 1} in found["commonest_findings"]
    with Path("marks.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["result"] for row in rows] == ["Passed", *["Not passed"] * 2, *["Not marked"] * 2]
    assert (rows[0]["trainee"], rows[0]["date"]) == ("'=Ana", "2026-03-31")
    status, out, err = tieline("debrief class/ana.toml class/bo.TOML gone.toml")
    assert status == 0 and "1 of 2 passed" in out and "--drill" in err


def test_the_page_stands_alone_and_keeps_text_as_text(tieline, qapp):
    note = Note(round=2, text="<script>x</script>")
    save_attempt(title="<i>A & B", events=(*attempt(DRILL, SOLUTIONS[DRILL]).scenario.events, note))
    assert tieline("debrief mine.toml --out page.html").status == 0
    page = Path("page.html").read_text(encoding="utf-8")
    assert "<script" not in page and "<i>" not in page and "&lt;i&gt;A &amp; B" in page
    assert "Close line 140" in page and FORMULA[0] in page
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
        (". --out page.html", "For a class, use --csv"),
        (f"{DRILL} --csv marks.pdf", "must end in .csv"),
    ],
)
def test_bad_input_gets_one_message(tieline, line, said):
    save_scenario(Scenario(problem="demand-response"), Path("fleet.toml"))
    status, out, err = tieline(f"debrief {line}")
    assert (status, out) == (2, "") and said in err
