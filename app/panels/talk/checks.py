"""Finding out beforehand, and not on stage, that a cue cannot be shown as it was meant."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from tieline.app.panels.talk.cue_views import cue_problem, cue_scenes
from tieline.app.panels.talk.slide import Slide
from tieline.app.theme import LIGHT
from tieline.app.views.chart.chart import Chart
from tieline.app.views.diagram.widget import Diagram
from tieline.app.views.slides.equation import drawings_of
from tieline.app.views.slides.image import read_image
from tieline.engine.core.errors import InputError, quoted, unknown
from tieline.engine.scenario.cues import Cue
from tieline.engine.scenario.looks import PlotLook
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.captions import with_figures, without_figures
from tieline.engine.simulation.frame import AnyFrame

Frames = Mapping[str, AnyFrame]


@dataclass(frozen=True)
class Flaw:
    number: int
    """Of its cue, from 0."""
    reason: str
    is_fatal: bool
    """Whether the cue cannot be shown at all."""

    def __str__(self) -> str:
        return f"Cue {self.number + 1}{' cannot be shown' * self.is_fatal}: {self.reason}"


def flaws_of(scenario: Scenario, frames: Frames, thorough: bool = True) -> list[Flaw]:
    """A thorough check lays out each slide, and also finds what would merely look wrong."""
    flaws = []
    for number, cue in enumerate(scenario.cues):
        try:
            check_cue(cue, scenario, frames)
            cautions = cautions_of(cue, scenario, frames) if thorough else ()
            flaws += [Flaw(number, reason, False) for reason in cautions]
        except InputError as error:
            flaws.append(Flaw(number, str(error), True))
    return flaws


def check_cues(scenario: Scenario, frames: Frames) -> None:
    if flaws := flaws_of(scenario, frames, thorough=False):
        raise InputError(" ".join(map(str, flaws)))


def check_cue(cue: Cue, scenario: Scenario, frames: Frames) -> None:
    problem = cue_problem(cue, scenario)
    drawn = {problem, *(scene.problem for scene in cue_scenes(cue, scenario) if scene)}
    for missing in drawn - set(frames):
        raise InputError(f"add a study of {missing} under [[alongside]].")
    if cue.round > (rounds := frames[scenario.problem].setup.rounds):
        raise InputError(f"round {cue.round:,} is after the last one, {rounds:,}.")
    lanes = [lane for name in sorted(drawn) for lane in frames[name].lanes]
    for lane in set(cue.lanes or ()) - set(lanes):
        raise InputError(unknown("lane", lane, lanes))
    with_figures(" ".join(cue.wordings), frames, problem)
    if "equation" in cue.views:
        drawings_of(cue.equation, LIGHT.text)
    if "image" in cue.views:
        read_image(cue.image)


def cautions_of(cue: Cue, scenario: Scenario, frames: Frames) -> Iterator[str]:
    """For a cue that has passed `check_cue`."""
    words = without_figures(" ".join(cue.wordings), "")
    for almost in re.findall(r"\{[^{}]*[A-Za-z]{3}[^{}]*\}", words):
        yield f"{quoted(almost)} is not written like a figure, such as {{loss_kw}}."
    slide = Slide(LIGHT)
    slide.show_cue(cue, scenario, frames)
    if slide.is_cut():
        yield "some of its words do not fit on the slide. Shorten them."
    if cue.text and slide.text is None:
        yield "its text is not shown. Choose text as one of its views."
    for diagram in slide.findChildren(Diagram)[:1]:
        for kind, ids in (("line", cue.lines), ("bus", cue.buses)):
            for name in ids:
                if not diagram.canvas.known(((kind, name),)):  # type: ignore[arg-type]
                    yield f"the network has no {kind} {quoted(name)} to mark."
    for view, look in zip(slide.views, (cue.view_look, cue.plot_look), strict=False):
        if isinstance(view, Chart):
            yield from _unknown_names(view, look)
    slide.deleteLater()


def _unknown_names(chart: Chart, look: PlotLook) -> Iterator[str]:
    for key, what, names, known in (
        ("bold", "curve", filter(None, [look.bold]), chart.curve_labels()),
        ("hidden", "curve", look.hidden, chart.curve_labels()),
        ("hidden_events", "event", look.hidden_events, chart.event_labels()),
    ):
        for name in names:
            if name not in known:
                yield f"{key} names an {unknown(what, name, dict.fromkeys(known))}"
