import csv
import ctypes
from xml.etree import ElementTree

import openpyxl
import psutil
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocument
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QWidget

from tests.engine.grid.pandapower_nets import TIE, as_document, ring
from tieline.engine.core.contract.events import ChangeAlgorithm
from tieline.engine.problems.reconfiguration.accounts.savings import SAVED
from tieline.engine.problems.reconfiguration.events import ScaleLoad

FORMULA, MARKUP = "=1+1", "<b>x</b>"


def compare(driver, page, **fields):
    for name, value in fields.items():
        driver.enter(getattr(page.form, name), value)
    driver.click(page.start)
    driver.until(lambda: not page.work.is_busy)


def click_row(driver, table, row):
    driver.click(table.viewport(), table.visualItemRect(table.item(row, 0)).center())


def workers():
    children = psutil.Process().children()
    return [child for child in children if "compare.worker" in " ".join(child.cmdline())]


def svg_texts(path):
    return {"".join(node.itertext()) for node in ElementTree.parse(path).findall(".//{*}text")}


def test_from_the_open_study_to_tables_and_pictures(start, pick_file, tmp_path):
    events = (ScaleLoad(factor=0.5), ChangeAlgorithm(algorithm="random", round=3))
    driver = start(network="33b1f", rounds=12, events=events)
    page = driver.tab("compare")
    assert page.panels() == {}
    compare(driver, page, seeds=3, costs="0; 2,5")
    comparison, table = page.comparison, page.algorithms.table
    saved = comparison.means["exchange"][SAVED]
    assert comparison.plan.scenario.events == events[:1]
    assert [table.item(0, n).text() for n in (1, 2)] == ["0", saved.text()]
    assert table.horizontalHeaderItem(4).text() == "Exchange − Fixed"
    assert table.item(0, 4).font().bold() and not table.item(3, 4).font().bold()
    assert saved.text() in page.verdict.text() and page.caution.isHidden()
    click_row(driver, table, 6)
    assert page.algorithms.chart.content.title == "Switch operations"

    driver.side_tab(page.tabs, page.trade_off)
    assert [row[0] for row in page.trade_off.table.table()[1]] == ["0", "2.5"]
    pick_file(path := tmp_path / "plot.svg")
    driver.answer_form(Panel="Saving against switching")
    driver.menu("Picture")
    assert {"Energy saved, kWh", "Switch operations"} <= svg_texts(path)

    sheet = driver.side_tab(page.tabs, page.switches)
    diagram, ranked = sheet.pane.diagram, comparison.switches[comparison.leader]
    diagram.set_region((0, 0, 0.1, 0.1))
    assert not diagram.rect().contains(diagram.point_of("line", ranked[1].id))
    click_row(driver, sheet.table, 1)
    assert diagram.rect().contains(diagram.point_of("line", ranked[1].id))
    driver.enter(sheet.top, 2)
    driver.click(sheet.try_top)
    driver.until(lambda: not page.work.is_busy)
    assert [v.movable for v in page.comparison.shortlists] == [(ranked[0].id, ranked[1].id)]
    assert sheet.shortlists.isVisible() and page.caution.isHidden()

    pick_file(tmp_path / "sent")
    driver.click(page.export)
    names = openpyxl.load_workbook(tmp_path / "sent.xlsx").sheetnames
    assert names == ["Summary", "Switch cost", "Switches", "Shortlists", "Seeds", "About"]
    driver.enter(page.form.noise, 0.1)
    assert "have changed since" in page.caution.text()


def test_another_problem_has_no_switches_to_show(start):
    driver = start(rounds=5)
    page = driver.tab("compare")
    driver.choose(page.study, "islanding")
    driver.settle()
    compare(driver, page, seeds=1)
    assert [page.tabs.isTabVisible(n) for n in range(4)] == [True, False, False, True]
    assert "One seed" in page.caution.text()
    driver.keys("Ctrl+D")
    assert not page.grab().isNull()


