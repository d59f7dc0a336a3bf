"""The window and the command line. Private: scripts use tieline.engine."""
