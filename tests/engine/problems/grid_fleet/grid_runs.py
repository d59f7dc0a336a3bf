import numpy as np

from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session


def session(*lanes, **keys):
    keys = {"network": "33b1f", "algorithm": lanes[0], "compare": lanes[1:], **keys}
    return Session(Scenario(problem="grid-fleet", **keys), rewindable=False)


def every_round(run):
    """Each lane's rounds."""
    played = []
    while run.round < run.rounds:
        run.step()
        played.append(run.last_round[1])
    return {lane: [each[lane] for each in played] for lane in played[0]}


def stacked(rounds, name):
    return np.array([getattr(played, name) for played in rounds])


def column(rounds, name):
    return np.array([getattr(played.row, name) for played in rounds])
