"""Choosing a network's own profiles, tables of generation, and the dates to study."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QFormLayout

from tieline.app.panels.engine_link import EngineLink
from tieline.app.views.group import Group
from tieline.app.widgets.controls import Chooser, ElidedLabel, button, label, row, text_field
from tieline.app.widgets.dialogs import ask_open_path, confirmed
from tieline.app.widgets.tasks import wait_for
from tieline.engine.core.contract.clock import DAY_S
from tieline.engine.core.contract.settings import Noise
from tieline.engine.files.documents import read_document
from tieline.engine.files.tables.choices import TableChoices, UnitInDoubt, as_keys
from tieline.engine.problems.reconfiguration.world import NetworkWorld
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.scenario.opening import TABLE_SUFFIXES
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import with_keys
from tieline.engine.simulation.network_frame import NetworkFrame

_UNITS = {"kW": "kW", "MW": "MW", "pu": "Multipliers of the saved output", "%": "Percentages of it"}
_TO_THE_END, _OTHER = "0", "other"
_DAYS = {_TO_THE_END: "To the end", "1": "For a day", "7": "For a week", "28": "For 4 weeks"}


def use_saved_profiles(engine: EngineLink) -> None:
    def revised(part: Scenario) -> Scenario:
        keys = as_keys(TableChoices(), part.settings, "profile")
        return _begun_again(part).with_settings(**keys, profile="network")

    if engine.revise(RECONFIGURATION, revised, from_start=True):
        engine.told.emit("Load, generation and storage now follow the network's own profiles.")


def ask_for_generation(engine: EngineLink) -> None:
    path = ask_open_path(engine.window, "Open a generation profile", {"Tables": TABLE_SUFFIXES})
    if path is not None:
        use_generation(engine, path)


def use_generation(engine: EngineLink, path: Path) -> None:
    """Adds the table to the study's others, in place of one of the same name."""

    def read(_: object) -> None:
        NetworkWorld(part.settings, ())

    part: Scenario[Any] = engine.snapshot.scenario.parts[RECONFIGURATION]
    with engine.reporting():
        document = wait_for(engine.window, f"Opening {path.name}", lambda _: read_document(path))
        if not (part.settings.profile or part.settings.generation):
            part = _begun_again(part)
        others = (file for file in part.settings.generation if file.name != document.name)
        part = part.with_settings(generation=(*others, document))
        try:
            wait_for(engine.window, f"Reading {path.name}", read)
        except UnitInDoubt as doubt:
            if (unit := _ask_unit(engine, str(doubt))) is None:
                return
            part = part.with_settings(generation_unit=unit)
        if engine.revise(RECONFIGURATION, lambda _: part, from_start=True):
            notes = engine.snapshot.frames[RECONFIGURATION].setup.notes
            for reading in [note for note in notes if note.startswith(f"{document.name}: ")][:1]:
                engine.told.emit(reading)


def _ask_unit(engine: EngineLink, doubt: str) -> str | None:
    unit = Chooser("Unit", "What the columns that give no unit are in")
    unit.offer(_UNITS)
    form = QFormLayout()
    form.addRow(label(doubt.partition(UnitInDoubt.advice)[0], wrap=True))
    form.addRow("Read them as", unit)
    return unit.key() if confirmed(engine.window, "The unit of generation", form, "Use") else None


def _begun_again(part: Scenario) -> Scenario:
    """New tables set the run's length and clock and, unless noise is added, every disturbance."""
    part = replace(part, noise=Noise(), rounds=None)
    return part.with_settings(round_minutes=None, start_hour=None, start=None)


class GenerationChoice(Group):
    def __init__(self, engine: EngineLink) -> None:
        super().__init__()
        self._engine = engine
        self.name = ElidedLabel("muted")
        self.name.setMinimumWidth(60)
        self.open = button(
            "Add…",
            "Let generation or storage follow a table, from CSV or xlsx",
            lambda: ask_for_generation(engine),
        )
        self.remove = button("Remove", "Go on without the tables of generation", self._remove)
        row((self.name, 1), self.open, self.remove, parent=self)

    def draw(self, frame: NetworkFrame) -> None:
        settings, network = frame.scenario.settings, frame.setup.network
        names = [file.name for file in settings.generation]
        if settings.profile == "network" and network.saved_profiles.keys() - {"load"}:
            names.append("The network's own")
        unmoving = "Fixed, as saved" if network.buses.generation_kva.any() else "None"
        self.name.setText(", ".join(names) or unmoving)
        self.remove.setVisible(bool(settings.generation))

    def _remove(self) -> None:
        def revised(part: Scenario) -> Scenario:
            return part.with_settings(generation=(), generation_unit=None, start=None)

        self._engine.revise(RECONFIGURATION, revised, from_start=True)


class PeriodChoice(Group):
    """Where in the profiles the run begins, and how long it lasts."""

    def __init__(self, engine: EngineLink) -> None:
        super().__init__()
        self._engine = engine
        self._shown: object = None
        self.start = text_field("Start", "A date, as in 2016-07-04 or 2016-07-04 12:00, then Enter")
        self.start.returnPressed.connect(self._send)
        self.length = Chooser("Length", "How much of the profiles to run", lambda _: self._send())
        row((self.start, 1), self.length, parent=self)

    def draw(self, frame: NetworkFrame) -> None:
        setup = frame.setup
        if setup is self._shown or setup.start is None:
            return
        self._shown = setup
        self.start.setText(setup.start.isoformat(" ", "minutes"))
        days = f"{setup.rounds * setup.round_s / DAY_S:g}"
        key = _TO_THE_END if frame.scenario.rounds is None else days if days in _DAYS else _OTHER
        other = {_OTHER: f"For {setup.rounds:,} rounds"} if key == _OTHER else {}
        self.length.offer(_DAYS | other)
        self.length.show_key(key)

    def _send(self) -> None:
        assert self.frame is not None
        setup, key, start = self.frame.setup, self.length.key(), self.start.text().strip()
        rounds = setup.rounds if key == _OTHER else round(int(key) * DAY_S / setup.round_s) or None
        keys = {"start": start or None, "rounds": rounds, "start_hour": None}
        self._shown = None  # so that a refusal puts the controls back
        self._engine.revise(
            RECONFIGURATION, lambda part: with_keys(part, keys, {"start": "Start"}), from_start=True
        )
