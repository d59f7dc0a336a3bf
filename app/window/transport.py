"""Play, step, restart, speed and the timeline."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QPushButton

from tieline.app.panels.engine_link import EngineLink
from tieline.app.theme import Theme
from tieline.app.widgets.controls import Chooser, explain, label, row
from tieline.app.widgets.guard import guarded
from tieline.app.window.menus import SEPARATOR, Command, MenuItems
from tieline.app.window.timeline import Timeline
from tieline.engine.core.contract.problem import Setup
from tieline.engine.simulation.runner import Snapshot

DEFAULT_ROUNDS_PER_S = 5
FULL_SPEED = "full"
_SPEEDS = {
    "1": "1 round/s",
    **{str(speed): f"{speed} rounds/s" for speed in (2, 5, 10, 20, 50, 200)},
    FULL_SPEED: "Full speed",
}


def speed_for(rounds_per_s: float) -> float | None:
    """The slowest speed on offer that is at least this fast."""
    speeds = (float(key) for key in _SPEEDS if key != FULL_SPEED)
    return next((speed for speed in speeds if speed >= rounds_per_s), None)


def _bar(left: float, right: float) -> list[tuple[float, float]]:
    return [(left, -1), (right, -1), (right, 1), (left, 1)]


_GLYPHS: dict[str, Sequence[Sequence[tuple[float, float]]]] = {
    "Play": [[(-0.7, -1), (1, 0), (-0.7, 1)]],
    "Pause": [_bar(-0.8, -0.2), _bar(0.2, 0.8)],
    "Step": [[(-0.9, -1), (0.4, 0), (-0.9, 1)], _bar(0.5, 0.9)],
    "Restart": [
        _bar(-1.3, -0.95),
        [(0.2, -1), (-0.9, 0), (0.2, 1)],
        [(1.3, -1), (0.2, 0), (1.3, 1)],
    ],
}


@guarded
class GlyphButton(QPushButton):
    """Drawn, not set in a font, so that it looks the same on every machine and in every export."""

    def __init__(self, name: str, tip: str, pressed: Callable[[], object]) -> None:
        super().__init__()
        self.setProperty("role", "glyph")
        self.setAutoDefault(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        explain(self, name, tip)
        self.clicked.connect(lambda: pressed())

    def set_glyph(self, name: str) -> None:
        if name != self.accessibleName():
            self.setAccessibleName(name)
            self.update()

    def sizeHint(self) -> QSize:
        height = self.fontMetrics().height()
        return QSize(round(2.5 * height), round(1.9 * height))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        radius = 0.4 * self.fontMetrics().height()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(self.width() / 2, self.height() / 2)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(self.palette().buttonText())
            for corners in _GLYPHS[self.accessibleName()]:
                painter.drawPolygon([QPointF(x * radius, y * radius) for x, y in corners])


class Transport(QFrame):
    def __init__(self, engine: EngineLink, theme: Theme) -> None:
        super().__init__()
        self.setObjectName("card")
        self._engine = engine
        self.restart = GlyphButton(
            "Restart",
            "Start again from round 1, without your actions (Ctrl+R). Undo brings them back.",
            engine.restart,
        )
        self.play = GlyphButton("Play", "Play or pause (Space; P in a talk)", engine.toggle)
        self.step = GlyphButton("Step", "Play one round (→; Ctrl+→ in a talk)", engine.runner.step)
        self.speed = Chooser("Speed", "How fast the rounds go. It changes no figure.", self._pace)
        self.speed.offer(_SPEEDS)
        self._real_round_s: float | None = None
        self.timeline = Timeline(theme, engine.snapshot)
        self.timeline.sought.connect(lambda round_number: engine.runner.seek(round_number))
        self.position = label(role="heading")
        self.position.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        buttons = (self.restart, self.play, self.step, self.speed)
        layout = row(*buttons, (self.timeline, 1), self.position, parent=self)
        layout.setContentsMargins(8, 4, 12, 4)

    def menu(self) -> MenuItems:
        engine = self._engine
        return (
            Command("&Play or pause", engine.toggle, "Space", "P"),
            Command("&Step", engine.runner.step, "Right", "Ctrl+Right"),
            Command("Step &back", partial(engine.runner.step, -1), "Left", "Ctrl+Left"),
            Command("&Restart", engine.restart, "Ctrl+R"),
            SEPARATOR,
            Command("&Faster", partial(self.change_speed, 1), "]"),
            Command("S&lower", partial(self.change_speed, -1), "["),
        )

    def show_snapshot(self, snapshot: Snapshot) -> None:
        setup = snapshot.main.setup
        rounds = setup.rounds
        is_busy = snapshot.playing or snapshot.lagging_round is not None
        self.play.set_glyph("Pause" if is_busy else "Play")
        self.step.setEnabled(snapshot.clock < rounds)
        speed = self._engine.runner.rounds_per_s
        self._offer_speeds(setup)
        key = FULL_SPEED if speed is None else f"{speed:g}"
        if self.speed.findData(key) < 0 and speed is not None and speed < 1:
            self._pace(key := "1")  # the study that ran in real time has been closed
        self.speed.show_key(key)
        self.timeline.show_snapshot(snapshot)
        now = snapshot.lagging_round or snapshot.clock
        end = f", ends {setup.moment(rounds)}" if setup.keeps_time else f" of {rounds:,}"
        self.position.setText(setup.moment(now) + end)
        widest = self.position.fontMetrics().horizontalAdvance(f"{setup.moment(rounds)}{end} ")
        self.position.setFixedWidth(widest)

    def set_theme(self, theme: Theme) -> None:
        self.timeline.set_theme(theme)

    def change_speed(self, steps: int) -> None:
        self.speed.setCurrentIndex(
            min(self.speed.count() - 1, max(0, self.speed.currentIndex() + steps))
        )

    def _offer_speeds(self, setup: Setup) -> None:
        """A study that keeps the time of day has its speeds against a real clock."""
        round_s = setup.round_s if setup.keeps_time else None
        if round_s != self._real_round_s:
            self._real_round_s, speeds = round_s, _SPEEDS
            if round_s is not None:
                keys = (f"{5 / round_s:g}", *(key for key in _SPEEDS if key != FULL_SPEED))
                speeds = {f"{1 / round_s:g}": "Real time"}
                speeds |= {key: f"× {float(key) * round_s:,.0f}" for key in keys}
                speeds[FULL_SPEED] = _SPEEDS[FULL_SPEED]
            self.speed.offer(speeds)

    def _pace(self, key: str) -> None:
        self._engine.runner.set_speed(None if key == FULL_SPEED else float(key))
