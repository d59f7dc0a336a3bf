import pytest
from PySide6.QtWidgets import QPushButton

from tieline.app.export.pictures import picture
from tieline.engine.files.documents import Document
from tieline.engine.scenario.cues import Cue


def next_cue(driver, key):
    driver.keys(key)
    driver.window.engine.runner.set_speed(None)
    driver.settle()
    return driver.snapshot.clock, picture(driver.workspace.page())


def test_the_talk_runs_to_its_end_and_back_by_keys_alone(start):
    driver = start("talk")
    cues, page = driver.snapshot.scenario.cues, driver.workspace.page()
    driver.keys("F5")
    assert driver.window.isFullScreen()
    assert driver.transport.isHidden() and driver.window.menuBar().isHidden()
    forward, captions = [next_cue(driver, "Home")], []
    for _ in cues[1:]:
        forward.append(next_cue(driver, "PgDown"))
        captions.append(page.slide.caption.text())
    assert [clock for clock, _ in forward] == [cue.round for cue in cues]
    assert any("loses 292.9 kW instead of 320.4" in caption for caption in captions)
    assert not any("{" in caption or "–" in caption for caption in captions)
    assert [next_cue(driver, "PgUp") for _ in cues[1:]] == forward[-2::-1]
    driver.keys("Esc")
    assert not driver.window.isFullScreen() and driver.transport.isVisible()
    assert driver.message == ""


def test_b_blanks_the_screen_and_a_cue_key_only_brings_it_back(start):
    driver = start("talk")
    driver.keys("B")
    assert driver.window.presenter.stage.blank.isHidden()  # only on stage
    driver.keys("F5")
    driver.settle()
    driver.keys("B")
    assert driver.window.grab().toImage().pixelColor(300, 300).name() == "#000000"
    driver.keys("PgDown")
    assert driver.window.presenter.stage.blank.isHidden()
    assert driver.window.presenter.cue_number == 0


@pytest.mark.parametrize("tab", ["overview", "network", "demand-response", "lab"])
def test_one_key_enlarges_any_panel_and_puts_it_back(start, tab):
    driver = start()
    page = driver.tab(tab)
    for number, panel in enumerate(page.panels().values(), 1):
        before = panel.size()
        driver.keys(str(number))
        driver.until(lambda panel=panel: panel.width() > 0.95 * page.width())
        assert panel.height() > 0.9 * page.height()
        driver.keys(str(number))
        driver.until(lambda panel=panel, before=before: panel.size() == before)


def test_a_loop_goes_from_the_last_cue_to_the_first(start):
    driver = start(cues=(Cue(round=3), Cue(round=9, view="tracking")))
    presenter, seen = driver.window.presenter, []
    presenter.dwell.setInterval(30)
    presenter.dwell.timeout.connect(lambda: seen.append(presenter.cue_number))
    driver.menu("Loop unattended")
    driver.until(lambda: len(seen) >= 3)
    assert seen[:3] == [1, 0, 1]


def small_talk(start, *cues):
    return start(network="33b1f", rounds=40, algorithm="osga", compare=("exchange",), cues=cues)


def press(driver, key):
    driver.keys(key)
    driver.window.engine.runner.set_speed(None)
    driver.settle()


def test_the_arrows_and_space_change_the_slide_in_a_talk_and_the_round_elsewhere(start):
    driver = small_talk(start, Cue(round=3), Cue(round=9), Cue(round=20))
    rounds = []
    for key in ("Right", "Space", "Right", "Left", "Up", "Left", "Ctrl+Right", "Ctrl+1", "Right"):
        press(driver, key)
        rounds.append(driver.snapshot.clock)
    assert rounds == [9, 20, 20, 9, 3, 3, 4, 4, 5]


def test_keys_on_stage_act_on_the_run_and_the_next_cue_is_as_rehearsed(start):
    driver = small_talk(start, Cue(round=3, lines=("3",)), Cue(round=30, caption="{loss_kw:3}"))
    slide = driver.workspace.page().slide
    press(driver, "Right")
    rehearsed = slide.caption.text()
    for key in ("Left", "F5", "F"):
        press(driver, key)
    assert driver.network.round == 4 and driver.network.live.row.unserved_kw > 0
    for key in ("F", "A"):
        press(driver, key)
    assert driver.network.live.algorithm == "exchange" and not driver.network.live.faulted.any()
    press(driver, "N")
    kinds = [event.kind for event in driver.snapshot.scenario.events]
    assert kinds == ["fault", "repair", "algorithm", "burst"]
    press(driver, "Right")
    assert slide.caption.text() == rehearsed
    for key in ("N", "Esc"):
        press(driver, key)
    assert not driver.window.files.saver.is_unsaved


def test_the_overlay_shows_the_round_and_faults_a_line_in_a_study_with_no_cues(start):
    driver = small_talk(start)
    bar = driver.window.presenter.stage.bar
    press(driver, "F")
    assert not bar.isVisible() and not driver.snapshot.scenario.events
    press(driver, "F5")
    driver.press(bar.fault)
    assert bar.round.text() == "Round 2 of 40" and driver.network.live.faulted.sum() == 1
    press(driver, "O")
    assert not bar.isVisible()


def test_no_message_or_file_dialog_reaches_the_stage_and_the_speaker_is_told(start):
    notes = "Say {round}"
    driver = small_talk(start, Cue(round=40, notes=notes), Cue(round=2, title="Then this"))
    driver.menu("Speaker's notes")
    speaker = driver.window.presenter.stage.speaker
    assert (speaker.notes.text(), speaker.coming.text()) == ("Say 40", "Next: Then this")
    assert speaker.timer.text().startswith("0:")
    driver.window.engine.told.emit("Saved /home/me/talk.toml.")
    press(driver, "F5")
    assert driver.message == "" and not speaker.isVisible()  # there is only one display
    press(driver, "N")
    assert driver.message == "" and "The run has ended" in speaker.message.text()
    actions = driver.window.menus.actions
    assert not any(actions[name].isEnabled() for name in ("Open", "Save", "Picture"))
    press(driver, "Esc")
    assert "The run has ended" in driver.message and actions["Save"].isEnabled()


def test_bad_cues_are_reported_before_presenting_and_can_be_passed_over(start):
    cues = (Cue(round=2, lines=("999",)), Cue(round=3, equation=r"\summ x"), Cue(round=4))
    driver = small_talk(start, *cues)
    press(driver, "F5")
    assert not driver.window.isFullScreen()
    assert "Cue 1: the network has no line '999'" in driver.message
    assert r"Cue 2 cannot be shown: the equation has \summ" in driver.message
    buttons = driver.workspace.banner.findChildren(QPushButton)
    driver.press(next(one for one in buttons if one.text() == "Present the others"))
    press(driver, "Right")
    assert driver.window.isFullScreen() and driver.snapshot.clock == 4


@pytest.mark.parametrize(
    ("cue", "said"),
    [
        (Cue(round=2, view="netwrk"), "Did you mean 'network'?"),
        (Cue(round=2, image=Document("a.png", b"no")), "a.png cannot be read as an image"),
        (Cue(round=2, equation=r"\frac{a"), "cannot be read as LaTeX"),
        (Cue(round=99), "after the last one"),
        (Cue(round=2, caption="{los_kw}"), "Did you mean 'loss_kw'?"),
    ],
)
def test_a_cue_that_cannot_be_shown_is_named_on_opening(start, cue, said):
    message = start(cues=(Cue(round=1), cue)).message
    assert message.startswith("Cue 2") and said in message
