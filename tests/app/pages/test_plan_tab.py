import re

import pytest
from openpyxl import load_workbook
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor

from tieline.engine.analysis.planning.period import Period
from tieline.engine.core.contract.events import Burst
from tieline.engine.files.documents import read_document
from tieline.engine.grid.edits import Edit
from tieline.engine.problems.reconfiguration.events import AddSolar, ScaleLoad
from tieline.engine.scenario.scenario_file import load_scenario, save_scenario

TIE = Edit(kind="add-line", line="T1", from_="18", to="22", r_ohm=1.0, x_ohm=0.8, cost=900)


def open_tab(start, **keys):
    driver = start(problem_keys={"network": "33b1f", "voltage_limits": (0.9, 1.05), **keys})
    return driver, driver.tab("plan")


def run_study(driver, page, number):
    tabs = page.questions.tabs
    driver.click(tabs, tabs.tabRect(number).center())
    driver.click(page.start)
    driver.until(lambda: not page.work.is_busy)
    driver.settle()
    assert driver.message == ""
    return page.result.table.table()[1]


def drawn(page, element, column):
    header, rows = page.result.pane.diagram.table()
    return {row[1]: row[header.index(column)] for row in rows if row[0] == element}


def test_outages_colour_the_diagram_sort_and_show_their_states(start):
    driver, page = open_tab(start)
    assert len(run_study(driver, page, 1)) == 32
    verdicts = drawn(page, "line", "if_it_fails")
    assert [verdicts[line] for line in ("1", "2", "3", "37")] == [
        "No tie",
        "Partial",
        "Restored",
        "",
    ]
    shot = page.result.pane.diagram.grab().toImage()
    assert QColor(driver.workspace.theme.danger).rgb() in memoryview(shot.constBits()).cast("I")
    table, header = page.result.table, page.result.table.horizontalHeader()
    for _ in range(2):
        driver.click(header.viewport(), QPoint(header.sectionViewportPosition(3) + 12, 8))
    assert [row[0] for row in table.table()[1][:3]] == ["1", "2", "29"]
    driver.click(table.viewport(), table.visualRect(table.model().index(2, 0)).center())
    assert page.result.caption.text().startswith("Outage of 29")
    voltages = [pu for pu in drawn(page, "bus", "voltage_pu").values() if pu != ""]
    assert min(voltages) == pytest.approx(table.table()[1][2][5]) and len(voltages) < 33
    driver.click(page.result.pane.diagram, page.result.pane.diagram.point_of("line", "5"))
    assert drawn(page, "line", "state")["5"] == "open"
    driver.click(page.result.whole)
    assert drawn(page, "line", "if_it_fails") == verdicts


def test_hosting_shows_the_limit_being_met_and_a_bad_bus_is_named(start):
    driver, page = open_tab(start)
    page.questions.tabs.setCurrentIndex(2)
    driver.choose(page.questions.kind, "load")
    driver.enter(page.questions.buses, "18")
    assert run_study(driver, page, 2)[0][1] == pytest.approx(160.7, abs=0.05)
    page.result.table.selectRow(0)
    for state in ("normal", "best"):
        driver.choose(page.result.state, state)
        assert drawn(page, "bus", "voltage_pu")["18"] == pytest.approx(0.9, abs=1e-4)
    driver.enter(page.questions.buses, "180")
    driver.click(page.start)
    driver.until(lambda: "Unknown bus '180'" in driver.message)
    assert driver.window.width() == 1280 and len(page.result.table.table()[1]) == 1


def test_results_are_saved_with_the_study_and_go_stale_when_it_changes(start, tmp_path):
    driver, page = open_tab(start)
    driver.enter(page.questions.price, "0.2")
    driver.settle()
    rows = run_study(driver, page, 0)
    assert rows[0][1:3] == ["35", "9"] and rows[0][4] == pytest.approx(0.2 * rows[0][3])
    save_scenario(driver.snapshot.scenario, tmp_path / "kept.toml")
    saved = load_scenario(tmp_path / "kept.toml")
    driver = start(problem_keys=saved.problem_keys, plan=saved.plan)
    page = driver.tab("plan")
    assert page.result.table.table()[1] == rows and not page.result.stale.isVisible()
    driver.window.engine.act("reconfiguration", ScaleLoad(factor=1.2))
    driver.settle()
    assert page.result.stale.isVisible() and not page.export.isEnabled()
    driver.window.engine.undo()
    driver.settle()
    assert not page.result.stale.isVisible()


def test_edits_are_studied_before_and_after_and_reach_the_report(start, pick_file, tmp_path):
    driver, page = open_tab(start, edits=(TIE,))
    assert "T1" in [row[1] for row in run_study(driver, page, 0)]
    assert page.result.other.text().startswith("Before the edits: Move 4 open points")
    driver.choose(page.edition, "before")
    assert "T1" not in [
        *drawn(page, "line", "advice"),
        *(r[1] for r in page.result.table.table()[1]),
    ]
    pick_file(tmp_path / "pairs.xlsx")
    driver.press(page.export)
    assert load_workbook(tmp_path / "pairs.xlsx")["steps"]["A2"].value == "35"
    path = pick_file(tmp_path / "report.pdf")
    driver.click(page.report)
    driver.until(lambda: driver.message == f"Saved {path}.")
    assert len(re.findall(rb"/Type /Page\b", path.read_bytes())) == 1


def test_cancelling_keeps_nothing_and_leaves_the_tab_ready(start):
    driver, page = open_tab(start)
    page.questions.tabs.setCurrentIndex(2)
    driver.click(page.start)
    driver.click(page.work.cancel)
    driver.until(lambda: not page.work.is_busy)
    driver.settle()
    assert driver.snapshot.scenario.plan is None and page.start.isVisible() and driver.message == ""


def test_the_cost_of_leaving_the_normal_state_is_not_scaled_to_a_year(start, tmp_path):
    (tmp_path / "day.csv").write_text("time,load (%)\n00:00,80\n08:00,90\n16:00,100\n", "utf-8")
    driver, page = open_tab(start, profile=read_document(tmp_path / "day.csv"))
    run_study(driver, page, 0)
    told = re.search(r"lose ([\d.]+) kWh more than the fixed state", page.result.summary.text())
    assert 0 < float(told[1]) < 8 * 203  # under the normal state's whole loss in one round
    assert "understate automatic switching" in page.result.caution.text()


@pytest.mark.parametrize(
    ("event", "promised", "rounds"),
    [
        (ScaleLoad(round=1, factor=1.1), "one round", 1),
        (AddSolar(round=1, buses=("18",), kw=100), "one day, in 96 rounds", 96),
        (Burst(round=2, amplitude=0.2, rounds=5), "all 30 rounds", 30),
    ],
)
def test_the_span_that_the_tab_promises_is_the_one_that_is_studied(start, event, promised, rounds):
    driver = start(problem_keys={"network": "33b1f"}, rounds=30, events=(event,))
    page = driver.tab("plan")
    assert promised in page.result.summary.text()
    assert Period(page._scenario).rounds == rounds
