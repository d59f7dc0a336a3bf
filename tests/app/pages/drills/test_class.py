"""A trainer's whole job in the window: from writing an exam to the table of marks."""

import csv
from dataclasses import replace
from datetime import date
from pathlib import Path

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from tests.engine.training.attempts import played
from tieline.app.reports.class_results import HEADINGS
from tieline.engine.problems.control_room.events import Fault, Message
from tieline.engine.scenario.scenario_file import load_scenario, save_scenario


def order(driver, room, steps):
    for kind, device in (step.split() for step in steps.split(",")):
        driver.enter(room.pane.search, device)
        driver.press(room.desk.orders.buttons[kind])
        driver.until(room.desk.orders.confirm.isEnabled)
        driver.press(room.desk.orders.confirm)


def add_event(driver, table, time, kind, text=None):
    driver.press(table.add)
    row = table.rows[-1]
    driver.choose(row.kind, kind)
    driver.enter(row.time, time)
    if text is not None:
        driver.enter(row.value, text)
    return row


def column_of(table, key):
    return [table.item(n, list(HEADINGS).index(key)).text() for n in range(table.rowCount())]


def test_a_class_from_writing_the_exam_to_the_table_of_marks(
    start, pick_file, tmp_path, monkeypatch
):
    trainer = start()
    page = trainer.tab("drills")
    maker = page.maker
    trainer.press(page.catalogue.free_play)
    trainer.press(page.room.briefing.edit)
    trainer.enter(maker.title, "Feeder D")
    trainer.enter(maker.start, "17:00")
    trainer.enter(maker.minutes, 10)
    add_event(trainer, maker.events, "17:00", "Daily load curve")
    add_event(trainer, maker.events, "17:01", "Message", "A digger is at work")
    fault = add_event(trainer, maker.events, "18:02", "Fault somewhere in a zone", "s-d3")
    trainer.press(maker.play)
    assert trainer.message == "Event 3: 18:02 is outside the drill, 17:00 to 17:10."
    trainer.enter(fault.time, "17:02")
    maker.terms.sound.setChecked(False)
    trainer.enter(maker.terms.limits["max_customer_minutes"], 7000)
    maker.exam.setChecked(True)
    trainer.press(maker.play)
    room, answer = page.room, "open S-D5, tag S-D5, close T-AD"
    for _ in range(2):
        trainer.press(room.briefing.run_on)
    order(trainer, room, answer)
    trainer.press(room.briefing.edit)
    master = pick_file(tmp_path / "master.toml")
    trainer.press(maker.save)
    assert trainer.message.endswith("with your solution of 3 steps.")
    drill = load_scenario(master)
    assert drill.is_exam and drill.settings.start_hour == 17
    message = Message(round=3, text="A digger is at work")
    assert drill.events[1:] == (message, Fault(round=5, line="D3", somewhere=True))

    folder = tmp_path / "attempts"
    folder.mkdir()
    trainee = start(str(master))
    own = trainee.workspace.page()
    briefing = own.room.briefing
    assert not briefing.hint.isVisible() and not briefing.retry.isVisible()
    trainee.enter(briefing.name, "Zoe Lee")
    for _ in range(2):
        trainee.press(briefing.run_on)
    trainee.keys("Left")
    order(trainee, own.room, answer)
    trainee.press(briefing.finish)
    assert own.debrief.tabs.tabText(1) == "The truth at 17:02"
    monkeypatch.setattr(
        QFileDialog,
        "getSaveFileName",
        lambda _, __, name, kinds: (str(folder / Path(name).name), ""),
    )
    trainee.press(own.debrief.hand_in)
    assert [path.name for path in folder.iterdir()] == [f"zoe-lee-{date.today()}-feeder-d.toml"]
    save_scenario(played(drill, "6 close CB-D", trainee="Al"), folder / "al.toml")
    save_scenario(replace(drill, trainee="<b>Mo"), folder / "mo.toml")
    (folder / "torn.toml").write_text("format = ")

    trainer.press(maker.back)
    trainer.press(page.catalogue.mark_class)
    marks, table = page.marks, page.marks.table
    pick_file(master)
    trainer.press(marks.drill_file)
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
    trainer.press(marks.folder)
    assert marks.summary.text().startswith("1 of 3 passed.")
    assert "1 of 3: Closed onto a fault" in marks.commonest.text()
    header = table.horizontalHeader()
    score_x = header.sectionViewportPosition(list(HEADINGS).index("score")) + 20
    for _ in range(2):
        QTest.mouseClick(header.viewport(), Qt.LeftButton, pos=QPoint(score_x, 8))
    assert column_of(table, "trainee") == ["Zoe Lee", "<b>Mo", "Al", ""]
    assert column_of(table, "score")[0] == "100.0" and "TOML" in column_of(table, "findings")[3]
    exported = pick_file(tmp_path / "marks.csv")
    trainer.press(marks.export)
    with exported.open(encoding="utf-8-sig", newline="") as file:
        assert [row["trainee"] for row in csv.DictReader(file)] == column_of(table, "trainee")


def test_replaying_a_trainee_s_attempt_leaves_one_s_own_results_alone(start, tmp_path, monkeypatch):
    name = "drill-2-back-feed"
    save_scenario(played(name, "4 open 25, 5 close 17, 6 close 140"), tmp_path / "ana.toml")
    driver = start(name)
    page = driver.workspace.page()
    driver.press(page.room.briefing.finish)
    result = page.catalogue.results[load_scenario(name).title]
    own = result.text()
    driver.press(page.debrief.all_drills)
    driver.press(page.catalogue.mark_class)
    marks = page.marks
    driver.choose(marks.drill, name)
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    driver.press(marks.folder)
    driver.click(marks.table.viewport(), QPoint(10, 10))
    assert "never locked line 25" in marks.details.text()
    driver.press(marks.replay)
    assert page.room.isVisible() and driver.network.round == 1
    driver.step(3)
    assert "25" in driver.network.live.members
    driver.press(page.room.briefing.finish)
    assert page.debrief.verdict.text().startswith("Passed")
    assert result.text() == own and own.startswith("Not passed")
    driver.press(page.debrief.all_drills)
    assert marks.isVisible() and marks.table.rowCount() == 1
