"""The File menu, and opening a study, a network or a table from it."""

import re
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSettings, QTimer, Signal

from tieline.app.panels.engine_link import EngineLink
from tieline.app.panels.tables.series_choice import (
    ask_for_generation,
    use_generation,
    use_saved_profiles,
)
from tieline.app.panels.tables.table_choice import ask_for_table, use_table
from tieline.app.reports.network import report_rows
from tieline.app.widgets.controls import menu_text
from tieline.app.widgets.dialogs import ask_open_path, show_report
from tieline.app.widgets.tasks import wait_for
from tieline.app.window.files.recent import RecentFiles
from tieline.app.window.files.recovery import discard, orphans
from tieline.app.window.files.saving import StudySaver
from tieline.app.window.menus import SEPARATOR, Command, MenuItems, StandardKey, Submenu
from tieline.app.window.workspace import Workspace
from tieline.engine.grid.formats.pandapower.bundled import bundled_names
from tieline.engine.grid.formats.registry import BUILT_IN_NETWORKS, NETWORK_SUFFIXES, load_network
from tieline.engine.grid.inspection import inspect_network
from tieline.engine.grid.layout.choice import layout_of
from tieline.engine.problems.registry import DEMAND_RESPONSE, RECONFIGURATION, problem_named
from tieline.engine.scenario.opening import OVERVIEW, TABLE_SUFFIXES, holds_loads, scenario_from
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import (
    SUFFIX,
    built_in_scenarios,
    load_scenario,
)
from tieline.engine.scenario.versions import on_version

_AS_SAVED = (
    "The network as saved, at its base load. For your own loads, choose File, Use a load profile."
)
_GENERATION_FILE = re.compile(r"(res|powerplant|storage)profile", re.IGNORECASE)


