import pytest

from tieline.app.export.pictures import picture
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
        captions.append(page.caption.text())
    assert [clock for clock, _ in forward] == [cue.round for cue in cues]
    assert "loses 292.9 kW instead of 320.4" in captions[2]
    assert not any("{" in caption or "–" in caption for caption in captions)
    page.panels().popitem()[1].link.set_zoom((10, 20))
    assert [next_cue(driver, "PgUp") for _ in cues[1:]] == forward[-2::-1]
    driver.keys("Esc")
    assert not driver.window.isFullScreen() and driver.transport.isVisible()
    assert driver.message == ""


def test_b_blanks_the_screen_and_a_cue_key_only_brings_it_back(start):
    driver = start("talk")
    driver.keys("B")
    assert driver.window.grab().toImage().pixelColor(300, 300).name() == "#000000"
    driver.keys("PgDown")
    assert driver.window.presenter.blank.isHidden()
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


def test_a_cue_added_in_the_window_shows_that_round(start):
    driver = start()
    driver.step(4)
    driver.answer_form(Title="Here", Caption="Round {round} <b>now</b>")
    driver.menu("Add a cue here")
    driver.step(9)
    page = driver.tab("talk")
    assert (driver.snapshot.clock, page.caption.text()) == (5, "Round 5 <b>now</b>")


@pytest.mark.parametrize(
    ("cue", "said"),
    [
        (Cue(round=2, view="netwrk"), "Did you mean 'network'?"),
        (Cue(round=99), "after the last one"),
        (Cue(round=2, caption="{los_kw}"), "Did you mean 'loss_kw'?"),
    ],
)
def test_a_cue_that_cannot_be_shown_is_named_on_opening(start, cue, said):
    message = start(cues=(Cue(round=1), cue)).message
    assert message.startswith("Cue 2") and said in message
