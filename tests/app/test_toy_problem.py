"""A problem from outside the engine works everywhere, with no other file changed."""

import csv
from pathlib import Path

import pytest

import tieline.engine
from tieline.app.cli.main import main
from tieline.engine.core.errors import InputError
from tieline.engine.problems.plugins import load_plugin, loaded_plugins, unload
from tieline.engine.problems.registry import problem_named
from tieline.engine.scenario.scenario_file import load_scenario, save_scenario

TOY = Path(__file__).with_name("toy_problem.py")
STUDY = """format = 1
problem = "pump"
rounds = 8
base_litres = 4
[[events]]
round = 5
kind = "fault"
litres = 2
"""
# Following misses the first round's 4 litres and the leak's 2. Idling misses them all.
FOLLOW, IDLE = (4 + 2) / 8, (4 * 4 + 4 * 6) / 8


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("study.toml").write_text(STUDY)
    load_plugin(TOY)
    yield "study.toml"
    for plugin in loaded_plugins():
        unload(plugin)


def test_it_runs_with_its_own_setting_flag_and_event(study, printed):
    assert printed(f"run {study}")["algorithms"]["follow"]["average_regret"] == FOLLOW
    printed(f"run {study} --base-litres 14 --csv rounds.csv")
    rows = csv.DictReader(Path("rounds.csv").read_text("utf-8-sig").splitlines())
    assert [float(row["pumped_litres"]) for row in rows] == [0, 14, 14, 14, 14, 16, 16, 16]
    result = tieline.engine.run(study, algorithm="idle", base_litres=0)
    assert result.figures["idle"]["average_regret"] == 1
    assert "pump" in {line["problem"] for line in printed("list")["algorithms"]}


def test_its_file_is_checked_and_saved_like_any_other(study):
    save_scenario(load_scenario(study), Path("again.toml"))
    assert load_scenario("again.toml") == load_scenario(study)
    for old, new, said in (
        ("= 4", "= -4", "base_litres: -4 is past the limit"),
        ("litres = 2", 'line = "17"', "events entry 1: unknown key 'line'"),
        ('"pump"', '"reconfiguration"', "events entry 1: unknown key 'litres'"),
    ):
        Path("wrong.toml").write_text(STUDY.replace(old, new))
        with pytest.raises(InputError, match=said):
            load_scenario("wrong.toml")


def test_worker_processes_compare_it(study, printed):
    found = printed(f"compare {study} --algorithm follow,idle --seeds 2 --jobs 2")
    assert found["algorithms"]["follow"]["average_regret"]["mean"] == FOLLOW
    assert found["differences"]["idle"]["average_regret"]["mean"] == IDLE - FOLLOW


def test_the_window_draws_it_edits_its_setting_and_compares_it(study, start):
    driver = start(study)
    driver.play_to_end()
    page = driver.workspace.page()
    assert (driver.workspace.tab, page.problem) == ("lab", "pump")
    assert [readout.value for readout in page.cards["pump"].figures.readouts] == ["0.750", "6.000"]
    content = page.panels()["Main view"].content
    assert [series.label for series in content.series] == ["Idle", "Follow"]
    assert [mark.label for mark in content.marks] == ["Leak of 2 l"]

    driver.answer_form(Base_litres=14)
    driver.menu("Study settings")
    driver.settle()
    assert driver.snapshot.main.live.row.pumped_litres == 16

    page = driver.tab("compare")
    driver.choose(page.study, "pump")
    driver.enter(page.form.seeds, 1)
    driver.click(page.start)
    driver.until(lambda: page.comparison is not None)
    assert page.comparison.means["follow"]["average_regret"].mean == (14 + 2) / 8
    assert driver.message == ""


def test_its_plots_can_be_rendered(study, plain_look):
    assert main(["render", study, "--view", "pumped_litres", "--out", "pump.svg"]) == 0
    assert "Pumped, l" in Path("pump.svg").read_text("utf-8")


def test_a_scenario_never_loads_it(study):
    unload(*loaded_plugins())
    Path("pump.py").write_text("raise SystemExit")
    for name in ("pump", "pump.py", TOY.as_posix(), "tests.app.toy_problem"):
        Path(study).write_text(STUDY.replace("pump", name))
        with pytest.raises(InputError, match="unknown problem"):
            load_scenario(study)


def test_a_plug_in_that_fails_or_takes_an_id_changes_nothing(study):
    before = problem_named("pump"), problem_named("islanding")
    Path(TOY.name).write_text(TOY.read_text().replace('id="pump"', 'id="islanding"'))
    with pytest.raises(InputError, match="already a problem 'islanding'"):
        load_plugin(Path(TOY.name))
    Path(TOY.name).write_text("1 / 0")
    with pytest.raises(InputError, match="ZeroDivisionError"):
        load_plugin(Path(TOY.name))
    assert (problem_named("pump"), problem_named("islanding")) == before
    assert tieline.engine.run(study).figures["follow"]["average_regret"] == FOLLOW
