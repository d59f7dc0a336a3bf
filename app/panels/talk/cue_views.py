"""Which views a cue names, and which studies it needs."""

from tieline.app.panels.scenes import NamedView, scene_named
from tieline.engine.problems.registry import problem_named
from tieline.engine.scenario.cues import Cue
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.captions import studies_quoted

PLAIN_VIEWS = {
    "title": "Title slide",
    "text": "Text",
    "equation": "Equation",
    "image": "Image",
}
"""Those that show nothing of the run, with their labels."""


def cue_scenes(cue: Cue, scenario: Scenario) -> list[NamedView | None]:
    """For each of its views, None if it is a plain one. A name may start with 'problem/'."""
    problem = problem_named(cue.problem or scenario.problem).id
    scenes: list[NamedView | None] = []
    for view in cue.views:
        owner, _, name = view.rpartition("/")
        if name in PLAIN_VIEWS:
            scenes.append(None)
        else:
            scene = scene_named(name, problem_named(owner or problem).id, tuple(PLAIN_VIEWS))
            scenes.append(scene)
            problem = scene.problem
    return scenes


def cue_problem(cue: Cue, scenario: Scenario) -> str:
    """The study that its figures come from."""
    problems = (scene.problem for scene in cue_scenes(cue, scenario) if scene)
    return next(problems, cue.problem or scenario.problem)


def cue_studies(cue: Cue, scenario: Scenario) -> set[str]:
    drawn = {scene.problem for scene in cue_scenes(cue, scenario) if scene}
    return {cue_problem(cue, scenario), *drawn, *studies_quoted(" ".join(cue.wordings))}
