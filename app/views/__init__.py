"""Each view draws a frame, and nothing else."""

from tieline.app.qt_imports import import_without_reading_sources
from tieline.app.views.plotting_library import import_pyqtgraph

import_without_reading_sources()
import_pyqtgraph()
