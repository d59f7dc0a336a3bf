"""The files that the soak's random user opens, and its answers to the system's file dialogs."""

import math
import random
from dataclasses import replace
from pathlib import Path

from PySide6.QtGui import QImage
from PySide6.QtWidgets import QFileDialog, QWidget

from tieline.engine.scenario.scenario_file import SUFFIX, load_scenario, save_scenario

_PLUGIN = '''from tieline.engine import controller


@controller("smoothed", problem="reconfiguration")
class Smoothed:
    """The heaviest tree of a moving average of the currents."""

    def __init__(self, memory: float = 0.8, every: int = 1, forgets: bool = False):
        self.memory, self.weights = 0.0 if forgets else min(max(memory, 0.0), 1.0), 0.0

    def decide(self, seen):
        self.weights = self.memory * self.weights + (1 - self.memory) * seen.meshed_current_a
        return seen.heaviest_tree(self.weights)
'''
_WRONG_KIND_SHARE = 0.15
MARKED_DRILL = "drill-1-losses"


class SoakFiles:
    def __init__(self, folder: Path, chance: random.Random) -> None:
        self._folder, self._random = folder, chance
        (folder / "loads.csv").write_text("load\n" + "0.6\n0.9\n1.2\n" * 200)
        (folder / "metered.csv").write_text(_two_days())
        (folder / "broken.m").write_text("mpc.bus = [1 2\n")
        (folder / "smoothed.py").write_text(_PLUGIN)
        folders = (folder, folder / "class")
        folders[1].mkdir()
        drill = load_scenario(MARKED_DRILL)
        assert drill.drill is not None
        for name, events in (("idle", ()), ("solved", drill.drill.solution)):
            taken = tuple(replace(event, by="operator") for event in events)
            attempt = replace(drill, events=(*drill.events, *taken), trainee=name)
            for each in folders:
                save_scenario(attempt, each / f"{name}{SUFFIX}")
        image = QImage(320, 200, QImage.Format.Format_RGB32)
        image.fill("teal")
        image.save(str(folder / "photo.png"))
        QFileDialog.getSaveFileName = self._to_save  # type: ignore[assignment,method-assign]
        QFileDialog.getOpenFileName = self._to_open  # type: ignore[assignment,method-assign]
        QFileDialog.getExistingDirectory = lambda *_: str(chance.choices(folders, (1, 3))[0])  # type: ignore[method-assign,assignment]

    def _to_save(self, _: QWidget, title: str, start: str, filters: str) -> tuple[str, str]:
        name = self._folder / f"file-{self._random.randrange(4)}"
        return str(name), self._random.choice(filters.split(";;"))

    def _to_open(self, _: QWidget, title: str, start: str, filters: str) -> tuple[str, str]:
        """Mostly a file of the kind that is asked for, which may be one that was saved earlier."""
        files = sorted(path for path in self._folder.iterdir() if path.suffix)
        fitting = [path for path in files if f"*{path.suffix}" in filters]
        is_careless = not fitting or self._random.random() < _WRONG_KIND_SHARE
        return str(self._random.choice(files if is_careless else fitting)), ""


def _two_days() -> str:
    rows = ["time,residential,commercial,solar"]
    for hour in range(48):
        sun = max(0.0, math.sin(math.pi * (hour % 24 - 6) / 12))
        values = f"{0.9 - 0.3 * sun:.3f},{0.4 + 0.6 * sun:.3f},{sun:.3f}"
        rows.append(f"2024-06-{1 + hour // 24:02} {hour % 24:02}:00,{values}")
    return "\n".join(rows) + "\n"
