import gc
import threading
import weakref

import pytest
from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QDialog

from tieline.app.export.debrief_page import save_debrief
from tieline.app.theme import LIGHT
from tieline.app.views.chart.chart import Chart
from tieline.app.views.chart.content import Content
from tieline.app.views.chart.interaction.range_dialog import ask_ranges
from tieline.app.widgets.tasks import in_background
from tieline.engine.simulation.rehearsal import Rehearsal
from tieline.engine.training.debrief import debrief


class Ring:
    def __init__(self):
        self.next = self


def test_garbage_is_destroyed_on_the_windows_thread_alone(start):
    driver, threads = start(), []
    weakref.finalize(Ring(), lambda: threads.append(threading.current_thread()))
    # Far more objects than it takes to set off one of Python's own searches.
    in_background(lambda: [Ring() for _ in range(50_000)]).result()
    assert not threads
    driver.until(lambda: threads)
    assert threads == [threading.main_thread()]


@pytest.mark.parametrize("worker", ["engine", "task"])
def test_what_only_finished_work_holds_is_destroyed_on_the_windows_thread(start, worker):
    driver, threads, may_end = start(), [], threading.Event()
    send = driver.window.engine.runner.call if worker == "engine" else in_background
    held = threading.Event()
    weakref.finalize(held, lambda: threads.append(threading.current_thread()))
    send(lambda *_, held=held: may_end.wait())
    del held
    may_end.set()
    driver.until(lambda: send(lambda *_: None).result() or threads)
    assert threads == [threading.main_thread()]


def test_a_study_that_has_been_replaced_is_freed_however_old_it_is(start):
    driver = start()
    study = weakref.ref(driver.window.engine.runner.call(lambda study: study).result())
    study().ring = study()
    gc.collect()
    driver.window.files.open("drill-1-losses")
    driver.until(lambda: study() is None)


def test_python_collects_for_itself_again_once_the_last_window_has_closed(start):
    before, first, second = gc.get_threshold(), start().window, start().window
    first.shut_down()
    assert gc.get_threshold()[0] == 0
    second.shut_down()
    assert gc.get_threshold() == before and before[0] > 0


def alive(kind):
    return [each for each in gc.get_objects() if type(each) is kind]


def test_a_tab_that_is_out_of_sight_keeps_no_image_of_its_plots_or_diagram(start):
    page = start().workspace.page()
    page.hide()
    earlier = {id(image): image for image in alive(QImage)}
    page.show()
    before = page.grab().toImage()
    made = [image for image in alive(QImage) if id(image) not in earlier and image is not before]
    kept = [weakref.ref(image) for image in made if image.height() > 100]
    assert len(kept) >= 3
    del made
    page.hide()
    assert not any(image() for image in kept)
    page.show()
    assert page.grab().toImage() == before


def test_a_talks_rehearsal_does_not_outlast_the_talk(start):
    earlier = alive(Rehearsal)
    driver = start("talk")
    (rehearsal,) = (weakref.ref(each) for each in alive(Rehearsal) if each not in earlier)
    driver.window.files.open("drill-1-losses")
    driver.until(lambda: rehearsal() is None)


def test_a_plot_that_is_turned_off_lets_go_of_a_closed_study_and_comes_back_with_the_new(start):
    driver = start()
    stack = driver.tab("network").plots
    plot, (switch,) = (
        stack.plots["loss"],
        [a for a in stack.plot_menu.actions() if a.data() == "loss"],
    )
    driver.step(3)
    plot.grab()
    content = weakref.ref(plot.content)
    switch.setChecked(False)
    driver.window.files.open("33b1f")
    driver.window.engine.runner.pause()
    driver.tab("network")
    driver.until(lambda: content() is None)
    assert not plot.content.series
    switch.setChecked(True)
    assert plot.content.series


def without_a_parent():
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    alone = (each for each in QApplication.topLevelWidgets() if each.parent() is None)
    return {each for each in alone if type(each).__module__.startswith("tieline")}


def test_a_signals_preview_and_an_exported_debrief_leave_no_widget_behind(
    start, pick_file, tmp_path
):
    driver = start()
    earlier = without_a_parent()
    pick_file(tmp_path / "signal.csv").write_text("a (kW)\n30\n25\n")
    driver.menu("Use a regulation signal")
    driver.window.findChild(QDialog, "table preview").close()
    save_debrief(tmp_path / "debrief.html", debrief(driver.window.engine.snapshot.scenario, 2))
    assert without_a_parent() <= earlier


def test_asking_for_the_ranges_of_a_chart_of_categories_leaves_no_field_behind(qtbot):
    qtbot.addWidget(chart := Chart(LIGHT))
    chart.set_content(Content(title="Loss", categories=("OSGA", "Fixed")))
    earlier = without_a_parent()
    QTimer.singleShot(0, lambda: QApplication.activeModalWidget().accept())
    assert ask_ranges(chart, chart.arrangement(), chart.view()) == chart.view()
    assert without_a_parent() <= earlier
