"""The back end for unbalanced feeders, on the OpenDSS engine."""
