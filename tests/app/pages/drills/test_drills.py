import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QScrollArea

from tests.engine.training.attempts import SOLUTIONS
from tieline.engine.core.contract.settings import Noise
from tieline.engine.scenario.scenario_file import load_scenario
from tieline.engine.training.debrief import debrief
from tieline.engine.training.score import FORMULA


@pytest.fixture
def drill(start):
    def begin(name, speed="full"):
        driver = start(name)
        driver.choose(driver.transport.speed, speed)
        page = driver.workspace.page()
        return driver, page, page.room

    return begin


def throw(driver, room, lines):
    for line in lines.split():
        driver.operate(room.pane, room.desk, line)


def run_on(driver, room):
    driver.press(room.briefing.run_on)
    return driver.network.round


def words_in(widget):
    return [
        label.text().replace("\n", " ")
        for label in widget.findChildren(QLabel)
        if label.isVisible()
    ]


@pytest.mark.parametrize("name", SOLUTIONS)
def test_a_drill_fails_if_nothing_is_done_and_is_then_solved_in_the_window(drill, name):
    driver, page, room = drill(name)
    driver.press(room.briefing.finish)
    assert page.debrief.verdict.text().startswith("Not passed")
    idle = page.debrief.debrief.trainee.score
    driver.press(page.debrief.retry)
    for first, lines in SOLUTIONS[name].items():
        while driver.network.round < first - 1:
            run_on(driver, room)
        assert driver.network.round == first - 1
        throw(driver, room, lines)
    assert "✗" not in room.briefing.progress.text()
    driver.press(room.briefing.finish)
    assert page.debrief.verdict.text().startswith("Passed")
    assert page.debrief.debrief.trainee.score > idle


def test_a_newcomer_goes_from_the_list_through_a_mistake_to_a_debrief(start, pick_file, tmp_path):
    driver = start()
    page = driver.tab("drills")
    room, briefing = page.room, page.room.briefing
    driver.press(page.catalogue.starts["drill-2-back-feed"])
    assert "late evening" in briefing.story.text() and "Hint" not in briefing.story.text()
    assert room.news.text() == "All is quiet."
    assert run_on(driver, room) == 3
    assert "Fault on line 25" in room.news.text()
    so_far, _, at_end = briefing.progress.text().partition("\nJudged at the end\n")
    assert [line[0] for line in so_far.splitlines()[1:]] == ["✓"] * 4
    assert at_end == "• End radial, supplied and within limits (now: customers off)"
    assert briefing.progress.visibleRegion().boundingRect() == briefing.progress.rect()
    assert room.desk.alarms.list.item(0).text().endswith("(since 23:04)")

    driver.select(room.pane, room.desk, 17)
    assert "Closes onto a fault" in room.desk.line.warnings.text()
    assert not room.desk.line.fault.isVisible()
    driver.press(room.desk.line.confirm)
    assert "✗ No unsafe action: 1" in briefing.progress.text()
    assert "cannot pass" in briefing.advice.text()
    driver.press(briefing.hint)
    driver.press(room.desk.undo)
    assert "Hint 1. Click each alarm" in briefing.story.text()
    assert briefing.hint.text() == "Hint (2 left)"
    throw(driver, room, "25 17 140")
    driver.press(briefing.finish)

    words = words_in(page.debrief)
    assert {"Trainee", "Doing nothing", "OSGA", "Exchange", "Close line 140", *FORMULA} <= set(
        words
    )
    assert words[words.index("Hints used") + 1] == "1"
    assert words[words.index("Time to restore (min)") + 1 :][:3] == ["6", "6", "not restored"]
    exported = pick_file(tmp_path / "debrief.html")
    driver.press(page.debrief.export)
    assert page.debrief.verdict.text() in exported.read_text(encoding="utf-8")
    saved = pick_file(tmp_path / "attempt.toml")
    driver.menu("Save")
    marked = debrief(load_scenario(saved), original=load_scenario("drill-2-back-feed"))
    assert "closed onto a fault" in next(
        f.text for f in marked.trainee.findings if f.kind == "undone"
    )
    assert marked.trainee.passed and marked.trainee.score == page.debrief.debrief.trainee.score
    driver.press(page.debrief.all_drills)
    assert page.debrief.verdict.text() in words_in(page.catalogue)


