import shutil
import subprocess
from dataclasses import replace
from itertools import combinations, repeat
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import (
    QComboBox,
    QGridLayout,
    QLabel,
    QListWidget,
    QPushButton,
    QTabWidget,
    QWidget,
)

from tests.app.views.drawn import EVENTFUL, SCENARIOS, frame_of, pixels
from tieline.app.export.pictures import picture, save_picture
from tieline.app.export.strip import Strip
from tieline.app.problems.registry import views_of
from tieline.app.theme import DARK, LIGHT
from tieline.app.views.figures import FigureRow
from tieline.app.views.fleet import FleetView
from tieline.app.views.round_plot import RoundPlot
from tieline.engine.core.contract.events import Note
from tieline.engine.core.errors import InputError


def showing(view, frame):
    view.show_frame(frame)
    return view


def plot():
    frame = frame_of(replace(EVENTFUL, events=(*EVENTFUL.events, Note(round=20, text="<b>\a&"))))
    view = showing(RoundPlot(views_of("reconfiguration").plots["loss"], DARK), frame)
    view.resize(640, 360)
    return view


def window():
    """Views among ordinary controls, with a tab that is not the current one."""
    fleet, page = frame_of(SCENARIOS["demand-response"]), QWidget()
    grid = QGridLayout(page)
    grid.addWidget(
        showing(FigureRow(views_of("demand-response").headlines, LIGHT), fleet), 0, 0, 1, 2
    )
    grid.addWidget(
        showing(RoundPlot(views_of("demand-response").plots["regret"], LIGHT), fleet), 1, 0
    )
    grid.addWidget(showing(FleetView(LIGHT), fleet), 1, 1)
    grid.addWidget(QPushButton("Inject noise"), 2, 0)
    chooser = QComboBox()
    chooser.addItem("Online greedy")
    chooser.setStyleSheet("background: #ffd8a8; border: 1px solid gray; border-radius: 6px")
    grid.addWidget(chooser, 2, 1)
    tabs = QTabWidget()
    tabs.addTab(page, "Overview")
    tabs.addTab(QLabel("Out of sight"), "Other")
    tabs.resize(960, 420)
    return tabs


def strip():
    frames = (frame_of(SCENARIOS["demand-response"], number) for number in (20, 21, 22))
    return Strip.of_rounds(frames, FleetView, LIGHT)


def scrolled():
    """A list whose last row is cut off, above a space that must stay empty."""
    page = QWidget()
    page.resize(320, 200)
    rows = QListWidget(page)
    rows.setStyleSheet("QListWidget::item { height: 70px; background: black; color: white }")
    rows.addItems(["First\a", "Second", "Third"])
    rows.setGeometry(10, 10, 300, 100)
    return page


WIDGETS = {
    scrolled: ["First", "Second"],
    plot: ["Loss (kW)", "Burst +0.3", "<b>"],
    window: ["Inject noise", "Overview", "The fleet", "Tracking error"],
    strip: ["Round 20", "Round 22", "The fleet"],
}


def run(program, *arguments):
    if shutil.which(program) is None:
        pytest.skip(f"{program} is not installed")
    return subprocess.run([program, *map(str, arguments)], check=True, capture_output=True).stdout


def assert_alike(png, widget):
    """Compared in blocks of 8 pixels, since each program smooths edges in its own way."""
    theirs, ours = pixels(QImage.fromData(png)), pixels(widget)
    assert np.abs(np.subtract(theirs.shape, ours.shape)).max() <= 1
    rows, columns = (side // 8 - 1 for side in ours.shape[:2])
    difference = theirs[: 8 * rows, : 8 * columns] - ours[: 8 * rows, : 8 * columns]
    blocks = np.abs(difference.reshape(rows, 8, columns, 8, 3).mean(axis=(1, 3)))
    assert blocks.mean() < 1.5 and blocks.max() < 45


@pytest.mark.parametrize("make", WIDGETS)
def test_svg_is_vectors_and_text_that_match_the_screen(qapp, tmp_path, make):
    widget, path = make(), tmp_path / "a.svg"
    save_picture(widget, path)
    root = ElementTree.parse(path).getroot()
    text = " ".join(element.text or "" for element in root.findall(".//{*}text"))
    assert all(words in text for words in WIDGETS[make])
    assert "Out of sight" not in text and "Bound" not in text
    # A style may draw a small control from pixels.
    assert all(float(image.get("height")) < 40 for image in root.findall(".//{*}image"))
    assert_alike(run("rsvg-convert", path), widget)


@pytest.mark.parametrize("make", WIDGETS)
def test_pdf_is_vectors_and_text_that_match_the_screen(qapp, tmp_path, make):
    widget, path = make(), tmp_path / "a.pdf"
    save_picture(widget, path)
    text = run("pdftotext", path, "-").decode()
    assert all(words in text for words in WIDGETS[make])
    images = run("pdfimages", "-list", path).decode().splitlines()[2:]
    assert all(int(line.split()[4]) < 40 for line in images)
    assert_alike(run("pdftoppm", "-png", "-r", widget.logicalDpiX(), path), widget)


def test_a_hidden_window_is_pictured_as_it_looks_when_shown(qtbot):
    hidden, shown = window(), window()
    qtbot.addWidget(shown)
    with qtbot.waitExposed(shown):
        shown.show()
    shown.findChild(RoundPlot).set_buttons_shown(False)
    differs = np.abs(pixels(hidden) - pixels(shown.grab().toImage())).max(axis=2) > 24
    assert differs.mean() < 0.002


def test_png_has_the_pixels_asked_for_and_the_same_picture(qapp, tmp_path):
    widget = plot()
    save_picture(widget, tmp_path / "a.PNG", pixel_ratio=2)
    large = pixels(QImage(str(tmp_path / "a.PNG")))
    assert large.shape == (720, 1280, 3)
    halved = large.reshape(360, 2, 640, 2, 3).mean(axis=(1, 3))
    assert np.abs(halved - pixels(widget)).mean() < 2


def test_a_strip_wraps_and_has_a_limit(qapp):
    five = Strip([(f"Round {n}", QWidget()) for n in range(5)], LIGHT)
    assert pixels(five).shape == (2 * 400, 3 * 480, 3)
    boxes = [view.geometry() for _, view in five.panels]
    assert all(five.rect().contains(box) and box.width() > 400 for box in boxes)
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2))
    with pytest.raises(InputError, match="1 to 24"):
        Strip.of_rounds(repeat(frame_of(SCENARIOS["demand-response"])), FleetView, LIGHT)


def test_what_cannot_be_saved_is_refused(qapp, tmp_path):
    with pytest.raises(InputError, match=r"\.png, \.svg, \.pdf"):
        save_picture(plot(), tmp_path / "a.jpg")
    with pytest.raises(InputError, match="64,000×36,000"):
        picture(plot(), pixel_ratio=100)
    assert not list(tmp_path.iterdir())
