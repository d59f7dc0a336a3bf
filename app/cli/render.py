"""`tieline render`."""

import argparse
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from tieline.app.cli.display import application
from tieline.app.cli.flags.look_flags import add_look_arguments, plot_look, window_look
from tieline.app.cli.flags.paper_flags import add_paper_arguments, paper_style
from tieline.app.cli.flags.study_flags import (
    add_study_arguments,
    named_scenario,
    number,
    overridden,
    whole_number,
)
from tieline.app.cli.output import note
from tieline.app.theme import THEMES
from tieline.engine.core.contract.settings import given
from tieline.engine.core.errors import InputError, quoted, unknown
from tieline.engine.core.limits import MAX_ROUNDS
from tieline.engine.files.documents import check_writable
from tieline.engine.scenario.scenario import Scenario, WindowState
from tieline.engine.scenario.scenario_file import with_keys
from tieline.engine.simulation.study import Study

if TYPE_CHECKING:
    from tieline.app.panels.scenes import NamedView

WINDOW = "window"
_SIDES_PX = range(16, 8193)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--out",
        type=Path,
        default=Path("tieline.png"),
        metavar="FILE",
        help=".png, .svg, .pdf, .mp4 or .gif",
    )
    add(
        "--view",
        default=WINDOW,
        type=str.lower,
        help="window, network, tracking, regret, fleet, or another plot",
    )
    add("--round", type=whole_number, metavar="R", help="the round to draw, or a video's last")
    add(
        "--from",
        dest="first",
        type=whole_number,
        metavar="R",
        help="a video's or a strip's first round",
    )
    add(
        "--size",
        type=_size,
        default=(1280, 720),
        metavar="WxH",
        help="in pixels; 1280x720 by default",
    )
    add("--theme", choices=THEMES, type=str.lower, default="light")
    add("--fps", type=number, default=10.0, help="a video's rounds a second")
    add("--tab", type=str.lower, help="which of the window's tabs")
    add("--cue", type=whole_number, metavar="N", help="a talk's slide, from 1")
    add_look_arguments(parser)
    add("--caption", metavar="TEXT", help="under a video, as in 'Round {round}: {loss_kw} kW'")
    add_paper_arguments(parser)
    add_study_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    application(offscreen=True)
    from tieline.app.cli.shots import Shot, SlideShot, ViewShot, WindowShot, save_slides
    from tieline.app.panels.talk.checks import check_cues

    is_video = _check_output(arguments)
    paper = paper_style(arguments, is_video or arguments.view == WINDOW)
    scenario = _scenario(arguments)
    study = Study(scenario)
    if scenario.window is not None and scenario.window.tab == "talk":
        check_cues(study.scenario, study.frames())
    rounds = _rounds(arguments, scenario, study.main.rounds, is_video)
    shot = Shot(
        theme=THEMES[arguments.theme],
        size=arguments.size,
        look=scenario.window,
        plot=plot_look(arguments, rounds[-1]),
    )
    if _is_whole_talk(arguments, scenario):
        save_slides(study.scenario, shot, arguments.out)
        return
    camera: SlideShot | ViewShot | WindowShot
    if arguments.view == WINDOW:
        is_slide = arguments.cue is not None
        camera = SlideShot(study, shot, arguments.cue - 1) if is_slide else WindowShot(study, shot)
    else:
        scene = _scene(arguments, scenario.problem)
        study.watch(scene.problem)
        camera = ViewShot(study, shot, scene)
    with camera:
        if is_video:
            camera.record(arguments.out, rounds, arguments.fps, arguments.caption)
        elif isinstance(camera, ViewShot) and paper is not None:
            camera.save_for_paper(arguments.out, rounds[-1], paper)
        elif isinstance(camera, ViewShot) and len(rounds) > 1:
            camera.save_strip(arguments.out, rounds)
        else:
            camera.save(arguments.out, rounds[-1])
        others = (text for part in scenario.alongside for text in part.notes)
        for text in (*camera.engine.snapshot.main.notes(), *others):
            note(text)


def _size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*([0-9]{1,9})\s*[xX×]\s*([0-9]{1,9})\s*", text)
    if match is None or any(int(side) not in _SIDES_PX for side in match.groups()):
        sides = f"{_SIDES_PX[0]} to {_SIDES_PX[-1]}"
        raise argparse.ArgumentTypeError(
            f"{quoted(text)} is not like 1280x720, with sides of {sides}"
        )
    return int(match[1]), int(match[2])


