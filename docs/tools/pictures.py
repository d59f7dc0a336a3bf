"""Redraw the manual's pictures: `python -m docs.tools.pictures [NAME…]`.

To add a picture that `tieline render` can draw, add its arguments to `RENDERED`. For one that
needs clicks, write a function that works the window, and add it to `DRIVEN`.
"""

import os
import shlex
import sys
import tempfile
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path

from PIL import Image

from tests.app.driving import Driver, pump
from tests.engine.training.attempts import played
from tieline.app.cli.display import application
from tieline.app.cli.main import main
from tieline.app.window.main_window import MainWindow
from tieline.engine.scenario.scenario_file import load_scenario, save_scenario

PICTURES = Path(__file__).resolve().parents[1] / "pictures"

RENDERED = {
    "overview.gif": "overview.toml --from 1 --round 90 --fps 6",
    "network-tab.png": "--tab network --algorithm exchange,osga,fixed --round 96",
    "cue.png": "talk --cue 8",
    "talk-tab.png": "talk --tab talk",
    "control-room.png": "drill-13-town-storm --round 40",
    "grid-fleet.png": "--problem grid-fleet --voltage-limits 0.924,1.05 --round 300",
    "lab.png": "--problem islanding --round 200",
}


def _after_the_fault(driver: Driver) -> None:
    room = driver.workspace.page().room
    driver.press(room.briefing.run_on)
    driver.until(lambda: driver.network.round == 3)
    driver.settle()
    driver.select(room.pane, room.desk, 25)


def _solved(driver: Driver) -> None:
    _after_the_fault(driver)
    room = driver.workspace.page().room
    for line in (25, 17, 140):
        driver.operate(room.pane, room.desk, line)
    driver.press(room.briefing.finish)


def _class_marked(driver: Driver) -> None:
    """The trainees are invented."""
    page, name = driver.workspace.page(), "drill-2-back-feed"
    textbook = "4 open 25, 4 lock 25, 5 close 17, 6 close 140"
    attempts = {
        "A": textbook,
        "B": "5 open 25, 6 close 17, 7 close 139",
        "C": "4 close 17, 5 open 25, 6 close 17, 7 close 140",
        "D": f"{textbook}, 8 close 139",
        "E": "4 open 25, 5 close 140, 6 close 17",
    }
    driver.press(page.room.briefing.all_drills)
    driver.press(page.catalogue.mark_class)
    driver.choose(page.marks.drill, name)
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        (folder := Path("attempts")).mkdir()
        for letter, steps in attempts.items():
            attempt = played(name, steps, trainee=f"Trainee {letter}", date="2026-03-31")
            save_scenario(attempt, folder / f"trainee-{letter.lower()}.toml")
        (folder / "trainee-f.toml").write_text("format = ", "utf-8")
        page.marks.mark_folder(folder)
    page.marks.table.selectRow(4)


def _what_if(driver: Driver) -> None:
    page = driver.tab("network")
    driver.side_tab(page.tabs, page.what_if)


def _compared(driver: Driver) -> None:
    page = driver.tab("compare")
    driver.enter(page.form.seeds, 5)
    driver.click(page.start)
    driver.until(lambda: not page.work.is_busy)


def _planned(driver: Driver) -> None:
    page = driver.tab("plan")
    driver.enter(page.questions.price, 0.1)
    driver.settle()
    driver.click(page.start)
    driver.until(lambda: not page.work.is_busy)


DRIVEN: dict[str, tuple[str, Callable[[Driver], None]]] = {
    "drill.png": ("drill-2-back-feed", _after_the_fault),
    "debrief.png": ("drill-2-back-feed", _solved),
    "class.png": ("drill-2-back-feed", _class_marked),
    "what-if.png": ("charging.toml", _what_if),
    "plan.png": ("one-day.toml", _planned),
    "compare.png": ("one-day.toml", _compared),
}
"""The scenario to open, and what to do in the window."""


def redraw(name: str, path: Path) -> None:
    """Run this in `PICTURES`, where the scenarios are."""
    if name in RENDERED:
        if main(["render", *shlex.split(RENDERED[name]), "--out", str(path)]):
            sys.exit(f"{name} could not be drawn.")
    else:
        _photograph(*DRIVEN[name], path)
    if path.suffix == ".png":  # a palette makes the file a third of the size
        Image.open(path).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(
            path, optimize=True
        )


def _photograph(scenario: str, work: Callable[[Driver], None], path: Path) -> None:
    application(offscreen=True)
    window = MainWindow(load_scenario(scenario), scenario, "light")
    try:
        window.resize(1280, 720)
        window.show()
        driver = Driver(window)
        driver.settle()
        work(driver)
        driver.settle()
        pump(0.1)
        window.grab().save(str(path))
    finally:
        window.shut_down()
        window.close()


if __name__ == "__main__":
    known = [*RENDERED, *DRIVEN]
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"There is no picture {', '.join(unknown)}. Choose from: {', '.join(known)}.")
    os.chdir(PICTURES)
    with tempfile.TemporaryDirectory() as home:  # not the user's own settings and recovery files
        os.environ.update(XDG_CONFIG_HOME=home, XDG_DATA_HOME=home)
        for name in sys.argv[1:] or known:
            redraw(name, PICTURES / name)
            print(f"redrew docs/pictures/{name}")
