"""A row of choosers that writes a figure's name into a cue's words."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from tieline.app.panels.talk.checks import Frames
from tieline.app.widgets.controls import Chooser, button, row
from tieline.engine.simulation.captions import figure_names


class FigurePicker(QWidget):
    def __init__(self, frames: Frames, insert: Callable[[str], None]) -> None:
        super().__init__()
        self._frames, self._problem = frames, ""
        self.lane = Chooser("Figure of", "Whose figure it is", lambda _: self._offer_figures())
        self.figure = Chooser("Figure", "It is filled in from the run, at the cue's round")
        self.against = Chooser("Figure against", "Its value, or how far it is below another's")
        tip = "Write it where the cursor was, in the title, caption, text or notes"
        self.insert = button("Insert figure", tip, lambda: insert(self._written()))
        self.insert.setAutoDefault(False)
        row((self.lane, 1), (self.figure, 1), (self.against, 1), self.insert, parent=self)

    def set_problem(self, problem: str) -> None:
        """The study that a figure comes from unless it names another."""
        if problem == self._problem or problem not in self._frames:
            return
        self._problem, lanes = problem, {}
        for name in dict.fromkeys((problem, *self._frames)):
            frame = self._frames[name]
            study = "" if name == problem else f"{frame.problem.name}: "
            for number, lane in enumerate(frame.lanes):
                label = frame.problem.algorithms[lane].name if number else "The live lane"
                lanes[f"{name}/{lane if number else ''}"] = study + label
        self.lane.offer(lanes)
        self._offer_figures()

    def _offer_figures(self) -> None:
        frame, before = self._frames[self.lane.key().partition("/")[0]], self.figure.key()
        names = figure_names(frame)
        self.figure.offer(names, {name: f"{{{name}}}" for name in names})
        self.figure.choose(before if before in names else next(iter(names)))
        others = {lane: f"% below {frame.problem.algorithms[lane].name}" for lane in frame.lanes}
        self.against.offer({"": "Its value", **others})

    def _written(self) -> str:
        problem, _, lane = self.lane.key().partition("/")
        study = "" if problem == self._problem else f"{problem}/"
        against = f" vs {self.against.key()}" if self.against.key() else ""
        is_fine = self.figure.key().endswith("_pu") and not against
        return f"{{{study}{lane}{'.' * bool(lane)}{self.figure.key()}{against}{':3' * is_fine}}}"