@pytest.mark.parametrize("how", ["cancel", "close", "kill"])
def test_work_that_is_stopped_leaves_no_worker(start, how):
    if psutil.WINDOWS and hasattr(ctypes.CDLL("ntdll"), "wine_get_version"):
        pytest.skip("Wine gives no command line by which to tell a worker from its own processes")
    driver = start(network="33b1f")
    page = driver.tab("compare")
    driver.enter(page.form.rounds, 100_000)
    driver.click(page.start)
    driver.until(workers)
    if how == "cancel":
        driver.click(page.work.cancel)
    elif how == "close":
        assert driver.window.close()
    else:
        workers()[0].kill()
    driver.until(lambda: not page.work.is_busy)
    assert workers() == [] and page.comparison is None and not page.start.isHidden()
    assert ("worker process stopped" in driver.message) == (how == "kill")


def test_impossible_choices_are_refused_with_the_reason(start):
    driver = start(network="33b1f")
    page = driver.tab("compare")
    for costs, cause in (("1, two", "not all numbers"), ("-1", "Switch costs")):
        compare(driver, page, costs=costs)
        assert cause in driver.message
    for row in range(page.form.algorithms.count()):
        page.form.algorithms.item(row).setCheckState(Qt.CheckState.Unchecked)
    compare(driver, page)
    assert "at least one algorithm" in driver.message and page.comparison is None


def test_names_that_look_like_formulas_or_markup_stay_text(start, pick_file, tmp_path):
    net = ring()
    net.line.loc[[11, TIE], "length_km"] = 0.5  # so that closing the tie pays
    net.bus.loc[[20, 30], "name"] = [FORMULA, MARKUP]
    net.line.loc[[TIE, 5], "name"] = [FORMULA, MARKUP]
    driver = start(network=as_document(net), rounds=6, title=MARKUP, switch_cost_kwh=0)

    def exported(item, name, **fields):
        path = pick_file(tmp_path / name)
        driver.answer_form(**fields)
        driver.menu(item)
        return path

    def assert_text_in_workbook(path):
        cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
        assert {FORMULA, MARKUP} <= {cell.value for cell in cells}
        assert all(cell.data_type != "f" for cell in cells)

    network = driver.tab("network")
    what_if = driver.side_tab(network.tabs, network.what_if)
    driver.enter(what_if.buses, f"{FORMULA}, {MARKUP}")
    driver.settle()
    assert driver.network.scenario.events[0].buses == ("20", "30")
    driver.side_tab(network.tabs, network.desk)
    driver.enter(network.pane.search, f"bus {MARKUP}")
    driver.settle()
    assert_text_in_workbook(exported("Data behind a panel", "buses.xlsx", Panel="Diagram"))
    text = exported("Data behind a panel", "buses.csv", Panel="Diagram").read_text()
    cells = {cell for row in csv.reader(text.splitlines()) for cell in row}
    assert {f"'{FORMULA}", MARKUP} <= cells and FORMULA not in cells
    whole = exported("Picture", "window.svg", Panel="Whole window")
    assert any(MARKUP in text for text in svg_texts(whole)) and MARKUP not in whole.read_text()

    page = driver.tab("compare")
    compare(driver, page, seeds=1, costs="")
    table = driver.side_tab(page.tabs, page.switches).table
    assert {FORMULA, MARKUP} <= svg_texts(exported("Picture", "t.svg", Panel="Ranked switches"))
    QTest.keyClick(table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert f"\t'{FORMULA}\t" in QApplication.clipboard().text()
    pick_file(tmp_path / "sent.xlsx")
    driver.click(page.export)
    assert_text_in_workbook(tmp_path / "sent.xlsx")

    labels = [label for label in driver.window.findChildren(QLabel) if MARKUP in label.text()]
    assert len(labels) >= 3 and all(label.textFormat() == Qt.PlainText for label in labels)
    tips = [widget.toolTip() for widget in driver.window.findChildren(QWidget)]
    read = QTextDocument()
    read.setHtml("".join(tips))
    assert MARKUP in read.toPlainText() and not any(MARKUP in tip for tip in tips)


def test_it_begins_with_the_kind_of_study_that_is_open(start):
    page = start(problem="grid-fleet", network="33b1f", loads=50).tab("compare")
    assert page.form.plan().scenario.problem == page.study.key() == "grid-fleet"
