"""What marking needs to know of a run on a network whose every switch is remote."""
