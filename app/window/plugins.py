"""Loading a plug-in into the open window, and loading it again after an edit."""

from pathlib import Path

from tieline.app.panels.engine_link import EngineLink
from tieline.app.widgets.dialogs import ask_open_path
from tieline.app.widgets.tasks import wait_for
from tieline.app.window.menus import Command, MenuItems
from tieline.engine.core.errors import listed
from tieline.engine.problems.plugins import load_plugin, loaded_plugins


def plugin_menu(engine: EngineLink) -> MenuItems:
    def choose() -> None:
        if path := ask_open_path(engine.window, "Load a plug-in", {"Python files": [".py"]}):
            _load(engine, [path])

    def reload() -> None:
        _load(engine, [file.path for file in loaded_plugins() if file.path is not None])

    return (
        Command("Load a plug-&in…", choose),
        Command("Reload plu&g-ins", reload, "Ctrl+Shift+R", enabled=lambda: bool(loaded_plugins())),
    )


def _load(engine: EngineLink, paths: list[Path]) -> None:
    """The study is then run again from round 1, so that no curve is half of the old code."""
    engine.runner.pause()
    engine.catch_up()
    scenario = engine.snapshot.scenario
    runs = [run for part in scenario.parts.values() for run in (part, *part.pinned)]
    in_use = [(run.problem, name) for run in runs for name in run.algorithms]
    with engine.reporting():
        try:
            names = wait_for(
                engine.window,
                "Loading",
                lambda _: [name for path in paths for name in load_plugin(path, in_use)],
            )
            # Now, so that the news cannot cover an error of the new code.
            engine.told.emit(f"Loaded {listed(names)}. Look in Algorithm, and in Compare with.")
        finally:
            engine.change(scenario)
            engine.runner.seek(engine.snapshot.clock)  # the old code may have stopped the run