def _is_whole_talk(arguments: argparse.Namespace, scenario: Scenario) -> bool:
    is_pdf = arguments.out.suffix.lower() == ".pdf" and arguments.view == WINDOW
    asks_for_less = (arguments.cue, arguments.tab, arguments.round) != (None,) * 3
    return is_pdf and bool(scenario.cues) and not asks_for_less


def _check_output(arguments: argparse.Namespace) -> bool:
    """Returns whether it is a video."""
    from tieline.app.export.pictures import PICTURE_SUFFIXES
    from tieline.app.export.video import VIDEO_SUFFIXES, check_video

    path, suffixes = arguments.out, (*PICTURE_SUFFIXES, *VIDEO_SUFFIXES)
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}.")
    check_writable(path)
    if path.suffix.lower() in VIDEO_SUFFIXES:
        check_video(path, arguments.size[0], arguments.size[1], arguments.fps)
        return True
    if arguments.caption is not None:
        raise InputError("--caption is for a video. Write an .mp4 or a .gif, or leave it out.")
    if arguments.first is not None and arguments.view == WINDOW:
        raise InputError(
            "--from is for a video, or for a strip of one view, such as --view network."
        )
    return False


def _scene(arguments: argparse.Namespace, problem: str) -> "NamedView":
    from tieline.app.panels.scenes import scene_named

    return scene_named(arguments.view, given(arguments.problem, problem), (WINDOW,))


def _scenario(arguments: argparse.Namespace) -> Scenario:
    """The flags apply to the study that the view is of."""
    named = named_scenario(arguments, Scenario())
    scene = None if arguments.view == WINDOW else _scene(arguments, named.problem)
    problem = scene.problem if scene else arguments.problem
    if arguments.scenario is None and problem is not None:
        named = Scenario(problem=problem)
    elif problem is not None and problem not in named.parts:
        named = named.with_part(Scenario(problem=problem, seed=named.seed))
    part = overridden(named, arguments, problem)
    if scene is not None and scene.needs_lane is not None:
        part = part.with_lane(scene.needs_lane)
    if scene is not None and arguments.kw:
        part = part.with_lane(_lane_for_kw(scene.problem, arguments.view))
    scenario = named.with_part(part)
    if arguments.rounds is not None:
        scenario = replace(scenario, rounds=arguments.rounds)
    elif arguments.round and part.rounds is None and not part.has_series:
        longer = arguments.round > Study(scenario).main.rounds
        scenario = (
            with_keys(scenario, {"rounds": arguments.round}, {"rounds": "--round"})
            if longer
            else scenario
        )
    return replace(scenario, window=_look(arguments, scenario, part))


def _lane_for_kw(problem: str, view: str) -> str | None:
    from tieline.app.problems.registry import views_of
    from tieline.app.views.regret import RegretSpec

    spec = views_of(problem).plots.get(view)
    if not isinstance(spec, RegretSpec) or spec.in_kw is None:
        raise InputError(f"--kw: the view {quoted(view)} of {problem} has no regret in kW.")
    return spec.in_kw.needs_lane


def _look(arguments: argparse.Namespace, scenario: Scenario, part: Scenario) -> WindowState:
    from tieline.app.window.workspace import TABS, tab_for

    if arguments.tab is not None and arguments.tab not in TABS:
        raise InputError(unknown("tab", arguments.tab, TABS))
    wants_talk = arguments.cue is not None or arguments.tab == "talk"
    if wants_talk and not 1 <= given(arguments.cue, 1) <= len(scenario.cues):
        raise InputError(
            f"--cue: the scenario has {len(scenario.cues)} cues. Try `render talk --cue 1`."
        )
    look = scenario.window or WindowState(round=MAX_ROUNDS)
    tab = (
        "talk" if wants_talk else arguments.tab or tab_for(part if arguments.problem else scenario)
    )
    if tab == "talk":
        look = replace(look, round=scenario.cues[given(arguments.cue, 1) - 1].round)
    return replace(window_look(arguments, look), tab=tab)


def _rounds(arguments: argparse.Namespace, scenario: Scenario, total: int, is_video: bool) -> range:
    from tieline.app.export.strip import MAX_PANELS

    assert scenario.window is not None
    last = given(arguments.round, min(scenario.window.round, total))
    first = given(arguments.first, 1 if is_video else last)
    if not 1 <= last <= total:
        raise InputError(
            f"--round: the run has rounds 1 to {total:,}. Choose one, or set --rounds."
        )
    if not 1 <= first <= last:
        raise InputError(f"--from: choose a round from 1 to {last:,}, the last one drawn.")
    if not is_video and last - first >= MAX_PANELS:
        raise InputError(f"--from: a strip holds at most {MAX_PANELS} rounds. Or write a video.")
    return range(first, last + 1)