def test_a_double_click_on_confirm_operates_once(drill):
    driver, _, room = drill("drill-2-back-feed")
    run_on(driver, room)
    driver.select(room.pane, room.desk, 17)
    confirm = room.desk.line.confirm
    driver.press(confirm)
    driver.until(lambda: room.desk.line.preview is not None)
    for second_click in (QTest.mouseDClick, QTest.mouseClick):
        second_click(confirm, Qt.LeftButton)
    driver.settle()
    assert (driver.network.round, driver.network.live.row.unsafe_actions) == (4, 1)
    driver.press(room.desk.undo)
    driver.until(confirm.isEnabled)


def test_playing_stops_at_news_and_a_rewind_leaves_the_debrief(drill):
    driver, page, room = drill("drill-2-back-feed", speed="5")
    driver.press(driver.transport.play)
    driver.settle()
    assert driver.network.round == 3
    driver.press(room.briefing.finish)
    driver.seek(5)
    assert room.isVisible() and not page.debrief.isVisible()


def test_a_drill_s_lock_stays_on_and_advice_counts_as_a_hint(drill):
    driver, page, room = drill("drill-5-evening-peak")
    assert run_on(driver, room) == 7 and "Low voltage" in room.news.text()
    driver.select(room.pane, room.desk, 35)
    assert not room.desk.line.lock.isEnabled() and not room.desk.line.confirm.isEnabled()
    driver.press(room.desk.advise)
    driver.press(room.briefing.finish)
    assert page.debrief.debrief.trainee.count("hint") == 1


def test_a_trainer_plays_and_hands_out_a_drill(start, pick_file, tmp_path):
    driver = start(network="33b1f", algorithm="osga", noise=Noise(0))
    network, path = driver.tab("network"), pick_file(tmp_path / "mine.toml")
    page = driver.tab("drills")
    maker = page.maker
    driver.press(page.catalogue.make)
    maker.hints.setPlainText("Look <b>east</b>.\n\nOpen line 9.")
    assert maker.title.text() == "Drill on 33b1f"
    driver.enter(maker.title, " ")
    driver.press(maker.save)
    assert driver.message == "The drill needs a title." and not path.exists()
    driver.enter(maker.title, "Mine")
    driver.press(maker.save)
    assert "Doing nothing passes" in driver.message

    driver.tab("network")
    driver.select(network.pane, network.desk, 9)
    driver.press(network.desk.line.fault)
    driver.step()
    driver.tab("drills")
    assert [(r.time.text(), r.kind.key(), r.value.text()) for r in maker.events.rows] == [
        ("00:15", "Fault", "9")
    ]
    driver.enter(maker.terms.limits["max_switch_operations"], 3)
    driver.press(maker.save)
    assert "Doing nothing" not in driver.message
    driver.press(maker.back)
    driver.press(page.catalogue.debrief)
    assert page.debrief.debrief.trainee.restore_minutes == 15

    trainee = start(str(path))
    page = trainee.workspace.page()
    trainee.press(page.room.briefing.hint)
    assert page.room.briefing.story.text() == "Mine\nHint 1. Look <b>east</b>."
    assert "At most 3 switch operations" in page.room.briefing.progress.text()
    run_on(trainee, page.room)
    throw(trainee, page.room, "9 1 35")
    trainee.press(page.room.briefing.finish)
    assert page.debrief.debrief.trainee.passed


def test_a_trainer_is_told_that_their_own_switching_would_fail(start, pick_file, tmp_path):
    driver = start(network="33b1f", algorithm="manual", noise=Noise(0))
    network = driver.tab("network")
    driver.operate(network.pane, network.desk, 17)
    page = driver.tab("drills")
    driver.press(page.catalogue.make)
    driver.enter(page.maker.title, "Mine")
    driver.enter(page.maker.terms.limits["max_final_loss_kw"], 150)
    pick_file(tmp_path / "mine.toml")
    driver.press(page.maker.save)
    assert "Your own switching would not pass" in driver.message


def test_a_trainer_takes_their_own_network_to_the_control_room_and_back(start):
    driver = start(network="33b1f", voltage_limits=(0.92, 1.05))
    page = driver.tab("drills")
    driver.press(page.catalogue.own_desk)
    assert "leaves out this study's voltage limits." in driver.message
    main = driver.snapshot.main
    assert (main.problem.id, main.subject) == ("control-room", "33b1f") and page.room.isVisible()
    driver.press(page.room.briefing.edit)
    assert page.maker.title.text() == "Drill on 33b1f"
    assert not any(a.horizontalScrollBar().maximum() for a in page.maker.findChildren(QScrollArea))
    driver.menu("Undo")
    driver.settle()
    assert driver.snapshot.scenario.problem == "reconfiguration" and page.catalogue.isVisible()
