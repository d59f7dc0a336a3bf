"""A talk made through the window alone."""

import re
from itertools import pairwise

import pytest
from PIL import Image
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialogButtonBox, QLabel, QWidget

from tieline.app.export.pictures import picture
from tieline.app.views.chart.content import ChartView
from tieline.app.window.workspace import TABS
from tieline.engine.scenario.cues import Cue


def add_cue(driver, **fields):
    answer(**fields)
    driver.keys("Ctrl+K")
    driver.settle()


def in_the_form(work):
    """Do this to the next form, with its fields by name, and leave it if it is still open."""

    def fill():
        form = QApplication.activeModalWidget()
        if form is None or form.objectName() == "waiting":
            QTimer.singleShot(5, fill)
            return
        try:
            named = {widget.accessibleName(): widget for widget in form.findChildren(QWidget)}
            work(form, named, form.findChild(QDialogButtonBox).button(QDialogButtonBox.Ok))
        finally:
            if form.isVisible():
                form.reject()

    QTimer.singleShot(0, fill)


def answer(**fields):
    def fill(form, named, ok):
        for name, value in fields.items():
            field = named[name.replace("_", " ")]
            setters = ("choose", "setValue", "setPlainText", "setText")
            getattr(field, next(n for n in setters if hasattr(field, n)))(value)
        ok.click()

    in_the_form(fill)


def titles(driver):
    return [cue.title for cue in driver.snapshot.scenario.cues]


def play(driver):
    """The round and the picture of each slide, as the audience gets them."""
    driver.keys("F5")
    shown = []
    for key in ("Home", "Right", "Space", "Down", "PgDown", "Right"):
        driver.keys(key)
        driver.window.engine.runner.set_speed(None)
        driver.settle()
        shown.append((driver.snapshot.clock, picture(driver.workspace.page().slide)))
    driver.keys("Esc")
    return shown


