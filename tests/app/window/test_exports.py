import csv
import os

import av
import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication


@pytest.fixture
def export(start, pick_file, tmp_path):
    driver = start(network="33b1f")
    driver.step(7)

    def by_menu(item, name, **fields):
        path = pick_file(tmp_path / name)
        if fields:
            driver.answer_form(**fields)
        driver.menu(item)
        driver.settle()
        return path

    return driver, by_menu


@pytest.mark.parametrize("panel", ["Diagram", "Whole window"])
def test_a_picture_has_the_size_asked_for_and_the_window_is_unmoved(export, panel):
    driver, by_menu = export
    before = driver.window.grab().toImage().copy(0, 0, 1280, 300)
    path = by_menu("Picture", "a.png", Panel=panel, Width=2001, Height=1203)
    assert QImage(str(path)).size().toTuple() == (2001, 1203)
    driver.keys("Esc")
    driver.until(lambda: driver.window.grab().toImage().copy(0, 0, 1280, 300) == before)


def test_while_a_panel_is_enlarged_it_is_the_one_exported(export):
    driver, by_menu = export
    driver.tab("network")
    driver.keys("3")
    path = by_menu("Picture", "a.svg", Width=1500, Height=800)
    assert "Loss (kW)" in path.read_text() and "Closed" not in path.read_text()


def test_vectors_strips_and_the_clipboard(export):
    _, by_menu = export
    assert "Setpoint tracking" in by_menu("Picture", "a.svg", Panel="Tracking").read_text()
    strip = by_menu("Strip of rounds", "s.svg", First_round=2, Last_round=4).read_text()
    assert [f"Round {n}<" in strip for n in range(1, 6)] == [False, True, True, True, False]
    by_menu("Copy a picture", "unused", Width=640, Height=360)
    assert QApplication.clipboard().image().size().toTuple() == (640, 360)


def test_a_video_has_a_frame_a_round_and_the_run_returns_to_its_place(export):
    driver, by_menu = export
    path = by_menu("Video", "a.mp4", First_round=3, Last_round=12, Width=640, Height=360)
    with av.open(str(path)) as video:
        assert [(f.width, f.height) for f in video.decode(video=0)] == [(640, 360)] * 10
    assert driver.snapshot.clock == 8


def test_tables_hold_the_rounds_on_screen(export):
    driver, by_menu = export
    plotted = by_menu("Data behind a panel", "a.csv", Panel="Tracking").read_text().splitlines()
    assert len(plotted) == 1 + 8
    rows = list(csv.DictReader(by_menu("Results of this study", "b.csv").read_text().splitlines()))
    last = next(row for row in reversed(rows) if row["algorithm"] == "osga")
    assert float(last["loss_kw"]) == driver.network.live.row.loss_kw


def test_the_state_exported_has_the_same_loss_in_pandapower(export):
    import pandapower

    driver, by_menu = export
    net = pandapower.from_json(str(by_menu("This round's network, for pandapower", "a.json")))
    pandapower.runpp(net, numba=False)
    assert 1000 * net.res_line.pl_mw.sum() == pytest.approx(driver.network.live.row.loss_kw, 1e-4)


@pytest.mark.parametrize(("item", "name"), [("Picture", "a.pdf"), ("Video", "a.gif")])
def test_a_full_disk_is_reported_and_leaves_no_file(export, tmp_path, monkeypatch, item, name):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    driver, by_menu = export
    monkeypatch.setattr(os, "fsync", full)
    rounds = {"First_round": 1, "Last_round": 2} if item == "Video" else {}
    by_menu(item, name, Width=320, Height=200, **rounds)
    assert "no space left on device" in driver.message
    assert list(tmp_path.iterdir()) == []


def test_a_paper_figure_and_a_captioned_clip_leave_the_plot_as_it_was(export):
    driver, by_menu = export
    plot = driver.workspace.page().panels()["Diagram"], driver.workspace.page().tracking
    before = [(one.width(), one.look()) for one in plot], plot[1].content.title
    assert 'width="336"' in by_menu("Figure for a paper", "a.svg", Panel="Diagram").read_text()
    drawn = by_menu("Figure for a paper", "b.svg", Panel="Tracking", Width=7).read_text()
    assert 'width="672"' in drawn and ">Setpoint tracking</text>" not in drawn
    path = by_menu("Video", "a.gif", Panel="Tracking", Last_round=3, Show_a_figure="loss_kw")
    assert QImage(str(path)).size().toTuple() == (1280, 720)
    assert ([(one.width(), one.look()) for one in plot], plot[1].content.title) == before


def test_a_strip_of_the_control_room_draws_its_desk(start, pick_file, tmp_path):
    driver = start("town-desk")
    driver.step(2)
    path = pick_file(tmp_path / "strip.svg")
    driver.answer_form(First_round=1, Last_round=2)
    driver.menu("Strip of rounds")
    driver.settle()
    assert "Round 2<" in path.read_text() and "went wrong" not in driver.message


def test_a_video_of_a_chart_that_the_rewind_puts_out_of_sight(start, pick_file, tmp_path):
    driver = start("drill-1-losses")
    page = driver.workspace.page()
    page.room.briefing.debrief_asked.emit()
    driver.settle()
    path, title = pick_file(tmp_path / "a.gif"), page.debrief.charts[0].content.title
    driver.answer_form(Panel=title, First_round=1, Last_round=2, Width=640, Height=360)
    driver.menu("Video")
    assert driver.message == f"Saved {path}."
