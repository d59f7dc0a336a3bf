"""tieline's own flows, by backward and forward sweeps."""
