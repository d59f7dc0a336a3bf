"""What the first frame does not need is not loaded for it."""

import subprocess
import sys

import pytest

FIRST_FRAME = """
import sys
from tieline.app.cli.display import application
from tieline.app.cli.window import OVERVIEW, load_scenario
app = application(offscreen=True)
from tieline.app.window.main_window import MainWindow
window = MainWindow(load_scenario(OVERVIEW))
window.show()
app.processEvents()
window.grab()
print(*sys.modules, *vars(sys.modules["PySide6.QtGui"]))
window.shut_down()
"""
LIBRARIES = """
    av distributed gymnasium matplotlib networkx openpyxl pandapower pandas PIL pyscipopt scipy
    pyqtgraph.multiprocess pyqtgraph.parametertree tomlkit tqdm ziamath
"""
OWN = """
    app.pages.compare app.pages.drills app.pages.lab app.pages.network app.pages.plan app.pages.talk
    app.panels.control_room app.panels.export_forms app.export.pictures app.export.video
    app.views.slides app.views.diagram.problems.grid_fleet app.views.diagram.problems.lab
    engine.analysis.compare engine.analysis.planning engine.paper engine.training
    engine.problems.control_room.world engine.problems.grid_fleet.world
    engine.problems.lab.islanding
    engine.grid.formats.matpower engine.grid.formats.opendss engine.grid.formats.tables
    engine.grid.formats.pandapower.network engine.grid.profiles engine.grid.series.demand
"""


def test_the_first_frame_loads_no_other_page_reader_or_heavy_library():
    loaded = set(subprocess.check_output([sys.executable, "-c", FIRST_FRAME], text=True).split())
    assert {"pyqtgraph", "tieline.app.pages.overview"} <= loaded
    unwanted = {*LIBRARIES.split(), *(f"tieline.{name}" for name in OWN.split())}
    assert sorted(loaded & unwanted) == [], "Import it inside the function that needs it."
    assert "QColor" in loaded and "QQuaternion" not in loaded, "Every class of Qt has been made."


SOURCES_KEPT = """
import linecache
{}
linecache.clearcache()
import networkx, tieline.app.pages.network
print(*linecache.cache)
"""
WAYS_IN = (
    "from tieline.app.cli.display import application; application(offscreen=True)",
    "import tieline.app.window.main_window",
)


@pytest.mark.parametrize("way_in", WAYS_IN)
def test_the_source_of_what_is_imported_after_qt_is_not_kept(way_in):
    command = [sys.executable, "-c", SOURCES_KEPT.format(way_in)]
    assert subprocess.check_output(command, text=True).split() == []