def test_six_cues_are_built_reordered_played_saved_and_the_same_on_reopening(
    start, pick_file, tmp_path
):
    driver = start(network="33b1f", rounds=30, algorithm="osga", compare=("fixed", "exchange"))
    tabs, talk_tab = driver.workspace.tabs, list(TABS).index("talk")
    page = driver.tab("network")
    driver.step(11)
    driver.choose(page.pane.colouring, "voltage")
    driver.enter(page.pane.search, "line 7")
    diagram_look = page.pane.diagram.look()
    add_cue(driver, Title="Diagram", Caption="Round {round} <b>now</b>", Notes="Go slowly")
    assert tabs.isTabVisible(talk_tab) and tabs.rect().contains(tabs.tabRect(talk_tab))

    driver.side_tab(page.tabs, page.plots)
    driver.step(8)
    regret = page.plots.plots["regret"]
    regret.set_view(
        ChartView(x_range=(2.5, 18.0), y_range=(0.5, 900.0), hidden=frozenset(["Fixed"]))
    )
    for button in (regret.bound_button, regret.log_button):
        button.click()
    plot_look = regret.look()
    # This plot starts on a log scale, so a plain one is the choice that the cue must keep.
    assert plot_look.bound and not plot_look.log and plot_look.hidden
    add_cue(driver, View="reconfiguration/regret", Title="Regret", Play_from=15)
    add_cue(driver, View="still/The whole tab", Title="Still")
    add_cue(driver, View="equation", Title="Equation", Equation=r"R_T = \sum_t \frac{f_t}{T}")

    def choose_image(form, named, ok):
        named["View"].choose("image")
        named["Beside it"].choose("demand-response/tracking")
        named["Title"].setText("Image")
        named["Choose an image"].click()
        ok.click()

    Image.new("RGB", (64, 36), "#123456").save(pick_file(tmp_path / "photo.png"))
    in_the_form(choose_image)
    driver.keys("Ctrl+K")
    (tmp_path / "photo.png").unlink()

    talk = driver.tab("talk")
    answer(View="title", Title="Opening", Text="It loses {loss_kw} kW")
    driver.press(talk.cues.add)
    for _ in range(5):
        driver.press(talk.cues.up)
    driver.press(talk.cues.copy)
    driver.press(talk.cues.delete)
    driver.press(talk.cues.down)
    assert titles(driver) == ["Opening", "Regret", "Diagram", "Still", "Equation", "Image"]
    assert talk.slide.caption.text() == "Round 12 <b>now</b>"
    assert talk.slide.views[0].look() == diagram_look
    driver.keys("Left")
    driver.settle()
    assert talk.slide.views[0].look() == plot_look
    cues = driver.snapshot.scenario.cues
    driver.until(lambda: all(talk.previews.image(cue) for cue in cues))
    assert driver.snapshot.clock == 20

    shown = play(driver)
    assert [clock for clock, _ in shown] == [20, 20, 12, 20, 20, 20]
    assert all(first[1] != second[1] for first, second in pairwise(shown))
    image = shown[-1][1]
    assert image.pixelColor(image.width() // 4, image.height() // 2).name() == "#123456"
    path = pick_file(tmp_path / "talk.toml", "links")
    driver.menu("Save as")
    pdf = pick_file(tmp_path / "talk.pdf")
    driver.menu("The whole talk, as a PDF")
    assert len(re.findall(rb"/Type /Page\b", pdf.read_bytes())) == 6
    driver.window.hide()

    again = start(str(path))
    assert again.snapshot.scenario.cues == cues
    assert play(again) == shown


def test_the_form_offers_figures_by_name_and_keeps_what_was_typed_until_it_is_right(start):
    driver, said = start(network="33b1f", rounds=10), []

    def write(form, named, ok):
        for field, text in (("Caption", "{los_kw}"), ("Region", "1, 2")):
            edit = named[field]
            (edit.setPlainText if field == "Caption" else edit.setText)(text)
            ok.click()
            said.append(" ".join(label.text() for label in form.findChildren(QLabel)))
            edit.clear()
        named["Figure"].choose("loss_kw")
        named["Figure against"].choose("fixed")
        named["Insert figure"].click()
        ok.click()

    in_the_form(write)
    driver.keys("Ctrl+K")
    assert "Did you mean 'loss_kw'?" in said[0] and "is not 4 plain numbers" in said[1]
    assert [cue.caption for cue in driver.snapshot.scenario.cues] == ["{loss_kw vs fixed}"]


def test_editing_a_cue_changes_only_what_was_edited_and_can_be_undone(start):
    cue = Cue(round=4, view="network", plot="loss", problem="reconfiguration", lanes=("fixed",),
              region=(0.123456789, 0.0, 9.0, 5.0), lines=("3",), notes="Hello")  # fmt: skip
    driver = start(network="33b1f", rounds=10, cues=(cue,))
    talk = driver.workspace.page()
    answer(Title="New")
    driver.press(talk.cues.edit)
    assert vars(driver.snapshot.scenario.cues[0]) == vars(cue) | {"title": "New"}

    plot = talk.slide.views[1]
    header = plot.arrangement().header
    key = next(one for one in header.keys if one.key.label != "OSGA")
    point = header.box_of(key).center()
    QTest.mouseClick(plot.viewport(), Qt.LeftButton, pos=QPoint(int(point.x()), int(point.y())))
    driver.step()
    driver.press(talk.keep)
    kept = driver.snapshot.scenario.cues[0]
    assert (kept.round, kept.plot_look.hidden) == (5, (key.key.label,))
    for _ in range(2):
        driver.keys("Ctrl+Z")
    driver.settle()
    assert talk.slide.cue == cue and driver.snapshot.clock == 4


@pytest.mark.parametrize(("start_row", "before", "order"), [(0, 3, "bca"), (2, 0, "cab")])
def test_a_cue_can_be_dragged(start, start_row, before, order):
    driver = start(
        network="33b1f", rounds=3, cues=tuple(Cue(round=1, title=t, text=t) for t in "abc")
    )
    model = driver.workspace.page().cues.list.model()
    model.moveRow(model.index(0).parent(), start_row, model.index(0).parent(), before)
    driver.until(lambda: "".join(titles(driver)) == order)


@pytest.mark.parametrize("tab", ["overview", "network", "demand-response", "lab"])
def test_every_panel_that_follows_the_run_becomes_a_live_cue_of_the_same_view(start, tab):
    driver = start(network="33b1f", rounds=5)
    driver.step(2)
    panels = driver.tab(tab).panels()
    for name in panels:

        def choose(form, named, ok, name=name):
            named["View"].setCurrentIndex(named["View"].findText(f"{name}, as on screen"))
            ok.click()

        in_the_form(choose)
        driver.keys("Ctrl+K")
    slide = driver.tab("talk").slide
    for number, panel in enumerate(panels.values()):
        driver.window.presenter.go_to(number)
        driver.settle()
        assert repr(slide.views[0].table()) == repr(panel.table())  # NaN is not equal to itself
