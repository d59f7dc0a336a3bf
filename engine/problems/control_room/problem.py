"""The control room, as a line in the table of problems."""

from tieline.engine.core.contract.problem import Problem
from tieline.engine.problems.control_room.algorithms import ALGORITHMS
from tieline.engine.problems.control_room.events import ROOM_EVENTS
from tieline.engine.problems.control_room.marking.rulebook import RoomRulebook
from tieline.engine.problems.control_room.settings import RoomSettings
from tieline.engine.problems.control_room.world import RoomWorld

PROBLEM = Problem(
    id="control-room",
    name="Control room",
    settings=RoomSettings,
    events=ROOM_EVENTS,
    algorithms=ALGORITHMS,
    default_lanes=("manual", "flisr"),
    rivals={"manual": "Doing nothing", "flisr": "FLISR"},
    rulebook=RoomRulebook(),
    csv_columns=(
        "customers_off",
        "load_kw",
        "unserved_kw",
        "min_voltage_pu",
        "max_loading_pct",
        "switch_operations",
    ),
    members_column="open",
    labels={
        "customer_minutes": "Customer-minutes lost",
        "customers_off": "Customers off at the end",
        "critical_minutes": "Minutes off at critical sites",
        "unserved_kwh": "Energy not supplied, kWh",
        "switch_operations": "Switch operations",
        "violation_rounds": "Rounds in violation",
        "open": "Open at the end",
    },
    build=RoomWorld,
)
