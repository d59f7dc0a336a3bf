"""Each view draws a frame, and nothing else."""

from tieline.app.views.plotting_library import import_pyqtgraph

import_pyqtgraph()
