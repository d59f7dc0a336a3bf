"""The files that the soak's random user opens, and its answers to the system's file dialogs."""

import json
import math
import random
from dataclasses import replace
from pathlib import Path

from PySide6.QtGui import QImage
from PySide6.QtWidgets import QFileDialog, QWidget

from tieline.engine.scenario.cues import Cue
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
_TIMES = [f"2024-06-{1 + hour // 24:02} {hour % 24:02}:00" for hour in range(48)]
MARKED_DRILL = "drill-1-losses"
CLASS_FOLDER, OUTPUTS, PROFILED_NETWORK = "class", "outputs.csv", "ring.json"
BROKEN_TALK, UNTIDY_TALK = f"broken-talk{SUFFIX}", f"untidy-talk{SUFFIX}"


class SoakFiles:
    def __init__(self, folder: Path, chance: random.Random) -> None:
        self._folder, self._random = folder, chance
        self.next_choice: str | None = None
        """The name that the next file or folder to be opened has. Otherwise, chance decides."""
        (folder / "loads.csv").write_text("load\n" + "0.6\n0.9\n1.2\n" * 200)
        (folder / "metered.csv").write_text(_two_days())
        (folder / OUTPUTS).write_text("time,Roof (kW)\n" + "".join(f"{t},300\n" for t in _TIMES))
        (folder / PROFILED_NETWORK).write_text(_ring_with_profiles())
        (folder / "broken.m").write_text("mpc.bus = [1 2\n")
        (folder / "smoothed.py").write_text(_PLUGIN)
        folders = (folder, folder / CLASS_FOLDER)
        folders[1].mkdir()
        drill = load_scenario(MARKED_DRILL)
        assert drill.drill is not None
        for name, events in (("idle", ()), ("solved", drill.drill.solution)):
            taken = tuple(replace(event, by="operator") for event in events)
            attempt = replace(drill, events=(*drill.events, *taken), trainee=name)
            for each in folders:
                save_scenario(attempt, each / f"{name}{SUFFIX}")
        for name, caption in ((BROKEN_TALK, "{no_such}"), (UNTIDY_TALK, "{loss in kW}")):
            cues = (Cue(round=1), Cue(round=5, caption=caption))
            save_scenario(replace(load_scenario("overview"), cues=cues), folder / name)
        image = QImage(320, 200, QImage.Format.Format_RGB32)
        image.fill("teal")
        image.save(str(folder / "photo.png"))
        QFileDialog.getSaveFileName = self._to_save  # type: ignore[assignment,method-assign]
        QFileDialog.getOpenFileName = self._to_open  # type: ignore[assignment,method-assign]
        QFileDialog.getExistingDirectory = lambda *_: self._opened(
            chance.choices(folders, (1, 3))[0]
        )  # type: ignore[method-assign,assignment]

    def _opened(self, by_chance: Path) -> str:
        name, self.next_choice = self.next_choice, None
        return str(by_chance if name is None else self._folder / name)

    def _to_save(self, _: QWidget, title: str, start: str, filters: str) -> tuple[str, str]:
        name = self._folder / f"file-{self._random.randrange(4)}"
        return str(name), self._random.choice(filters.split(";;"))

    def _to_open(self, _: QWidget, title: str, start: str, filters: str) -> tuple[str, str]:
        """Mostly a file of the kind that is asked for, which may be one that was saved earlier."""
        files = sorted(path for path in self._folder.iterdir() if path.suffix)
        fitting = [path for path in files if f"*{path.suffix}" in filters]
        is_careless = not fitting or self._random.random() < _WRONG_KIND_SHARE
        return self._opened(self._random.choice(files if is_careless else fitting)), ""


def _two_days() -> str:
    rows = ["time,residential,commercial,solar"]
    for hour, time in enumerate(_TIMES):
        sun = max(0.0, math.sin(math.pi * (hour % 24 - 6) / 12))
        values = f"{0.9 - 0.3 * sun:.3f},{0.4 + 0.6 * sun:.3f},{sun:.3f}"
        rows.append(f"{time},{values}")
    return "\n".join(rows) + "\n"


def _ring_with_profiles() -> str:
    """Four buses as pandapower saves them, with two days of load inside, as SimBench has it."""

    def table(columns: str, *rows: tuple[object, ...]) -> dict[str, str]:
        content = {"columns": columns.split(), "index": list(range(len(rows))), "data": rows}
        return {"_module": "pandas", "_class": "DataFrame", "_object": json.dumps(content)}

    lines = ((bus, (bus + 1) % 4, 2.0, 0.4, 0.3, 10.0, 0.3) for bus in range(4))
    loads = ((time, 0.5 + hour / 100, 0.3) for hour, time in enumerate(_TIMES))
    return json.dumps(
        {
            "version": "3.0.0",
            "bus": table("vn_kv", *[(20.0,)] * 4),
            "ext_grid": table("bus vm_pu", (0, 1.0)),
            "line": table(
                "from_bus to_bus length_km r_ohm_per_km x_ohm_per_km c_nf_per_km max_i_ka", *lines
            ),
            "switch": table("bus element et closed", *((n, n, "l", n != 3) for n in range(4))),
            "load": table("bus p_mw q_mvar profile", *((bus, 0.4, 0.1, "H0") for bus in (1, 2, 3))),
            "sgen": table("bus p_mw q_mvar name", (2, 0.6, 0.0, "Roof")),
            "profiles": {"load": table("time H0_pload H0_qload", *loads)},
        }
    )
