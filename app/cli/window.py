"""`tieline [FILE]`: the window or, where there can be none, its tables and a picture of it."""

import argparse
import signal
import sys
from dataclasses import replace
from importlib.metadata import version
from itertools import count
from pathlib import Path

from tieline.app.cli.display import application, why_no_window
from tieline.app.cli.flags.study_flags import whole_number
from tieline.app.cli.output import note, progress_bar
from tieline.app.theme import LIGHT, THEMES
from tieline.engine.core.errors import InputError
from tieline.engine.core.memory import building_to_last
from tieline.engine.scenario.opening import OVERVIEW, scenario_from
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import load_scenario

_ROUNDS_WITHOUT_DISPLAY = 400
_SWITCH_INTERVAL_S = 0.001
"""How soon the engine thread lets the window have the interpreter."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="a scenario, a network, or a built-in one's name"
    )
    parser.add_argument("--full-screen", action="store_true", help="a talk starts presenting")
    parser.add_argument("--theme", choices=THEMES, type=str.lower)
    parser.add_argument("--paused", action="store_true", help="wait at the first round")
    parser.add_argument("--present", action="store_true", help="start in presenter mode")
    parser.add_argument(
        "--display", type=whole_number, metavar="N", help="present on this one, from 1"
    )
    parser.add_argument("--loop", action="store_true", help="go round and round, unattended")
    parser.add_argument("--version", action="store_true", help="print the version")


def run(arguments: argparse.Namespace) -> None:
    if arguments.version:
        print(f"tieline {version('tieline')}")
        return
    with building_to_last():
        scenario = load_scenario(OVERVIEW)
    reason = why_no_window()
    if reason is not None:
        scenario = replace(scenario, rounds=_ROUNDS_WITHOUT_DISPLAY)
    if arguments.file is not None:
        scenario = scenario_from(arguments.file, scenario)
    if reason is None:
        _open_window(scenario, arguments)
    else:
        _stand_in_for_window(scenario, arguments, reason)


def _open_window(scenario: Scenario, arguments: argparse.Namespace) -> None:
    with building_to_last():
        app = application(offscreen=False)
        from tieline.app.panels.engine_link import explained
        from tieline.app.window.main_window import MainWindow

    screens = app.screens()
    if arguments.display is not None and not 1 <= arguments.display <= len(screens):
        raise InputError(f"--display: give a number from 1 to {len(screens)}.")
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    with building_to_last(keeping_earlier=True):
        window = MainWindow(scenario, arguments.file, arguments.theme)
    sys.excepthook = lambda _, error, __: window.engine.failed.emit(explained(error))
    signal.signal(signal.SIGINT, lambda *_: app.exit(1))
    if arguments.display is not None:
        window.presenter.stage.displays.chosen = screens[arguments.display - 1]
    if arguments.present or arguments.display or (arguments.full_screen and scenario.cues):
        window.presenter.start()  # first, so that the audience never sees the notes
    elif arguments.full_screen:
        window.showFullScreen()
    if not window.isVisible():
        window.show()
    if arguments.loop:
        window.menus.actions["Loop unattended"].trigger()
    if not arguments.paused and scenario.plays_when_opened:
        window.engine.runner.play()
    if app.exec():
        window.engine.stop()  # the copy for recovery stays
        raise KeyboardInterrupt


def _stand_in_for_window(scenario: Scenario, arguments: argparse.Namespace, reason: str) -> None:
    from tieline.app.cli.run import print_figures
    from tieline.engine.simulation.study import Study

    note(f"no window can open, because {reason}")
    study = Study(scenario)
    study.set_clock(study.main.rounds)
    with progress_bar("Running") as progress:
        study.settle(progress)
    for problem, frame in study.frames().items():
        if frame.round == study.clock:
            print_figures(*study.results(problem))
            print()
    application(offscreen=True)
    from tieline.app.cli.shots import Shot, WindowShot

    names = (Path("tieline.png" if n == 1 else f"tieline-{n}.png") for n in count(1))
    path = next(name for name in names if not (name.exists() or name.is_symlink()))
    with WindowShot(study, Shot(theme=THEMES.get(arguments.theme, LIGHT))) as shot:
        shot.save(path, study.clock)
    note(f"the window is saved as {path} instead.")
