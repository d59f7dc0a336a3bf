from pathlib import Path

import pytest
from PySide6.QtWidgets import QComboBox, QDialog

from tests.app.driving import pump
from tieline.app.panels.tables.table_choice import edit_table
from tieline.engine import run

CASES = Path(__file__).parents[2] / "engine" / "grid" / "profiles" / "cases"
IN_MW = [2200, 2800, 3300]


@pytest.fixture
def driver(start):
    return start(network="33b1f", algorithm="fixed")


def shown(driver):
    (dialog,) = (d for d in driver.window.findChildren(QDialog, "table preview") if d.isVisible())
    return dialog


def opened(driver, path):
    driver.window.files.open(path)
    return shown(driver)


def chooser(dialog, name):
    (found,) = (
        c for c in dialog.findChildren(QComboBox) if c.accessibleName() == name and c.isVisible()
    )
    return found


def choose(driver, dialog, name, key):
    before = dialog.chart.content
    driver.choose(chooser(dialog, name), key)
    driver.until(lambda: dialog.chart.content is not before)


def curve_kw(dialog):
    return list(dialog.chart.content.series[-1].y[:-1])


def test_a_table_is_shown_as_it_is_read_and_changes_nothing_until_it_is_accepted(driver):
    dialog = opened(driver, CASES / "beside-temperature.csv")
    names = ("Role of time", "Role of Load (MW)", "Unit of Load (MW)", "Role of Temperature (°C)")
    texts = [chooser(dialog, name).currentText() for name in names]
    assert texts == ["Time", "Whole network", "MW", "Not used"]
    assert [dialog.grid.item(2, c).text() for c in range(3)] == ["2024-03-14 10:00", "2.2", "6"]
    assert curve_kw(dialog) == pytest.approx(IN_MW)
    assert "the peak is 3,300 kW" in dialog.verdict.text()
    dialog.reject()
    driver.settle()
    assert driver.network.scenario.table is None


def test_a_doubt_is_settled_in_the_dialog_saved_and_can_be_changed_later(
    driver, pick_file, tmp_path
):
    dialog = opened(driver, CASES / "forecast-and-actual.csv")
    assert not dialog.use.isEnabled()
    assert dialog.verdict.text().endswith("Above, choose each column's role.")
    choose(driver, dialog, "Role of Actual (MW)", "total")
    assert curve_kw(dialog) == pytest.approx(IN_MW)
    driver.press(dialog.use)
    driver.seek(3)
    assert list(driver.network.live_track["load_kw"]) == pytest.approx(IN_MW)

    edit_table(driver.window.engine, "reconfiguration")
    dialog = shown(driver)
    choose(driver, dialog, "Role of Actual (MW)", "bus:18")
    choose(driver, dialog, "Unit of Actual (MW)", "pu")
    driver.press(dialog.use)
    path = pick_file(tmp_path / "study.toml", "inside")
    driver.menu("Save as")
    at_bus_18 = [3715 + 90 * (times - 1) for times in (2.2, 2.8, 3.3)]
    assert run(path).arrays["fixed"]["load_kw"] == pytest.approx(at_bus_18)


def test_one_unit_or_a_peak_settles_every_column_and_the_next_file_starts_afresh(driver):
    dialog = opened(driver, CASES / "bus-multipliers.csv")
    choose(driver, dialog, "Unit for all", "pu")
    assert curve_kw(dialog)[0] == pytest.approx(2229)
    driver.press(dialog.use)

    dialog = opened(driver, CASES / "national.csv")
    driver.until(dialog.isActiveWindow)
    dialog.peak.setFocus()
    dialog.peak.lineEdit().setText("4000 kW")
    dialog.peak.interpretText()
    driver.until(dialog.use.isEnabled)
    driver.press(dialog.use)
    driver.seek(3)
    assert list(driver.network.live_track["load_kw"]) == pytest.approx([3000, 3500, 4000])


def test_dates_in_doubt_and_a_choice_that_spoils_the_table_can_be_put_right(driver, tmp_path):
    (path := tmp_path / "days.csv").write_text("date,<b>kW\n01/01/2024,3000\n01/02/2024,3100\n")
    dialog = opened(driver, path)
    assert "whether the day or the month comes first" in dialog.verdict.text()
    choose(driver, dialog, "Unit of date", "month first")
    assert dialog.chart.content.subtitle == "2 rounds of 1 d"
    choose(driver, dialog, "Role of <b>kW", "time")
    assert not dialog.use.isEnabled()
    choose(driver, dialog, "Role of <b>kW", "total")
    assert curve_kw(dialog) == pytest.approx([3000, 3100])


def test_a_signal_has_the_same_dialog(start, pick_file, tmp_path):
    driver = start("overview")
    pick_file(tmp_path / "signal.csv").write_text("a (kW),b (kW)\n30,20\n25,22\n")
    driver.menu("Use a regulation signal")
    pump(0)
    dialog = shown(driver)
    choose(driver, dialog, "Role of b (kW)", "total")
    driver.press(dialog.use)
    driver.seek(2)
    assert list(driver.fleet.live_track["setpoint_kw"]) == [20, 22]
