import json
from dataclasses import replace

import pytest
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QFileDialog

from tests.app.driving import Driver, pump
from tieline.app.cli.main import main
from tieline.app.window.main_window import MainWindow
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import load_scenario


@pytest.fixture
def start(qapp, qtbot, plain_look):
    """Opens a paused window on a built-in scenario, or on one with these fields."""
    qapp.setStyle("Fusion")
    QSettings(QSettings.IniFormat, QSettings.UserScope, "tieline", "tieline").clear()
    windows = []

    def open_window(name=None, **fields):
        scenario = load_scenario(name) if name else Scenario(rounds=60)
        window = MainWindow(replace(scenario, **fields), name)
        windows.append(window)
        window.show()
        driver = Driver(window)
        driver.settle()
        return driver

    yield open_window
    for window in windows:
        window.shut_down()
        window.close()
        window.deleteLater()
    pump(0)


@pytest.fixture
def printed(capsys):
    """Runs a command line that must succeed, and gives its JSON."""

    def run(line):
        status = main([*line.split(), "--json"])
        out, err = capsys.readouterr()
        assert status == 0, err
        return json.loads(out)

    return run


@pytest.fixture
def pick_file(monkeypatch):
    """Answers the system's file dialogs with this path, and the filter that holds `kind`."""

    def pick(path, kind=""):
        def answer(parent, title, folder, filters):
            return str(path), next(f for f in filters.split(";;") if kind in f)

        monkeypatch.setattr(QFileDialog, "getSaveFileName", answer)
        monkeypatch.setattr(QFileDialog, "getOpenFileName", answer)
        return path

    return pick
