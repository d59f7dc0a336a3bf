"""A study's heading, its algorithm and its noise."""

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QSlider

from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.parameter_fields import ParameterFields
from tieline.app.problems.registry import views_of
from tieline.app.views.group import Group
from tieline.app.widgets.controls import (
    Chooser,
    ElidedLabel,
    button,
    column,
    explain,
    holder,
    label,
    row,
)
from tieline.engine.core.contract.events import ChangeAlgorithm, SetNoise
from tieline.engine.core.contract.problem import Algorithm
from tieline.engine.core.outside.algorithm_table import definition_of
from tieline.engine.problems.registry import problem_named
from tieline.engine.simulation.frame import Frame

_SLIDER_STEPS = 100
_SLIDER_SETTLE_MS = 200


def chooser_name(algorithm: Algorithm) -> str:
    name, full_name = algorithm.name, algorithm.full_name
    first_word = name.split()[0].lower()
    text = full_name if full_name.lower().startswith(first_word) else f"{name}: {full_name}"
    return algorithm.marked(text)


class StudyControls(Group):
    def __init__(self, engine: EngineLink, problem: str) -> None:
        super().__init__()
        self._engine, self._problem = engine, problem
        self.heading = ElidedLabel("title")
        self.algorithm = Chooser(
            "Algorithm",
            "Who decides, from the next round on. The run carries on from where it is.",
            lambda name: engine.act(problem, ChangeAlgorithm(algorithm=name)),
        )
        self._offered: dict[str, Algorithm] = {}
        self._offer(dict(problem_named(problem).algorithms))
        self.parameters = ParameterFields(engine, problem)
        self.summary = label(role="small", wrap=True)

        self.noise = QSlider(Qt.Orientation.Horizontal)
        self.noise.setMaximum(_SLIDER_STEPS)
        self.noise.setSingleStep(5)
        explain(self.noise, "Noise", "How far the disturbances wander, as a share of their base")
        self.noise.setFixedWidth(84)
        self._noise_value = label()
        # One mark on the plots for a gesture, not one for each notch.
        self._settle = QTimer(self, singleShot=True, interval=_SLIDER_SETTLE_MS)
        self._settle.timeout.connect(self._send_noise)
        self.noise.valueChanged.connect(self._noise_moved)
        self.noise.sliderReleased.connect(self._send_noise)
        burst = views_of(problem).burst
        self.inject = button(
            "Inject noise",
            f"Add {burst.amplitude:g} to the noise, fading over {burst.rounds} rounds",
            lambda: engine.act(problem, burst),
        )
        noise = holder(row(label("Noise", "muted"), self.noise, self._noise_value, self.inject))
        self.inputs = (noise, self.algorithm, holder(column(self.parameters, self.summary)))
        layout = column(row((self.heading, 1), noise), *self.inputs[1:], parent=self)
        layout.setSpacing(3)

    def draw(self, frame: Frame) -> None:
        swap, noise = frame.upcoming(ChangeAlgorithm), frame.upcoming(SetNoise)
        algorithm = frame.problem.algorithms[swap.algorithm if swap else frame.live.algorithm]
        heading = f"{frame.problem.name} · {frame.subject}"
        is_chooser_hidden = self.algorithm.isHidden()
        self.heading.setText(f"{heading} · {algorithm.name}" if is_chooser_hidden else heading)
        self._offer(frame.algorithms)
        self.algorithm.show_key(algorithm.id)
        self.parameters.show_algorithm(definition_of(frame.problem, algorithm.id), algorithm.id)
        caveat = "From the next round." if swap else frame.live.caveat
        self.summary.setText(f"{algorithm.summary} {caveat}".strip())
        if not (self.noise.isSliderDown() or self._settle.isActive()):
            amplitude = noise.amplitude if noise else frame.revealed.noise_amplitude
            with QSignalBlocker(self.noise):
                self.noise.setValue(round(amplitude * _SLIDER_STEPS))
            self._noise_value.setText(f"{amplitude:.2f}")

    def _offer(self, algorithms: dict[str, Algorithm]) -> None:
        if algorithms != self._offered:
            self._offered = algorithms
            self.algorithm.offer(
                {name: chooser_name(algorithm) for name, algorithm in algorithms.items()},
                {name: algorithm.summary for name, algorithm in algorithms.items()},
            )

    def _noise_moved(self, steps: int) -> None:
        self._noise_value.setText(f"{steps / _SLIDER_STEPS:.2f}")
        if not self.noise.isSliderDown():
            self._settle.start()

    def _send_noise(self) -> None:
        self._settle.stop()
        self._engine.act(self._problem, SetNoise(amplitude=self.noise.value() / _SLIDER_STEPS))
