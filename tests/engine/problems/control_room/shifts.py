from pathlib import Path

from tieline.engine.problems.control_room.events import DEVICE_ORDERS, ZONE_ORDERS, Fault
from tieline.engine.scenario.opening import network_source
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

RING = network_source(Path(__file__).parents[2] / "grid/formats/cases/ring/buses.csv")


def events_of(*steps):
    """From steps such as '3 fault L3' and '5 open S-31'. An event stands for itself."""
    for step in steps:
        if not isinstance(step, str):
            yield step
            continue
        number, kind, name = step.split()
        if kind in DEVICE_ORDERS:
            yield DEVICE_ORDERS[kind](round=int(number), device=name)
        elif kind in ZONE_ORDERS:
            yield ZONE_ORDERS[kind](round=int(number), line=name)
        else:
            yield Fault(round=int(number), line=name, transient=kind == "transient")


def scenario(*steps, network=RING, algorithm="manual", **keys):
    events = tuple(events_of(*steps))
    return Scenario(
        problem="control-room", network=network, algorithm=algorithm, events=events, **keys
    )


def session(*steps, **keys):
    played = Session(scenario(*steps, **keys), rewindable=False)
    played.run()
    return played


def shift(*steps, **keys):
    return session(*steps, **keys).frame()


def lapses(frame):
    return [(lapse.kind, lapse.round) for lapse in frame.live.truth.lapses]


def changes(column):
    """The rounds in which a column changes, with its new value."""
    values = [0, *column.tolist()]
    return {r: values[r] for r in range(1, len(values)) if values[r] != values[r - 1]}