class StudyFiles(QObject):
    opened = Signal(object)
    """With the scenario as it was read."""

    def __init__(self, workspace: Workspace, engine: EngineLink, settings: QSettings) -> None:
        super().__init__(workspace)
        self._workspace, self._engine = workspace, engine
        self.recent = RecentFiles(settings)
        self.saver = StudySaver(workspace, engine, self.recent, self.open)

    def menu(self) -> MenuItems:
        use = partial(ask_for_table, self._engine)
        return (
            Command("&New study", partial(self.open, OVERVIEW), StandardKey.New),
            Command("&Open…", self.ask_to_open, StandardKey.Open),
            Submenu("Open &recent", self._list_recent, "No files yet"),
            Submenu("Open a &built-in study", self._list_studies),
            Submenu("Open a ne&twork by name", self._list_networks),
            SEPARATOR,
            Command("Use a &load profile…", partial(use, RECONFIGURATION)),
            Command("Use a gen&eration profile…", partial(ask_for_generation, self._engine)),
            Command("Use a regulation si&gnal…", self._ask_for_signal),
            Command("&What was read from the network", self.report_network),
            SEPARATOR,
            Command("&Save", self.saver.save, StandardKey.Save),
            Command("Save &as…", self.saver.save_as, "Ctrl+Shift+S"),
        )

    def _ask_for_signal(self) -> None:
        """For the fleet that is on the screen, if one is."""
        shown = problem_named(self._workspace.page().problem)
        ask_for_table(self._engine, shown.id if "signal" in shown.own_settings else DEMAND_RESPONSE)

    def ask_to_open(self) -> None:
        kinds = {"Studies": (SUFFIX,), "Networks": NETWORK_SUFFIXES, "Loads": TABLE_SUFFIXES}
        everything = tuple(dict.fromkeys(suffix for kind in kinds.values() for suffix in kind))
        path = ask_open_path(
            self._workspace, "Open", {"All that tieline reads": everything, **kinds}
        )
        if path is not None:
            self.open(path)

    def open(self, source: str | Path) -> bool:
        """A study, a network, or a table of loads: a file, or a built-in name."""
        if isinstance(source, Path) and holds_loads(source):
            if _GENERATION_FILE.search(source.stem):
                use_generation(self._engine, source)
                return True
            shown = problem_named(self._workspace.page().problem)
            use_table(self._engine, shown.id if shown.table else RECONFIGURATION, source)
            return True
        with self._engine.reporting():
            title = f"Opening {Path(source).name}"
            scenario = wait_for(self._workspace, title, lambda _: _read(source))
            if self._opened_as_version(scenario, source):
                return True
            if self.saver.may_drop_work():
                self._engine.wait_on(title, lambda told: self._engine.runner.open(scenario, told))
                self.begin(scenario, source)
                return True
        return False

    def _opened_as_version(self, opened: Scenario, source: str | Path) -> bool:
        """Another version of the study's network takes its place, in a step that can be undone."""
        network = opened.problem_keys.get("network")
        is_study = opened.title or Path(source).suffix.lower() == SUFFIX or opened.pinned
        if network is None or is_study or str(source).lower() in built_in_scenarios():
            return False
        self._engine.catch_up()
        now = self._engine.snapshot.scenario
        if now.drill or now.cues:
            return False
        study: Scenario[Any] = now.parts[RECONFIGURATION]
        moved = wait_for(self._workspace, "Reading", lambda _: on_version(study, network))
        if moved is None:
            return False
        if self._engine.revise(RECONFIGURATION, lambda _: moved[0]):
            self._engine.told.emit(moved[1])
        return True

    def begin(self, scenario: Scenario, source: str | Path | None, play: bool = True) -> None:
        """The engine has just opened this."""
        path = None if source is None else Path(source).absolute()
        is_file = path is not None and bool(path.suffix)
        is_study = is_file and path is not None and path.suffix.lower() == SUFFIX
        self.saver.follow(scenario, path if is_study else None)
        if is_file:
            self.recent.add(str(path))
        self.opened.emit(scenario)
        if play and scenario.plays_when_opened:
            self._engine.runner.play()
        is_bare_network = scenario.title == "" and not is_study and source is not None
        if is_bare_network and str(source).lower() not in BUILT_IN_NETWORKS:
            QTimer.singleShot(0, self, self.report_network)
        frame = self._engine.snapshot.frames[RECONFIGURATION]
        if frame.setup.network.saved_profiles and not (frame.setup.has_profile or scenario.drill):
            self._workspace.banner.offer(
                f"{frame.subject} has its own profiles of load and generation. Until they are "
                "used, generation stays at its saved output day and night.",
                {"Use its profiles": partial(use_saved_profiles, self._engine)},
            )

    def report_network(self) -> None:
        setup = self._engine.snapshot.frames[RECONFIGURATION].setup
        with self._engine.reporting():
            found = wait_for(self._workspace, "Solving", lambda _: inspect_network(setup.network))
            notes = tuple(dict.fromkeys((*found.notes, *setup.notes)))
            show_report(self._workspace, setup.network.name, report_rows(found), notes, _AS_SAVED)

    def offer_recovery(self) -> None:
        for path in orphans()[:1]:
            self._workspace.banner.offer(
                "tieline stopped with unsaved work last time, and kept a copy of it.",
                {"Recover": lambda p=path: self._recover(p), "Discard": lambda p=path: discard(p)},
            )

    def _opener(self, text: str, source: str | Path) -> Command:
        return Command(menu_text(text), partial(self.open, source))

    def _list_recent(self) -> MenuItems:
        return [self._opener(name, Path(name)) for name in self.recent.names]

    def _list_studies(self) -> MenuItems:
        return [self._opener(load_scenario(n).title or n, n) for n in built_in_scenarios()]

    def _list_networks(self) -> MenuItems:
        yield from (self._opener(name, name) for name in BUILT_IN_NETWORKS)
        yield Submenu("From pandapower", lambda: [self._opener(n, n) for n in bundled_names()])

    def _recover(self, path: Path) -> None:
        recent = self.recent.names
        if self.open(path):
            self.recent.set_names(recent)
            self.saver.forget_file()
            discard(path)
            self._engine.refresh()


def _read(source: str | Path) -> Scenario:
    """With the slow parts done and cached, so that neither the engine nor the window waits."""
    scenario = scenario_from(source, load_scenario(OVERVIEW))
    for part in scenario.parts.values():
        if (network := part.problem_keys.get("network")) is not None:
            layout_of(load_network(network))
    return scenario
