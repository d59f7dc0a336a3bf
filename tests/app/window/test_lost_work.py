"""No menu item loses what is on disk: an input, an edit made outside, a comment or a link."""

import pytest
from PySide6.QtWidgets import QMessageBox, QPushButton

from tieline.engine.scenario.scenario_file import load_scenario

LOADS, HALVED = "multiplier\n1\n1\n1\n", "multiplier\n0.5\n0.5\n"
STUDY = """# For the board
format = 1
network = "33b1f"  # until we have our own
profile = "loads.csv"
algorithm = "fixed"

[window]
tab = "network"
"""


@pytest.fixture
def asked(monkeypatch):
    """The questions so far. Each gets `answer`."""

    class Questions(list):
        answer = QMessageBox.Cancel

    questions = Questions()
    monkeypatch.setattr(
        QMessageBox, "exec", lambda box: questions.append(box.text()) or questions.answer.value
    )
    return questions


@pytest.fixture
def study(tmp_path):
    (tmp_path / "loads.csv").write_text(LOADS)
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path / "study.toml"


def reload(driver):
    buttons = driver.workspace.banner.findChildren(QPushButton)
    driver.settle()
    driver.press(next(b for b in buttons if b.text() == "Reload" and not b.isHidden()))


def test_an_export_over_an_input_is_asked_about(start, study, asked, pick_file):
    driver, loads = start(str(study)), pick_file(study.with_name("loads.csv"))
    driver.menu("Results of this study")
    assert "is an input" in asked[0] and loads.read_text() == LOADS
    asked.answer = QMessageBox.Yes
    driver.menu("Results of this study")
    assert len(asked) == 2 and "loss_kw" in loads.read_text()


def test_save_keeps_comments_and_the_link_and_offers_the_new_loads(start, study, asked):
    driver = start(str(study))
    study.with_name("loads.csv").write_text(HALVED)
    driver.step()
    driver.menu("Save")
    assert study.read_text().startswith(STUDY.partition("[window]")[0]) and not asked
    assert load_scenario(study).window.round == 2
    assert load_scenario(study).table.text() == HALVED
    assert "Saved" in driver.message and "loads.csv" in driver.message
    assert driver.network.live.row.loss_kw == pytest.approx(202.677, abs=1e-3)
    reload(driver)
    assert driver.network.live.row.loss_kw == pytest.approx(47.07, abs=1e-2)


@pytest.mark.parametrize("item", ["Save", "Save as"])
def test_save_asks_before_it_replaces_an_edit_made_outside(start, study, asked, pick_file, item):
    driver = start(str(study))
    pick_file(study, "links")
    driver.menu(item)
    driver.menu(item)
    assert not asked
    edited = "# Checked\nseed = 5\n" + study.read_text()
    study.write_text(edited)
    driver.menu(item)
    assert "changed by another program" in asked[0] and study.read_text() == edited
    asked.answer = QMessageBox.Yes
    driver.menu(item)
    assert len(asked) == 2 and load_scenario(study).seed == 0 and "# Checked" in study.read_text()


def test_a_change_on_disk_is_offered_without_a_save(start, study):
    driver = start(str(study))
    driver.window.files.saver.keeper.setInterval(10)
    study.write_text("seed = 5\n" + STUDY)
    driver.until(lambda: "study.toml has been changed" in driver.message)
    reload(driver)
    assert driver.snapshot.scenario.seed == 5
    study.with_name("loads.csv").write_text(HALVED)
    driver.until(lambda: "loads.csv" in driver.message)
