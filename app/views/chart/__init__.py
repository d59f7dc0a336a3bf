"""Charts on pyqtgraph, drawn from arrays, for the window and for figures."""
