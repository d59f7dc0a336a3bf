"""Frames to draw, and a way to read back what was written on a view."""

from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QFontMetricsF, QImage, QPainter

from tieline.app.export.pictures import picture
from tieline.engine.core.contract.events import Burst, ChangeAlgorithm, Hint
from tieline.engine.problems.reconfiguration.events import Open
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

EVENTFUL = Scenario(
    network="33b1f",
    rounds=60,
    algorithm="osga",
    compare=("fixed", "osga-hindsight"),
    events=(
        Burst(round=10, amplitude=0.3, rounds=5),
        Hint(round=12, text="Look left"),
        ChangeAlgorithm(round=30, algorithm="manual"),
        Open(round=50, line="2"),
    ),
)
SCENARIOS = {
    "reconfiguration": EVENTFUL,
    "demand-response": Scenario(problem="demand-response", rounds=600, lockout_s=300),
    "islanding": Scenario(problem="islanding", network="33b1f", rounds=30),
    "crew-tree": Scenario(problem="crew-tree", rounds=8, algorithm="osga"),
    "control-room": Scenario(problem="control-room", rounds=8),
    "grid-fleet": Scenario(problem="grid-fleet", network="33b1f", loads=100, rounds=20),
}


@cache
def frame_of(scenario, round_number=None):
    session = Session(scenario)
    session.seek(round_number or session.rounds)
    return session.frame()


def pixels(source):
    image = source if isinstance(source, QImage) else picture(source)
    image = image.convertToFormat(QImage.Format.Format_RGBX8888)
    flat = np.frombuffer(image.constBits(), np.uint8)
    return flat.reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def count_of(colour, image):
    return int((np.abs(image - list(bytes.fromhex(colour[1:]))).max(axis=2) < 12).sum())


class Written(NamedTuple):
    text: str
    box: QRectF


class _Listener(QPainter):
    def __init__(self, device):
        super().__init__(device)
        self.written = []

    def drawText(self, origin, text):
        ink = QFontMetricsF(self.font()).tightBoundingRect(text).translated(origin)
        if text:
            self.written.append(Written(text, self.transform().mapRect(ink)))


def written_on(view):
    image = QImage(view.size(), QImage.Format.Format_RGB32)
    listener = _Listener(image)
    try:
        view.paint_vector(listener)
    finally:
        listener.end()
    return listener.written


def texts_on(view):
    return [written.text for written in written_on(view)]


def assert_tidy(view):
    """No text is cut by the edge or runs into another."""
    written = written_on(view)
    assert written
    inside = QRectF(view.rect()).adjusted(-0.5, -0.5, 0.5, 0.5)
    assert [text for text, box in written if not inside.contains(box)] == []
    cores = [(text, box.adjusted(0.5, 0.5, -0.5, -0.5)) for text, box in written]
    assert [
        (a, b) for (a, one), (b, other) in combinations(cores, 2) if one.intersects(other)
    ] == []
