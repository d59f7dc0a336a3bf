"""The parts of a chart that are drawn, and where each stands."""
